//! Lanes of integers, and sets of lanes.

use fearless_simd::prelude::*;

use crate::lanes::level::Simd;
use crate::lanes::vector::{I32, Mask};

/// The lesser integer. It is the same on every level, but shares its name with the float one.
#[cfg_attr(optimized, inline(always))]
#[allow(clippy::disallowed_methods)]
pub(crate) fn min_int<S: Simd>(a: I32<S>, b: impl SimdInto<I32<S>, S>) -> I32<S> {
    a.min(b)
}

/// The greater integer.
#[cfg_attr(optimized, inline(always))]
#[allow(clippy::disallowed_methods)]
pub(crate) fn max_int<S: Simd>(a: I32<S>, b: impl SimdInto<I32<S>, S>) -> I32<S> {
    a.max(b)
}

/// The lanes that are below zero.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn negative<S: Simd>(value: I32<S>) -> u64 {
    value.simd_lt(0).to_bitmask()
}

/// The least of some lanes.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn least_of<S: Simd>(lanes: Mask<S>, value: I32<S>) -> i32 {
    lanes.0.select(value, I32::splat(value.simd, i32::MAX)).reduce_min()
}

/// The greatest of some lanes.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn most_of<S: Simd>(lanes: Mask<S>, value: I32<S>) -> i32 {
    lanes.0.select(value, I32::splat(value.simd, i32::MIN)).reduce_max()
}

/// Each lane's column and row, when the lanes are laid out `WIDTH` to a row.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn lane_grid<S: Simd, const WIDTH: i32>(simd: S) -> [I32<S>; 2] {
    [
        I32::load_array(simd, each!(k in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => k % WIDTH)),
        I32::load_array(simd, each!(k in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => k / WIDTH)),
    ]
}

/// The positions of the set bits, lowest first.
pub(crate) struct SetBits(pub(crate) u64);

impl Iterator for SetBits {
    type Item = usize;

    #[cfg_attr(optimized, inline(always))]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        position
    }
}
