//! Sixteen floats at a time, with only those operations that give the same bits on every CPU.
//!
//! There is no fused multiply-add and no approximate reciprocal. Everything here must be inlined
//! into a `#[simd]` function, or it is compiled for the baseline.

use std::ops;

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*};

use crate::lanes::level::Simd;

pub(crate) const LANES: usize = 16;

pub(crate) type I32<S> = i32x16<S>;

/// Sixteen `f32`s. Arithmetic works lane by lane, with another `F32` or with a plain `f32`.
#[derive(Clone, Copy, Debug)]
pub struct F32<S: Simd>(pub(crate) f32x16<S>);

/// Sixteen `bool`s, which combine with `&`, `|` and `!`.
#[derive(Clone, Copy, Debug)]
pub struct Mask<S: Simd>(pub(crate) mask32x16<S>);

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl<S: crate::Simd> Sealed for super::F32<S> {}
}

/// An [`F32`], or an `f32` that stands for sixteen copies of itself.
pub trait Operand<S: Simd>: Copy + sealed::Sealed {
    #[doc(hidden)]
    fn lanes(self, simd: S) -> F32<S>;
}

impl<S: Simd> Operand<S> for f32 {
    #[cfg_attr(optimized, inline(always))]
    fn lanes(self, simd: S) -> F32<S> {
        F32(f32x16::splat(simd, self))
    }
}

impl<S: Simd> Operand<S> for F32<S> {
    #[cfg_attr(optimized, inline(always))]
    fn lanes(self, _: S) -> Self {
        self
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd, T: Operand<S>> ops::$trait<T> for F32<S> {
            type Output = Self;
            #[cfg_attr(optimized, inline(always))]
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.lanes(self.simd()).0))
            }
        }

        impl<S: Simd> ops::$trait<F32<S>> for f32 {
            type Output = F32<S>;
            #[cfg_attr(optimized, inline(always))]
            fn $method(self, other: F32<S>) -> F32<S> {
                other.splat(self).$method(other)
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

macro_rules! comparisons {
    ($($method:ident $inner:ident $doc:literal),*) => {$(
        #[doc = $doc]
        #[cfg_attr(optimized, inline(always))]
        pub fn $method(self, other: impl Operand<S>) -> Mask<S> {
            Mask(self.0.$inner(other.lanes(self.simd()).0))
        }
    )*};
}

impl<S: Simd> F32<S> {
    /// Sixteen copies of `value`, for the same instruction set as `self`.
    #[cfg_attr(optimized, inline(always))]
    pub fn splat(self, value: f32) -> Self {
        value.lanes(self.simd())
    }

    comparisons!(lt simd_lt "`<`", le simd_le "`<=`", eq simd_eq "`==`", ge simd_ge "`>=`", gt simd_gt "`>`");

    /// `self` where it is less than `other`, else `other`. So a NaN in `self` gives `other`.
    #[cfg_attr(optimized, inline(always))]
    #[allow(clippy::disallowed_methods, reason = "x86's instruction has exactly this rule")]
    pub fn min(self, other: impl Operand<S>) -> Self {
        let other = other.lanes(self.simd());
        if cfg!(target_arch = "x86_64") {
            Self(self.0.min(other.0))
        } else {
            self.lt(other).select(self, other)
        }
    }

    /// `self` where it is greater than `other`, else `other`. So a NaN in `self` gives `other`.
    #[cfg_attr(optimized, inline(always))]
    #[allow(clippy::disallowed_methods, reason = "x86's instruction has exactly this rule")]
    pub fn max(self, other: impl Operand<S>) -> Self {
        let other = other.lanes(self.simd());
        if cfg!(target_arch = "x86_64") {
            Self(self.0.max(other.0))
        } else {
            self.gt(other).select(self, other)
        }
    }

    /// Limits to a range. A NaN gives `low`.
    #[cfg_attr(optimized, inline(always))]
    pub fn clamp(self, low: impl Operand<S>, high: impl Operand<S>) -> Self {
        self.max(low).min(high)
    }

    /// The magnitude.
    #[cfg_attr(optimized, inline(always))]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The square root.
    #[cfg_attr(optimized, inline(always))]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// The largest whole number that is not greater.
    #[cfg_attr(optimized, inline(always))]
    pub fn floor(self) -> Self {
        Self(self.0.floor())
    }

    /// Runs `work`, which must be marked `#[inline(always)]`, compiled for the instruction set of
    /// `self`. A large piece of a shader can so be a function that is not inlined.
    #[cfg_attr(optimized, inline(always))]
    pub fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.simd().vectorize(work)
    }

    /// The lanes one by one.
    #[cfg_attr(optimized, inline(always))]
    pub fn to_array(self) -> [f32; 16] {
        self.0.to_array()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn load(simd: S, values: &[f32; LANES]) -> Self {
        Self(f32x16::load_array_ref(simd, values))
    }

    /// The greatest of some lanes, which must not be NaN.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn most(self, lanes: Mask<S>) -> f32 {
        lanes.select(self, f32::MIN).0.reduce_max()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn array(&self) -> &[f32; LANES] {
        self.0.as_array()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn array_mut(&mut self) -> &mut [f32; LANES] {
        self.0.as_mut_array()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn simd(self) -> S {
        self.0.simd
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn round(self) -> Self {
        Self(self.0.round_ties_even())
    }

    /// CPUs disagree on NaN and beyond the range of `i32`: clamp first, or discard such lanes.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn truncate(self) -> I32<S> {
        I32::truncate_from(self.0)
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn from_int(value: I32<S>) -> Self {
        Self(value.to_float())
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn to_bits(self) -> I32<S> {
        self.0.bitcast()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn from_bits(bits: I32<S>) -> Self {
        Self(bits.bitcast())
    }
}

impl<S: Simd> ops::Neg for F32<S> {
    type Output = Self;
    #[cfg_attr(optimized, inline(always))]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Mask<S> {
    /// `yes` where the mask is set, else `no`.
    #[cfg_attr(optimized, inline(always))]
    pub fn select(self, yes: impl Operand<S>, no: impl Operand<S>) -> F32<S> {
        // On the bits: a float select before a store becomes a slow masked store on AVX2.
        let simd = self.0.token();
        F32::from_bits(self.0.select(yes.lanes(simd).to_bits(), no.lanes(simd).to_bits()))
    }

    /// Whether any lane is set. Use it to skip work, never to change a result: which fragments
    /// share a batch is not specified.
    #[cfg_attr(optimized, inline(always))]
    pub fn any(self) -> bool {
        self.0.any_true()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn bits(self) -> u64 {
        self.0.to_bitmask()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn from_bits(simd: S, bits: u64) -> Self {
        Self(mask32x16::from_bitmask(simd, bits))
    }
}

impl<S: Simd> ops::BitAnd for Mask<S> {
    type Output = Self;
    #[cfg_attr(optimized, inline(always))]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<S: Simd> ops::BitOr for Mask<S> {
    type Output = Self;
    #[cfg_attr(optimized, inline(always))]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl<S: Simd> ops::Not for Mask<S> {
    type Output = Self;
    #[cfg_attr(optimized, inline(always))]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// Values, and their change from one pixel to the next.
#[derive(Clone, Copy, Debug)]
pub struct Gradient<S: Simd, const N: usize> {
    /// The values.
    pub value: [F32<S>; N],
    /// Their change to the right.
    pub dx: [F32<S>; N],
    /// Their change downward.
    pub dy: [F32<S>; N],
}

/// Vectors in memory, for any instruction set.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Stored<const N: usize>(pub(crate) [[f32; LANES]; N]);

impl<const N: usize> Stored<N> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new<S: Simd>(vectors: [F32<S>; N]) -> Self {
        let mut stored = Self([[0.0; LANES]; N]);
        // By reference: an array's own iterator may stay in memory, and be copied whole at each step.
        for (k, vector) in vectors.iter().enumerate() {
            stored.0[k] = vector.to_array();
        }
        stored
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> [F32<S>; N] {
        let mut vectors = [0.0.lanes(simd); N];
        for (vector, array) in vectors.iter_mut().zip(&self.0) {
            *vector = F32::load(simd, array);
        }
        vectors
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::level::SimdLevel;

    #[test]
    fn min_and_max_treat_nan_and_zero_alike_on_every_level() {
        let values = [f32::NAN, -0.0, 0.0, 1.0];
        let a: [f32; LANES] = std::array::from_fn(|k| values[k % 4]);
        let b: [f32; LANES] = std::array::from_fn(|k| values[k / 4]);
        for level in SimdLevel::ALL.iter().filter_map(|level| level.level()) {
            let (low, high) = fearless_simd::dispatch!(level, simd => {
                let (a, b) = (F32::load(simd, &a), F32::load(simd, &b));
                (a.min(b).to_array(), a.max(b).to_array())
            });
            for k in 0..LANES {
                assert_eq!(low[k].to_bits(), if a[k] < b[k] { a[k] } else { b[k] }.to_bits());
                assert_eq!(high[k].to_bits(), if a[k] > b[k] { a[k] } else { b[k] }.to_bits());
            }
        }
    }
}
