//! Comparing a frame with the one that was expected.

use std::path::Path;
use std::{fmt, fs};

use rayon::prelude::*;

use crate::{Error, Frame};

/// So many pixels that neither frame has may be drawn in a picture of differences.
const MOST_PADDING: u64 = 1 << 24;

/// How far two frames may differ and still match. The default is not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tolerance {
    /// A pixel differs when a channel, alpha included, is off by more than this many of 255.
    pub levels: u8,
    /// So many pixels may differ.
    pub pixels: u64,
}

/// How two frames differ. It displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Whether they are of one size and within the tolerance.
    pub matches: bool,
    /// The pixels that differ, counting those that only one frame has.
    pub pixels: u64,
    /// The largest difference in a channel, of 255. One between 16-bit values is rounded up.
    pub largest: u8,
    /// The expected frame's width and height.
    pub expected_size: [u32; 2],
    /// The actual frame's.
    pub actual_size: [u32; 2],
}

impl Frame {
    /// How this frame differs from `expected`.
    pub fn compare(&self, expected: &Frame, tolerance: Tolerance) -> Difference {
        let in_row = |y| {
            if self.row(y) == expected.row(y) {
                return (0, 0);
            }
            self.errors(expected, y).fold((0, 0), |(count, most), error| {
                (count + u64::from(error > tolerance.levels), error.max(most))
            })
        };
        let shared = self.combined_size(expected, u32::min);
        let rows = (0..shared[1] as usize).into_par_iter();
        let (mut pixels, mut largest) = rows.map(in_row).reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1.max(b.1)));

        // A pixel that only one has is off by the most there can be.
        let unshared = area(self.size()) + area(expected.size()) - 2 * area(shared);
        if unshared > 0 {
            largest = u8::MAX;
            pixels += if largest > tolerance.levels { unshared } else { 0 };
        }
        let matches = self.size() == expected.size() && pixels <= tolerance.pixels;
        Difference { matches, pixels, largest, expected_size: expected.size(), actual_size: self.size() }
    }

    /// A faded copy of `expected` with the pixels that differ marked: amber for a small difference,
    /// through to red for a large one.
    ///
    /// It is large enough to hold both frames, unless one is so wide and the other so tall that most
    /// of it would be empty: then it has the size of `expected`. It has no pixels if there is no
    /// memory for it.
    pub fn diff_image(&self, expected: &Frame, tolerance: Tolerance) -> Frame {
        let [shared, both] = [u32::min, u32::max].map(|choose| self.combined_size(expected, choose));
        let covered = area(self.size()) + area(expected.size()) - area(shared);
        let [width, height] =
            if area(both) - covered > covered.max(MOST_PADDING) { expected.size() } else { both };
        let Ok(mut picture) = Frame::filled(width, height, [255; 4]) else { return Frame::default() };

        let mark = |pixel: &mut [u8; 4], error: u8| {
            if error > tolerance.levels {
                *pixel = [255, 160u8.saturating_sub(error.saturating_mul(4)), 0, 255];
            }
        };
        picture.pixels_mut().par_chunks_mut(width.max(1) as usize).enumerate().for_each(|(y, row)| {
            let [old, new] = [expected, self]
                .map(|frame| if y < frame.size()[1] as usize { frame.row(y)[0] } else { &[] });
            row.iter_mut().zip(old).for_each(|(pixel, &old)| *pixel = faded(old));
            if y < shared[1] as usize {
                row.iter_mut().zip(self.errors(expected, y)).for_each(|(pixel, error)| mark(pixel, error));
            }
            let unshared = row.iter_mut().take(old.len().max(new.len())).skip(old.len().min(new.len()));
            unshared.for_each(|pixel| mark(pixel, u8::MAX));
        });
        picture
    }

    /// For tests: asserts that this frame is the PNG at `reference`, pixel for pixel.
    ///
    /// With `NEARPLANE_UPDATE=1` in the environment, it stores the frame there instead.
    ///
    /// # Panics
    ///
    /// If the reference is missing or differs. It first leaves `NAME.actual.png` beside it, and for a
    /// difference `NAME.diff.png`. A symbolic link at either name is replaced.
    #[track_caller]
    pub fn assert_matches(&self, reference: impl AsRef<Path>) {
        if let Err(error) = self.check_matches(reference, Tolerance::default()) {
            panic!("{error}");
        }
    }

    /// As [`assert_matches`](Self::assert_matches), with a tolerance, and an error in place of the panic.
    pub fn check_matches(&self, reference: impl AsRef<Path>, tolerance: Tolerance) -> Result<(), Error> {
        let reference = reference.as_ref();
        let [actual, diff] = ["actual.png", "diff.png"].map(|ending| reference.with_extension(ending));
        let expected = Frame::open(reference);
        let problem = match &expected {
            Ok(expected) if self.compare(expected, tolerance).matches => None,
            _ if std::env::var_os("NEARPLANE_UPDATE").is_some_and(|value| value == "1") => {
                self.save(reference).err().map(|error| error.to_string())
            }
            Ok(expected) => {
                Some(match self.leave(&actual).and(self.diff_image(expected, tolerance).leave(&diff)) {
                    Ok(()) => format!(
                        "{reference:?}: {}; see {actual:?} and {diff:?}",
                        self.compare(expected, tolerance)
                    ),
                    Err(error) => format!("{reference:?}: {}; {error}", self.compare(expected, tolerance)),
                })
            }
            Err(error) => Some(match self.leave(&actual) {
                Ok(()) => format!("{error}; see {actual:?}"),
                Err(_) => error.to_string(),
            }),
        };
        if let Some(problem) = problem {
            return Err(Error::Mismatch(problem));
        }
        // What an earlier failure left would mislead, and it is no fault if there is none.
        let _ = [actual, diff].map(fs::remove_file);
        Ok(())
    }

    /// Saves a failure's picture, under a name that the caller did not choose.
    fn leave(&self, path: &Path) -> Result<(), String> {
        if self.pixels().is_empty() {
            return Err(format!("there are no pixels for {path:?}, or no memory for them"));
        }
        if fs::symlink_metadata(path).is_ok_and(|planted| !planted.is_file()) {
            fs::remove_file(path).map_err(|cause| format!("cannot replace {path:?}: {cause}"))?;
        }
        self.save(path).map_err(|error| error.to_string())
    }

    fn combined_size(&self, other: &Frame, choose: fn(u32, u32) -> u32) -> [u32; 2] {
        [0, 1].map(|axis| choose(self.size()[axis], other.size()[axis]))
    }

    /// The largest difference in a channel, for each pixel that both have in a row. It is rounded up,
    /// so that the last of 16 bits counts.
    fn errors<'a>(&'a self, other: &'a Frame, y: usize) -> impl Iterator<Item = u8> {
        let [ours, theirs] = [self, other].map(|frame| {
            let [high, low] = frame.row(y);
            high.iter()
                .zip(low)
                .map(|(high, low)| [0, 1, 2, 3].map(|k| u16::from_be_bytes([high[k], low[k]])))
        });
        ours.zip(theirs)
            .map(|(a, b)| (0..4).fold(0, |most, k| a[k].abs_diff(b[k]).max(most)).div_ceil(257) as u8)
    }
}

fn area([width, height]: [u32; 2]) -> u64 {
    u64::from(width) * u64::from(height)
}

fn faded(pixel: [u8; 4]) -> [u8; 4] {
    let [r, g, b, a] = pixel.map(u32::from);
    let grey = (255 - (255 - (2 * r + 7 * g + b) / 10) * a / (255 * 4)) as u8;
    [grey, grey, grey, 255]
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { pixels, largest, expected_size: [width, height], actual_size, .. } = *self;
        if actual_size != [width, height] {
            return write!(f, "the size is {}x{}, not {width}x{height}", actual_size[0], actual_size[1]);
        }
        let total = u64::from(width) * u64::from(height);
        write!(f, "{pixels} of {total} pixels differ, by up to {largest} of 255")
    }
}
