//! Running each lane's shader on its triangle.
//!
//! Only this file is compiled for each shader. The rest of the pipeline reaches it through
//! [`Shaders`], with plain arrays, and is compiled once.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::lanes::{I32, LANES};
use crate::record::{Line, Records};
use crate::{Draw, F32, Fragments, Mask, Shader, Simd};

/// Vectors in memory, for any instruction set.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Stored<const N: usize>(pub(crate) [[f32; LANES]; N]);

impl<const N: usize> Stored<N> {
    #[inline(always)]
    pub(crate) fn new<S: Simd>(vectors: [F32<S>; N]) -> Self {
        let mut stored = Self([[0.0; LANES]; N]);
        for (array, vector) in stored.0.iter_mut().zip(vectors) {
            *array = vector.to_array();
        }
        stored
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> [F32<S>; N] {
        let mut vectors = [F32::load(simd, &self.0[0]); N];
        for (vector, array) in vectors.iter_mut().zip(&self.0) {
            *vector = F32::load(simd, array);
        }
        vectors
    }
}

/// The shaders of a pass. Each method takes x and y of sixteen points.
pub(crate) trait Shaders: Sync {
    /// RGBA of one triangle.
    fn one(&self, level: Level, line: Line, points: &Stored<2>) -> Stored<4>;

    /// RGBA of the triangle that each lane names, by the shader of `draw`.
    fn many(
        &self,
        level: Level,
        draw: usize,
        records: &Records,
        ids: &[i32; LANES],
        points: &Stored<2>,
    ) -> Stored<4>;

    /// The lanes that a cut-out keeps.
    fn keeps(&self, level: Level, line: Line, points: &Stored<2>) -> u64;
}

impl<T: Shader> Shaders for &[Draw<'_, T>] {
    fn one(&self, level: Level, line: Line, points: &Stored<2>) -> Stored<4> {
        let shader = self[line.draw()].shader;
        dispatch!(level, simd => Stored::new(shader.shade(&Fragments::new(line.splat(simd), points.load(simd), true))))
    }

    fn many(
        &self,
        level: Level,
        draw: usize,
        records: &Records,
        ids: &[i32; LANES],
        points: &Stored<2>,
    ) -> Stored<4> {
        let shader = self[draw].shader;
        dispatch!(level, simd => {
            Stored::new(shader.shade(&Fragments::new(records.gather(simd, ids), points.load(simd), false)))
        })
    }

    fn keeps(&self, level: Level, line: Line, points: &Stored<2>) -> u64 {
        let shader = self[line.draw()].shader;
        dispatch!(level, simd => shader.keeps(&Fragments::new(line.splat(simd), points.load(simd), true)).bits())
    }
}

/// RGBA of the triangle that each lane names. Nearly always they share one draw, and one call does.
#[inline(always)]
pub(crate) fn shade_each_draw<S: Simd>(
    simd: S,
    shaders: &dyn Shaders,
    records: &Records,
    ids: &I32<S>,
    points: &Stored<2>,
) -> Stored<4> {
    let first = records.get(ids[0]).draw();
    let mut color = shaders.many(simd.level(), first, records, ids, points);
    if records.share_a_draw(ids) {
        return color;
    }
    let draws = I32::from_fn(simd, |lane| records.get(ids[lane]).draw() as i32);
    let mut left = draws.simd_ne(first as i32).to_bitmask();
    while left != 0 {
        let draw = draws[left.trailing_zeros() as usize % LANES];
        let (same, old) = (Mask(draws.simd_eq(draw)), color.load(simd));
        let new = shaders.many(simd.level(), draw as usize, records, ids, points).load(simd);
        color = Stored::new(each!(k in 0 1 2 3 => same.select(new[k], old[k])));
        left &= !same.bits();
    }
    color
}
