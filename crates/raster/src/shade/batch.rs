//! Running each lane's shader on its triangle.
//!
//! Only this file is compiled for each shader. The rest of the pipeline reaches it through
//! [`Shaders`], with plain arrays, and is compiled once.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::geometry::draw::Draw;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand, Stored};
use crate::shade::shader::{Fragments, Shader};
use crate::visibility::record::{Judge, Line, Records};

/// The shaders of a pass. Each method takes x and y of sixteen points.
pub(crate) trait Shaders: Judge {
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
}

impl<T: Shader> Judge for &[Draw<'_, T>] {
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
