//! Comparing a frame with the one that was expected.

use std::fmt;
use std::path::Path;

use rayon::prelude::*;

use crate::Frame;

/// How far two frames may differ and still match. The default is not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tolerance {
    /// A pixel differs when a channel, alpha included, is off by more than this.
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
    /// The largest difference in a channel.
    pub largest: u8,
    /// The expected frame's width and height.
    pub expected_size: [u32; 2],
    /// The actual frame's.
    pub actual_size: [u32; 2],
}

impl Frame {
    /// How this frame differs from `expected`.
    pub fn compare(&self, expected: &Frame, tolerance: Tolerance) -> Difference {
        let [width, height] = self.union(expected);
        let in_row = |y| {
            let errors = (0..width).filter_map(|x| self.error(expected, x, y));
            errors.fold((0, 0), |(count, most), error| {
                (count + u64::from(error > tolerance.levels), error.max(most))
            })
        };
        let (pixels, largest) =
            (0..height).into_par_iter().map(in_row).reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1.max(b.1)));
        let matches = self.size() == expected.size() && pixels <= tolerance.pixels;
        Difference { matches, pixels, largest, expected_size: expected.size(), actual_size: self.size() }
    }

    /// A faded copy of `expected` with the pixels that differ marked: amber for a small difference,
    /// through to red for a large one.
    pub fn diff_image(&self, expected: &Frame, tolerance: Tolerance) -> Frame {
        let [width, height] = self.union(expected);
        let pixel = |(x, y)| match self.error(expected, x, y) {
            Some(error) if error > tolerance.levels => {
                [255, 160u8.saturating_sub(error.saturating_mul(4)), 0, 255]
            }
            _ => {
                let [r, g, b, a] = expected.pixel(x, y).unwrap_or_default().map(u32::from);
                let grey = (255 - (255 - (2 * r + 7 * g + b) / 10) * a / (255 * 4)) as u8;
                [grey, grey, grey, 255]
            }
        };
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(pixel).collect();
        Frame::from_pixels(width, height, pixels).unwrap_or_default()
    }

    /// For tests: asserts that this frame is the PNG at `reference`, pixel for pixel.
    ///
    /// With `NEARPLANE_UPDATE=1` in the environment, it stores the frame there instead.
    ///
    /// # Panics
    ///
    /// If the reference is missing or differs. It first leaves `NAME.actual.png` beside it, and for a
    /// difference `NAME.diff.png`.
    #[track_caller]
    pub fn assert_matches(&self, reference: impl AsRef<Path>) {
        let reference = reference.as_ref();
        let [actual, diff] = ["actual.png", "diff.png"].map(|ending| reference.with_extension(ending));
        let (expected, exact) = (Frame::open(reference), Tolerance::default());
        let problem = match &expected {
            Ok(expected) if expected == self => None,
            _ if std::env::var_os("NEARPLANE_UPDATE").is_some_and(|value| value == "1") => {
                self.save(reference).err().map(|error| error.to_string())
            }
            Ok(expected) => {
                Some(match self.save(&actual).and(self.diff_image(expected, exact).save(&diff)) {
                    Ok(()) => format!(
                        "{reference:?}: {}; see {actual:?} and {diff:?}",
                        self.compare(expected, exact)
                    ),
                    Err(error) => format!("{reference:?}: {}; {error}", self.compare(expected, exact)),
                })
            }
            Err(error) => Some(match self.save(&actual) {
                Ok(()) => format!("{error}; see {actual:?}"),
                Err(_) => error.to_string(),
            }),
        };
        if let Some(problem) = problem {
            panic!("{problem}. If the new picture is right, run again with NEARPLANE_UPDATE=1");
        }
        // What an earlier failure left would mislead, and it is no fault if there is none.
        let _ = [actual, diff].map(std::fs::remove_file);
    }

    fn union(&self, other: &Frame) -> [u32; 2] {
        [0, 1].map(|axis| self.size()[axis].max(other.size()[axis]))
    }

    fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let [width, height] = self.size();
        (x < width && y < height).then(|| self.pixels()[y as usize * width as usize + x as usize])
    }

    /// The largest difference in a channel; the most there can be where only one has the pixel.
    fn error(&self, other: &Frame, x: u32, y: u32) -> Option<u8> {
        match (self.pixel(x, y), other.pixel(x, y)) {
            (Some(a), Some(b)) => (0..4).map(|k| a[k].abs_diff(b[k])).max(),
            (a, b) => a.or(b).map(|_| u8::MAX),
        }
    }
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
