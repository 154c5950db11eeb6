//! Working on as many lanes at a time as fit a register.
//!
//! On AVX2, sixteen lanes take two of the sixteen registers, and a kernel with more than a few values
//! spills. Such a kernel loops over runs of eight lanes instead. A run's values fill both halves of a
//! vector, so the kernel is written as any other, and the compiler keeps one half.

use fearless_simd::{i32x8, prelude::*};

use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask};

/// The lanes in a run.
pub(crate) const fn run_length<S: Simd>() -> usize {
    if S::f32s::LEN == LANES { LANES } else { LANES / 2 }
}

/// The runs of a vector.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn runs<S: Simd>(simd: S) -> impl Iterator<Item = Run<S>> {
    (0..LANES / run_length::<S>()).map(move |index| Run { simd, first: index * run_length::<S>() })
}

/// Neighbouring lanes that fit a register.
#[derive(Clone, Copy)]
pub(crate) struct Run<S: Simd> {
    simd: S,
    pub(crate) first: usize,
}

impl<S: Simd> Run<S> {
    /// Its part of some values.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn of<T>(self, values: &[T; LANES]) -> &[T] {
        &values[self.first & (LANES - run_length::<S>())..][..run_length::<S>()]
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn ints(self, values: &[i32; LANES]) -> I32<S> {
        if run_length::<S>() == LANES {
            return I32::load_array_ref(self.simd, values);
        }
        let half = i32x8::from_slice(self.simd, self.of(values));
        half.combine(half)
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn floats(self, values: &[f32; LANES]) -> F32<S> {
        F32::from_bits(self.ints(bytemuck::cast_ref(values)))
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn set_ints(self, values: &mut [i32; LANES], run: I32<S>) {
        if run_length::<S>() == LANES {
            run.store_array(values);
        } else {
            run.split().0.store_slice(&mut values[self.first & 8..][..8]);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn set(self, values: &mut [f32; LANES], run: F32<S>) {
        self.set_ints(bytemuck::cast_mut(values), run.to_bits());
    }
}

/// The lanes of a run that are set.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn run_bits<S: Simd>(mask: Mask<S>) -> u64 {
    if run_length::<S>() == LANES {
        mask.bits()
    } else {
        mask.0.token().split_mask32x16(mask.0).0.to_bitmask()
    }
}

/// A list of pairs of integers, which runs add some of their lanes to.
pub(crate) struct Pairs {
    count: usize,
    fields: Box<[[i32; Pairs::ROOM + LANES]; 2]>,
}

impl Default for Pairs {
    fn default() -> Self {
        Self { count: 0, fields: Box::new([[0; _]; _]) }
    }
}

impl Pairs {
    /// It must never hold this many.
    pub(crate) const ROOM: usize = 8192;

    /// Adds to the list until the writer is dropped.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn writer(&mut self) -> PairWriter<'_> {
        PairWriter { count: self.count, total: &mut self.count, fields: &mut self.fields }
    }

    /// Empties the list, and gives what it held, and each field with room to fill its last vector.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn take(&mut self) -> (usize, [&[i32]; 2]) {
        let count = std::mem::take(&mut self.count) % Self::ROOM;
        (count, each!(k in 0 1 => &self.fields[k][..count.next_multiple_of(LANES)]))
    }
}

/// Keeps the count of some [`Pairs`] in a register.
pub(crate) struct PairWriter<'a> {
    count: usize,
    total: &'a mut usize,
    fields: &'a mut [[i32; Pairs::ROOM + LANES]; 2],
}

impl PairWriter<'_> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn push<S: Simd>(&mut self, lanes: Mask<S>, pair: [I32<S>; 2]) {
        let (start, simd) = (self.count % Pairs::ROOM, pair[0].simd);
        each!(k in 0 1 => if run_length::<S>() == LANES {
            pair[k].compress(lanes.0).store_slice(&mut self.fields[k][start..start + LANES]);
        } else {
            pair[k].split().0.compress(simd.split_mask32x16(lanes.0).0).store_slice(&mut self.fields[k][start..start + 8]);
        });
        self.count += run_bits(lanes).count_ones() as usize;
    }
}

impl Drop for PairWriter<'_> {
    #[cfg_attr(optimized, inline(always))]
    fn drop(&mut self) {
        *self.total = self.count;
    }
}
