//! Running each lane's shader on its triangle.
//!
//! Only this file is compiled for each shader. The rest of the pipeline reaches it through
//! [`Shaders`], with plain arrays, and is compiled once.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::lanes::LANES;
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
    fn one(&self, level: Level, line: &Line, points: &Stored<2>) -> Stored<4>;

    /// RGBA of the triangle that each lane names.
    fn many(&self, level: Level, records: &Records, ids: &[i32; LANES], points: &Stored<2>) -> Stored<4>;

    /// The lanes that a cut-out keeps.
    fn keeps(&self, level: Level, line: &Line, points: &Stored<2>) -> u64;
}

impl<T: Shader> Shaders for &[Draw<'_, T>] {
    fn one(&self, level: Level, line: &Line, points: &Stored<2>) -> Stored<4> {
        let shader = self[line.draw()].shader;
        dispatch!(level, simd => Stored::new(shader.shade(&Fragments::new(line.splat(simd), points.load(simd), true))))
    }

    fn many(&self, level: Level, records: &Records, ids: &[i32; LANES], points: &Stored<2>) -> Stored<4> {
        dispatch!(level, simd => shade_many(simd, self, records, ids, points))
    }

    fn keeps(&self, level: Level, line: &Line, points: &Stored<2>) -> u64 {
        let shader = self[line.draw()].shader;
        dispatch!(level, simd => shader.keeps(&Fragments::new(line.splat(simd), points.load(simd), true)).bits())
    }
}

#[inline(always)]
fn shade_many<S: Simd, T: Shader>(
    simd: S,
    draws: &[Draw<T>],
    records: &Records,
    ids: &[i32; LANES],
    points: &Stored<2>,
) -> Stored<4> {
    let fragments = Fragments::new(records.gather(simd, ids), points.load(simd), false);
    let (mut color, mut left) = ([fragments.splat(0.0); 4], 0xffff_u64);
    // Nearly always the lanes share one draw, and this runs once.
    while left != 0 {
        let draw = records.get(ids[left.trailing_zeros() as usize % LANES]).draw();
        let same = Mask(fragments.record.draw.simd_eq(draw as i32));
        let shaded = draws[draw].shader.shade(&fragments);
        color = each!(k in 0 1 2 3 => same.select(shaded[k], color[k]));
        left &= !same.bits();
    }
    Stored::new(color)
}
