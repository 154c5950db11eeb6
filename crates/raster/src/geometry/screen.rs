//! How a picture divides into tiles and patches.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use nearplane_projection::Viewport;

use crate::lanes::ints::{least_of, max_int, min_int, most_of, negative};
use crate::lanes::level::Simd;
use crate::lanes::vector::{I32, LANES, Mask};

/// Fixed-point units in a pixel.
pub(crate) const SUBPIXELS: f32 = 256.0;

/// A tile's side in pixels. At four samples its buffer takes 160 KiB and stays in cache.
pub(crate) const TILE: i32 = 64;

/// A patch's side in pixels. A tile has 64 patches, so a set of them is a `u64`.
pub(crate) const PATCH: i32 = 8;

/// A block's side in pixels. Shading takes a block at a time.
pub(crate) const BLOCK: i32 = 4;

/// The pixel corner that fixed-point coordinates start from. The middle halves their range.
pub(crate) fn middle(viewport: Viewport) -> [i32; 2] {
    [viewport.width() as i32 / 2, viewport.height() as i32 / 2]
}

/// Pixels from `low` to `high`, both included.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Rect {
    pub(crate) low: [i32; 2],
    pub(crate) high: [i32; 2],
}

impl Rect {
    /// The square of `side` pixels at `low`.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn square(low: [i32; 2], side: i32) -> Self {
        Self { low, high: [low[0] + side - 1, low[1] + side - 1] }
    }

    pub(crate) fn picture(viewport: Viewport) -> Self {
        Self { low: [0; 2], high: [viewport.width() as i32 - 1, viewport.height() as i32 - 1] }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patch(index: usize) -> Self {
        Self::square([(index % 8) as i32 * PATCH, (index / 8 % 8) as i32 * PATCH], PATCH)
    }

    /// The least one that holds a set of squares of `side` pixels, eight to a row, that starts at
    /// `corner`. There must be one.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn around(squares: u64, side: i32, corner: [i32; 2]) -> Self {
        let halves = (squares | squares >> 32) as u32;
        let columns = (halves | halves >> 16 | (halves | halves >> 16) >> 8) as u8;
        let low = [columns.trailing_zeros(), squares.trailing_zeros() / 8];
        let end = [8 - columns.leading_zeros(), 8 - squares.leading_zeros() / 8];
        Self {
            low: each!(k in 0 1 => corner[k] + low[k] as i32 * side),
            high: each!(k in 0 1 => corner[k] + end[k] as i32 * side - 1),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn size(self) -> [i32; 2] {
        each!(k in 0 1 => self.high[k] - self.low[k] + 1)
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            low: each!(k in 0 1 => self.low[k].min(other.low[k])),
            high: each!(k in 0 1 => self.high[k].max(other.high[k])),
        }
    }

    /// What it shares with another, which it must overlap.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn within(self, other: Self) -> Self {
        Self {
            low: each!(k in 0 1 => self.low[k].max(other.low[k])),
            high: each!(k in 0 1 => self.high[k].min(other.high[k])),
        }
    }

    /// Its part of another, counted from that one's first pixel.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn part_of(self, other: Self) -> Self {
        let Self { low, high } = self.within(other);
        Self {
            low: each!(k in 0 1 => low[k] - other.low[k]),
            high: each!(k in 0 1 => high[k] - other.low[k]),
        }
    }

    /// The tiles of a picture that it touches, along an axis.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn tiles(self, axis: usize) -> RangeInclusive<usize> {
        (self.low[axis] / TILE) as usize..=(self.high[axis] / TILE) as usize
    }

    /// The patches that it touches, of the tile that it is in.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patches(self) -> u64 {
        Self { low: each!(k in 0 1 => self.low[k] >> 3), high: each!(k in 0 1 => self.high[k] >> 3) }.bits()
    }

    /// Itself as a set, within a square of eight.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn bits(self) -> u64 {
        let Self { low: [left, top], high: [right, bottom] } = self;
        let columns = ((2u64 << right) - (1 << left)) * 0x0101_0101_0101_0101;
        columns & (u64::MAX << (8 * top)) & (u64::MAX >> (56 - 8 * bottom))
    }
}

/// Sixteen [`Rect`]s. Some may be empty.
#[derive(Clone, Copy)]
pub(crate) struct Rects<S: Simd> {
    pub(crate) low: [I32<S>; 2],
    pub(crate) high: [I32<S>; 2],
}

impl<S: Simd> Rects<S> {
    /// Taken as fixed-point boxes: the pixels of `window` that may have a sample in each. Samples
    /// lie within `span` of their pixel's corner, in sixteenths.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn pixels(&self, span: Rect, window: Rect) -> Self {
        Self {
            low: each!(k in 0 1 => max_int((self.low[k] + (255 - 16 * span.high[k])) >> 8, window.low[k])),
            high: each!(k in 0 1 => min_int((self.high[k] - 16 * span.low[k]) >> 8, window.high[k])),
        }
    }

    /// Taken as fixed-point boxes: cuts some of them down to `pixels`.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn shrink(&mut self, lanes: Mask<S>, pixels: Rect) {
        self.low = each!(k in 0 1 => lanes.0.select(max_int(self.low[k], pixels.low[k] << 8), self.low[k]));
        self.high = each!(k in 0 1 => lanes.0.select(min_int(self.high[k], (pixels.high[k] << 8) + 255), self.high[k]));
    }

    /// The boxes around three corners, given by axis.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn around(corners: &[[I32<S>; 3]; 2]) -> Self {
        Self {
            low: each!(k in 0 1 => min_int(min_int(corners[k][0], corners[k][1]), corners[k][2])),
            high: each!(k in 0 1 => max_int(max_int(corners[k][0], corners[k][1]), corners[k][2])),
        }
    }

    /// From the first to the last, along each axis.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn reach(&self) -> [I32<S>; 2] {
        each!(k in 0 1 => self.high[k] - self.low[k])
    }

    /// The lanes that are not empty.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn filled(&self) -> u64 {
        let [across, down] = self.reach();
        negative(across | down) ^ 0xffff
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn lane(&self, lane: usize) -> Rect {
        Rect {
            low: each!(k in 0 1 => self.low[k][lane % LANES]),
            high: each!(k in 0 1 => self.high[k][lane % LANES]),
        }
    }

    /// The least rectangle that holds some lanes.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn union(&self, lanes: Mask<S>) -> Rect {
        Rect {
            low: each!(k in 0 1 => least_of(lanes, self.low[k])),
            high: each!(k in 0 1 => most_of(lanes, self.high[k])),
        }
    }
}
