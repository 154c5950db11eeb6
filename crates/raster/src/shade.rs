//! Running each lane's shader on its triangle.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::lanes::I32;
use crate::record::{Line, Records};
use crate::{Draw, F32, Fragments, Mask, Shader, Simd};

pub(crate) type Rgba<S> = [F32<S>; 4];

/// The shaders of a pass, behind a type that the rest of the pipeline need not be compiled for.
pub(crate) trait Shaders<S: Simd> {
    /// Shades one triangle at sixteen points.
    fn one(&self, simd: S, line: &Line, pixel: &[F32<S>; 2]) -> Rgba<S>;

    /// Shades the triangle that each lane names.
    fn many(&self, simd: S, records: &Records, ids: &I32<S>, pixel: &[F32<S>; 2]) -> Rgba<S>;
}

impl<S: Simd, T: Shader> Shaders<S> for &[Draw<'_, T>] {
    #[simd]
    fn one(&self, simd: S, line: &Line, pixel: &[F32<S>; 2]) -> Rgba<S> {
        saturate(self[line.draw()].shader.shade(&Fragments::new(line.splat(simd), *pixel, true)))
    }

    #[simd]
    fn many(&self, simd: S, records: &Records, ids: &I32<S>, pixel: &[F32<S>; 2]) -> Rgba<S> {
        let record = records.gather(*ids);
        let (mut color, mut left) = ([pixel[0]; 4], 0xffff_u64);
        // Nearly always the lanes share one draw, and this runs once.
        while left != 0 {
            let lane = left.trailing_zeros() as usize % 16;
            let draw = records.get(ids[lane]).draw();
            let same = Mask(record.draw.simd_eq(I32::splat(simd, draw as i32)));
            let shaded = self[draw].shader.shade(&Fragments::new(record, *pixel, false));
            color = each!(k in 0 1 2 3 => same.select(shaded[k], color[k]));
            left &= !same.bits();
        }
        saturate(color)
    }
}

/// Asks a cut-out's shader which samples it keeps.
#[simd]
pub(crate) fn keeps<S: Simd, T: Shader>(
    simd: S,
    draws: &[Draw<T>],
    line: &Line,
    samples: &[F32<S>; 2],
) -> Mask<S> {
    draws[line.draw()].shader.keeps(&Fragments::new(line.splat(simd), *samples, true))
}

#[inline(always)]
fn saturate<S: Simd>(color: Rgba<S>) -> Rgba<S> {
    each!(k in 0 1 2 3 => color[k].clamp(0.0, 1.0))
}
