//! Sixteen vectors or colours at a time.

use std::ops;

use nearplane_raster::{F32, Mask, Operand, Simd};

use crate::glam::Vec3;

#[derive(Clone, Copy)]
pub(crate) struct V3<S: Simd> {
    pub(crate) x: F32<S>,
    pub(crate) y: F32<S>,
    pub(crate) z: F32<S>,
}

impl<S: Simd> V3<S> {
    #[inline(always)]
    pub(crate) fn new([x, y, z]: [F32<S>; 3]) -> Self {
        Self { x, y, z }
    }

    /// Sixteen copies of `value`; `like` only names the instruction set.
    #[inline(always)]
    pub(crate) fn splat(like: F32<S>, value: impl Into<Vec3>) -> Self {
        let value = value.into();
        Self::new([like.splat(value.x), like.splat(value.y), like.splat(value.z)])
    }

    #[inline(always)]
    pub(crate) fn with_alpha(self, alpha: F32<S>) -> [F32<S>; 4] {
        [self.x, self.y, self.z, alpha]
    }

    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> F32<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The dot product with one vector for all lanes.
    #[inline(always)]
    pub(crate) fn along(self, other: Vec3) -> F32<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub(crate) fn cross(self, b: Self) -> Self {
        Self::new([self.y * b.z - self.z * b.y, self.z * b.x - self.x * b.z, self.x * b.y - self.y * b.x])
    }

    /// The matrix with these columns times each vector.
    #[inline(always)]
    pub(crate) fn times(self, [x, y, z]: &[Vec3; 3]) -> Self {
        Self::new([self.x; 3]) * *x + Self::new([self.y; 3]) * *y + Self::new([self.z; 3]) * *z
    }

    /// A zero vector stays zero.
    #[inline(always)]
    pub(crate) fn normalize(self) -> Self {
        self * (1.0 / self.dot(self).max(f32::MIN_POSITIVE).sqrt())
    }

    #[inline(always)]
    pub(crate) fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self::new([mask.select(yes.x, no.x), mask.select(yes.y, no.y), mask.select(yes.z, no.z)])
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd> ops::$trait for V3<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new([self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z)])
            }
        }

        impl<S: Simd> ops::$trait<F32<S>> for V3<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: F32<S>) -> Self {
                self.$method(Self::new([other; 3]))
            }
        }

        impl<S: Simd> ops::$trait<f32> for V3<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.x.splat(other))
            }
        }

        impl<S: Simd> ops::$trait<Vec3> for V3<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Vec3) -> Self {
                self.$method(Self::splat(self.x, other))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul);

/// `from` at 0 and `to` at 1.
#[inline(always)]
pub(crate) fn mix<S: Simd>(from: impl Operand<S>, to: impl Operand<S>, t: F32<S>) -> F32<S> {
    (1.0 - t) * from + t * to
}

/// Eases from 0 to 1 as `t` goes from 0 to 1.
#[inline(always)]
pub(crate) fn smoothstep<S: Simd>(t: F32<S>) -> F32<S> {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
