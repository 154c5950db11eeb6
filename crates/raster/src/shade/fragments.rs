//! What a shader can ask about its fragments.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::lanes::gather::{prefetch_rows, rows};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, Gradient, I32, LANES, Mask, Stored};
use crate::visibility::record::{Record, Records};

/// Sixteen points on primitives of one draw. They need not be neighbours in the picture.
pub struct Fragments<S: Simd> {
    pub(crate) record: Record<S>,
    /// The triangle, if all lanes show one. Its attributes then need no gather.
    pub(crate) only: Option<i32>,
    pixel: [F32<S>; 2],
    /// Of the second and third corners.
    weights: [F32<S>; 2],
    w: F32<S>,
    /// The vertices of a later batch, and how many of its corners are worth fetching the attributes of.
    later: [I32<S>; 3],
    pub(crate) later_corners: usize,
}

impl<S: Simd> Fragments<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn on_one(simd: S, records: &Records, id: i32, pixel: [F32<S>; 2]) -> Self {
        let record = records.get(id).splat(simd);
        let (weights, w) = weigh(&record, pixel);
        Self { record, only: Some(id), pixel, weights, w, later: record.vertices, later_corners: 0 }
    }

    /// Moves to points on one triangle, which is often the one that it was on.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn move_to_one(&mut self, simd: S, records: &Records, id: i32, pixel: [F32<S>; 2]) {
        if self.only != Some(id) {
            self.take_record(simd, records, id);
        }
        (self.pixel, (self.weights, self.w)) = (pixel, weigh(&self.record, pixel));
    }

    /// Inlined, this would have the record copied for each batch that keeps it.
    #[simd]
    #[inline(never)]
    fn take_record(&mut self, simd: S, records: &Records, id: i32) {
        (self.record, self.only) = (records.get(id).splat(simd), Some(id));
    }

    /// Moves to points on the triangle that each lane names. Not inlined, so that a shader finds all
    /// this in memory and keeps its registers.
    #[simd]
    #[inline(never)]
    pub(crate) fn move_to_many(&mut self, simd: S, records: &Records, ids: &[i32; LANES], pixel: &Stored<2>) {
        records.gather(simd, ids, &mut self.record);
        (self.pixel, self.only) = (pixel.load(simd), None);
        (self.weights, self.w) = weigh(&self.record, self.pixel);
    }

    /// Has each attribute that is gathered now also be fetched for the triangles of a later batch.
    #[simd]
    #[inline(never)]
    pub(crate) fn look_ahead(&mut self, simd: S, records: &Records, ids: &[i32; LANES], corners: usize) {
        records.gather_vertices(simd, ids, &mut self.later);
        self.later_corners = corners;
    }

    /// Sixteen copies of `value`.
    #[cfg_attr(optimized, inline(always))]
    pub fn splat(&self, value: f32) -> F32<S> {
        self.w.splat(value)
    }

    /// x and y in pixels, from the picture's top left corner.
    #[cfg_attr(optimized, inline(always))]
    pub fn pixel(&self) -> [F32<S>; 2] {
        self.pixel
    }

    /// Where a triangle is seen counter-clockwise. Lines and points always are.
    #[cfg_attr(optimized, inline(always))]
    pub fn is_front(&self) -> Mask<S> {
        Mask(self.record.primitive.simd_lt(0))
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
        // Apart, the arithmetic on one triangle's corners is done once for all the registers.
        if self.only.is_some() {
            self.mix(self.shared_corners(attribute))
        } else {
            self.mix(self.own_corners(attribute))
        }
    }

    /// A vertex attribute at the primitive's three corners. A line or a point repeats its last.
    #[cfg_attr(optimized, inline(always))]
    pub fn corners<const N: usize>(&self, attribute: &[[f32; N]]) -> [[F32<S>; N]; 3] {
        if self.only.is_some() { self.shared_corners(attribute) } else { self.own_corners(attribute) }
    }

    /// The barycentric weights of the primitive's three corners.
    #[cfg_attr(optimized, inline(always))]
    pub fn weights(&self) -> Gradient<S, 3> {
        let ([second, third], planes) = (self.weights, &self.record.planes);
        let [dx, dy] = each!(axis in 1 2 => {
            let [b, c] = each!(k in 0 1 => (planes[k][axis] - self.weights[k] * planes[2][axis]) * self.w);
            [-(b + c), b, c]
        });
        Gradient { value: [1.0 - second - third, second, third], dx, dy }
    }

    /// The value that belongs to each fragment's primitive, or zero past the slice's end.
    #[cfg_attr(optimized, inline(always))]
    pub fn per_primitive<T: Copy + Into<f32>>(&self, values: &[T]) -> F32<S> {
        let primitives = (self.record.primitive & i32::MAX).to_array();
        let values = primitives.map(|index| values.get(index as usize).map_or(0.0, |&value| value.into()));
        F32::load(self.w.simd(), &values)
    }

    #[cfg_attr(optimized, inline(always))]
    fn shared_corners<const N: usize>(&self, attribute: &[[f32; N]]) -> [[F32<S>; N]; 3] {
        each!(corner in 0 1 2 => {
            let row = attribute.get(self.record.vertices[corner][0] as u32 as usize).unwrap_or(const { &[0.0; N] });
            let mut out = [self.splat(0.0); N];
            for k in 0..N {
                out[k] = self.splat(row[k]);
            }
            out
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn own_corners<const N: usize>(&self, attribute: &[[f32; N]]) -> [[F32<S>; N]; 3] {
        if self.later_corners > 0 {
            prefetch_rows(self.w.simd(), attribute, &self.later[..self.later_corners]);
        }
        let mut corners = [[self.splat(0.0); N]; 3];
        rows(self.w.simd(), attribute, &self.record.vertices, &mut corners);
        corners
    }

    #[cfg_attr(optimized, inline(always))]
    fn mix<const N: usize>(&self, [a, b, c]: [[F32<S>; N]; 3]) -> Gradient<S, N> {
        let (mut out, weights) = (Gradient { value: a, dx: a, dy: a }, self.weights());
        for k in 0..N {
            let (second, third) = (b[k] - a[k], c[k] - a[k]);
            out.value[k] = a[k] + second * weights.value[1] + third * weights.value[2];
            out.dx[k] = second * weights.dx[1] + third * weights.dx[2];
            out.dy[k] = second * weights.dy[1] + third * weights.dy[2];
        }
        out
    }
}

/// The weights of the second and third corners, and w.
#[cfg_attr(optimized, inline(always))]
fn weigh<S: Simd>(Record { origin, planes, .. }: &Record<S>, pixel: [F32<S>; 2]) -> ([F32<S>; 2], F32<S>) {
    let [x, y] = each!(k in 0 1 => pixel[k] - origin[k]);
    let [second, third, inverse_w] = each!(k in 0 1 2 => planes[k][0] + planes[k][1] * x + planes[k][2] * y);
    let w = 1.0 / inverse_w;
    ([second * w, third * w], w)
}
