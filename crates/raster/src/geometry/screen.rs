//! How a picture divides into tiles and patches.

use std::ops::RangeInclusive;

/// A tile's side in pixels. At four samples its buffer takes 128 KiB and stays in cache.
pub(crate) const TILE: i32 = 64;

/// A patch's side in pixels. A tile has 64 patches, so a set of them is a `u64`.
pub(crate) const PATCH: i32 = 8;

/// A block's side in pixels. Shading takes a block at a time.
pub(crate) const BLOCK: i32 = 4;

/// Pixels from `low` to `high`, both included.
#[derive(Clone, Copy)]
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

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patch(index: usize) -> Self {
        Self::square([index as i32 % 8 * PATCH, index as i32 / 8 * PATCH], PATCH)
    }

    /// The tiles of a picture that it touches, along an axis.
    pub(crate) fn tiles(&self, axis: usize) -> RangeInclusive<usize> {
        (self.low[axis] / TILE) as usize..=(self.high[axis] / TILE) as usize
    }

    /// The patches that it touches, of the tile at `origin`, which it must overlap.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patches(&self, origin: [i32; 2]) -> u64 {
        let [left, top] = each!(k in 0 1 => (self.low[k] - origin[k]).max(0) / PATCH);
        let [right, bottom] = each!(k in 0 1 => (self.high[k] - origin[k]).min(TILE - 1) / PATCH);
        let columns = ((2u64 << right) - (1 << left)) * 0x0101_0101_0101_0101;
        columns & (u64::MAX << (8 * top)) & (u64::MAX >> (56 - 8 * bottom))
    }
}
