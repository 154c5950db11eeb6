//! Running each lane's shader on its triangle.
//!
//! Only this file is compiled for each shader. The rest of the pipeline reaches it through
//! [`Shaders`], with plain arrays, and is compiled once.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::lanes::{I32, LANES};
use crate::record::{Line, Records};
use crate::{Draw, F32, Fragments, Mask, Operand, Shader, Simd};

/// Vectors in memory, for any instruction set.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Stored<const N: usize>(pub(crate) [[f32; LANES]; N]);

impl<const N: usize> Stored<N> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new<S: Simd>(vectors: [F32<S>; N]) -> Self {
        let mut stored = Self([[0.0; LANES]; N]);
        for (array, vector) in stored.0.iter_mut().zip(vectors) {
            *array = vector.to_array();
        }
        stored
    }

    #[cfg_attr(optimized, inline(always))]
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
    /// RGBA of one triangle, written where it is wanted.
    fn one(&self, level: Level, line: Line, points: &Stored<2>, color: &mut Stored<4>);

    /// RGBA of the triangle that each lane names, by the shader of `draw`. Gives the lanes that are
    /// of that draw.
    fn many(
        &self,
        level: Level,
        draw: usize,
        records: &Records,
        ids: &[i32; LANES],
        points: &Stored<2>,
        color: &mut Stored<4>,
    ) -> u64;

    /// The lanes that a cut-out keeps.
    fn keeps(&self, level: Level, line: Line, points: &Stored<2>) -> u64;

    /// What settles a triangle's ties in depth.
    fn rank(&self, line: Line) -> u64;
}

impl<T: Shader> Shaders for &[Draw<'_, T>] {
    fn one(&self, level: Level, line: Line, points: &Stored<2>, color: &mut Stored<4>) {
        let shader = self[line.draw()].shader;
        dispatch!(level, simd => *color = Stored::new(shader.shade(&Fragments::new(line.splat(simd), points.load(simd), true))));
    }

    fn many(
        &self,
        level: Level,
        draw: usize,
        records: &Records,
        ids: &[i32; LANES],
        points: &Stored<2>,
        color: &mut Stored<4>,
    ) -> u64 {
        let shader = self[draw].shader;
        dispatch!(level, simd => {
            let record = records.gather(simd, ids);
            let own = record.draw.simd_eq(draw as i32).to_bitmask();
            *color = Stored::new(shader.shade(&Fragments::new(record, points.load(simd), false)));
            own
        })
    }

    fn keeps(&self, level: Level, line: Line, points: &Stored<2>) -> u64 {
        let shader = self[line.draw()].shader;
        dispatch!(level, simd => shader.keeps(&Fragments::new(line.splat(simd), points.load(simd), true)).bits())
    }

    fn rank(&self, line: Line) -> u64 {
        self[line.draw()].shader.rank(line.primitive())
    }
}

/// RGBA of the triangle that each lane names. Nearly always they share one draw, and one call does.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn shade_each_draw<S: Simd>(
    simd: S,
    shaders: &dyn Shaders,
    records: &Records,
    ids: &I32<S>,
    points: &Stored<2>,
) -> [F32<S>; 4] {
    let (mut color, mut shaded, mut left) = ([0.0.lanes(simd); 4], Stored([[0.0; LANES]; 4]), 0xffff_u64);
    while left != 0 {
        let draw = records.get(ids[left.trailing_zeros() as usize % LANES]).draw();
        let own = shaders.many(simd.level(), draw, records, ids, points, &mut shaded);
        color =
            each!(k in 0 1 2 3 => Mask::from_bits(simd, own).select(F32::load(simd, &shaded.0[k]), color[k]));
        left &= !own;
    }
    color
}
