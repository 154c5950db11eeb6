//! The programmable stage, and what it can ask about its fragments.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::lanes::gather::rows;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, Gradient, I32, LANES, Mask, Operand, Stored};
use crate::visibility::record::{Record, Records};

/// Colours fragments, sixteen at a time. Its fields are its uniforms, attributes and textures.
///
/// Mark its methods, and all that they call with lanes, `#[inline(always)]`. Code that is not
/// inlined gives the same pixels, but is compiled without the wider instruction sets. For a long
/// shader, use `#[cfg_attr(not(debug_assertions), inline(always))]`: inlined but not optimised, it
/// can outgrow a thread's stack.
pub trait Shader: Sync {
    /// Linear RGBA with straight alpha, each from 0 to 1.
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4];

    /// The samples that a [cut-out](crate::Coverage::Cutout) keeps. By default, those with an alpha
    /// of at least one half.
    #[cfg_attr(optimized, inline(always))]
    fn keeps<S: Simd>(&self, fragments: &Fragments<S>) -> Mask<S> {
        self.shade(fragments)[3].ge(0.5)
    }

    /// Settles a tie in depth: the lower rank wins, then the earlier draw, then the earlier primitive.
    fn rank(&self, primitive: u32) -> u64 {
        let _ = primitive;
        0
    }
}

/// Sixteen points on primitives of one draw. They need not be neighbours in the picture.
pub struct Fragments<S: Simd> {
    pixel: [F32<S>; 2],
    /// Of the second and third corners.
    weights: Gradient<S, 2>,
    pub(crate) vertices: [I32<S>; 3],
    pub(crate) draws: I32<S>,
    /// With the sign bit set on a front face.
    primitive: I32<S>,
    /// Whether all lanes show one primitive, whose attributes then need no gather.
    pub(crate) uniform: bool,
}

impl<S: Simd> Fragments<S> {
    /// Points on one triangle. Not inlined, so that a shader finds these in memory and keeps its registers.
    #[simd]
    #[inline(never)]
    pub(crate) fn on_one(simd: S, records: &Records, id: i32, points: &Stored<2>) -> Self {
        Self::new(records.get(id).splat(simd), points.load(simd), true)
    }

    /// Points on the triangle that each lane names.
    #[simd]
    #[inline(never)]
    pub(crate) fn on_many(simd: S, records: &Records, ids: &[i32; LANES], points: &Stored<2>) -> Self {
        Self::new(records.gather(simd, ids), points.load(simd), false)
    }

    #[cfg_attr(optimized, inline(always))]
    fn new(record: Record<S>, pixel: [F32<S>; 2], uniform: bool) -> Self {
        let Record { origin, planes, vertices, draw: draws, primitive } = record;
        let [x, y] = each!(k in 0 1 => pixel[k] - origin[k]);
        let [second, third, inverse_w] =
            each!(k in 0 1 2 => planes[k][0] + planes[k][1] * x + planes[k][2] * y);
        let w = 1.0 / inverse_w;
        let value = [second * w, third * w];
        let [dx, dy] =
            each!(axis in 1 2 => each!(k in 0 1 => (planes[k][axis] - value[k] * planes[2][axis]) * w));
        Self { pixel, weights: Gradient { value, dx, dy }, vertices, draws, primitive, uniform }
    }

    /// Sixteen copies of `value`.
    #[cfg_attr(optimized, inline(always))]
    pub fn splat(&self, value: f32) -> F32<S> {
        self.pixel[0].splat(value)
    }

    /// x and y in pixels, from the picture's top left corner.
    #[cfg_attr(optimized, inline(always))]
    pub fn pixel(&self) -> [F32<S>; 2] {
        self.pixel
    }

    /// Where a triangle is seen counter-clockwise. Lines and points always are.
    #[cfg_attr(optimized, inline(always))]
    pub fn is_front(&self) -> Mask<S> {
        Mask(self.primitive.simd_lt(0))
    }

    /// A vertex attribute, with perspective correction. A vertex past the slice's end has zeros.
    #[cfg_attr(optimized, inline(always))]
    pub fn interpolate<const N: usize>(&self, attribute: &[[f32; N]]) -> [F32<S>; N] {
        self.gradient(attribute).value
    }

    /// A vertex attribute with its exact derivatives, as [`Texture::sample`](crate::Texture::sample)
    /// needs.
    #[cfg_attr(optimized, inline(always))]
    pub fn gradient<const N: usize>(&self, attribute: &[[f32; N]]) -> Gradient<S, N> {
        let [a, b, c] = self.corners(attribute);
        let weights = self.weights();
        let mut out = Gradient { value: a, dx: a, dy: a };
        for k in 0..N {
            let (second, third) = (b[k] - a[k], c[k] - a[k]);
            out.value[k] = a[k] + second * weights.value[1] + third * weights.value[2];
            out.dx[k] = second * weights.dx[1] + third * weights.dx[2];
            out.dy[k] = second * weights.dy[1] + third * weights.dy[2];
        }
        out
    }

    /// A vertex attribute at the primitive's three corners. A line or a point repeats its last.
    #[cfg_attr(optimized, inline(always))]
    pub fn corners<const N: usize>(&self, attribute: &[[f32; N]]) -> [[F32<S>; N]; 3] {
        if self.uniform {
            each!(k in 0 1 2 => self.fetch(attribute, self.vertices[k][0]))
        } else {
            rows(self.pixel[0].simd(), attribute, &self.vertices)
        }
    }

    /// The barycentric weights of the primitive's three corners.
    #[cfg_attr(optimized, inline(always))]
    pub fn weights(&self) -> Gradient<S, 3> {
        let Gradient { value: [second, third], dx, dy } = self.weights;
        let [dx, dy] = each!(k in 0 1 => {
            let [b, c] = [dx, dy][k];
            [-(b + c), b, c]
        });
        Gradient { value: [1.0 - second - third, second, third], dx, dy }
    }

    /// The value that belongs to each fragment's primitive, or zero past the slice's end.
    #[cfg_attr(optimized, inline(always))]
    pub fn per_primitive<T: Copy + Into<f32>>(&self, values: &[T]) -> F32<S> {
        let primitives = (self.primitive & i32::MAX).to_array();
        let values = primitives.map(|index| values.get(index as usize).map_or(0.0, |&value| value.into()));
        F32::load(self.pixel[0].simd(), &values)
    }

    #[cfg_attr(optimized, inline(always))]
    fn fetch<const N: usize>(&self, attribute: &[[f32; N]], vertex: i32) -> [F32<S>; N] {
        let mut out = [self.splat(0.0); N];
        if let Some(row) = attribute.get(vertex as u32 as usize) {
            for k in 0..N {
                out[k] = row[k].lanes(self.pixel[0].simd());
            }
        }
        out
    }
}
