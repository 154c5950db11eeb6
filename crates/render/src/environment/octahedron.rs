//! A sky at each roughness, on octahedra that are unfolded into squares.
//!
//! That needs no angle to look up, and has no pole. The outermost texels lie on the fold itself, and
//! come in equal pairs, so there is no seam.

use nearplane_raster::{F32, Simd};
use rayon::prelude::*;

use super::filter::Quadtree;
use super::panorama::Panorama;
use crate::glam::Vec3;
use crate::table;
use crate::vector::V3;

/// Texels along a side at each eighth of roughness after the mirror's. The last is also the light on a
/// matte surface.
const SIDES: [usize; 8] = [129, 65, 41, 33, 25, 25, 25, 33];

pub(crate) struct Levels {
    values: Vec<f32>,
    /// The first texel and the side of each level, then of the next.
    places: Vec<[f32; 4]>,
}

impl Levels {
    pub(super) fn new(sky: &Panorama) -> Self {
        let (tree, sides) =
            (Quadtree::new(sky), Vec::from_iter([sky.size[0] / 2 + 1].into_iter().chain(SIDES)));
        let (mut texels, mut places) = (Vec::<Vec3>::new(), Vec::new());
        for (level, side) in sides.into_iter().enumerate() {
            places.push([texels.len() as f32, side as f32]);
            let roughness = level as f32 / SIDES.len() as f32;
            texels.par_extend((0..side * side).into_par_iter().with_min_len(64).map(|k| {
                let direction =
                    unfold([k % side, k / side].map(|step| (2 * step) as f32 / (side - 1) as f32 - 1.0));
                if level == 0 { sky.at(direction) } else { tree.filtered(direction, roughness * roughness) }
            }));
        }
        let places = places.windows(2).map(|pair| [pair[0][0], pair[0][1], pair[1][0], pair[1][1]]).collect();
        Self { values: texels.iter().flat_map(Vec3::to_array).collect(), places }
    }

    /// What a surface of a perceptual roughness mirrors along a direction of any length.
    #[inline(always)]
    pub(crate) fn radiance<S: Simd>(&self, direction: V3<S>, roughness: F32<S>) -> V3<S> {
        let (point, level) =
            (fold(direction), (roughness * SIDES.len() as f32).clamp(0.0, table::last(SIDES.len() + 1)));
        let [start, side, next_start, next_side] = level.floor().lookup(&self.places);
        let sharper = self.read(start, side, point);
        sharper + (self.read(next_start, next_side, point) - sharper) * (level - level.floor())
    }

    /// What it gives a white matte surface.
    #[inline(always)]
    pub(crate) fn irradiance<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        let [.., start, side] = self.places[SIDES.len() - 1];
        self.read(normal.x.splat(start), normal.x.splat(side), fold(normal))
    }

    #[inline(always)]
    fn read<S: Simd>(&self, start: F32<S>, side: F32<S>, [u, v]: [F32<S>; 2]) -> V3<S> {
        V3::new(table::bilinear::<S, 3, 6>(&self.values, start, side, [u * (side - 1.0), v * (side - 1.0)]))
    }
}

/// The unit direction at a point of the square from -1 to 1.
fn unfold([u, v]: [f32; 2]) -> Vec3 {
    let y = 1.0 - u.abs() - v.abs();
    let [x, z] = if y >= 0.0 { [u, v] } else { [(1.0 - v.abs()).copysign(u), (1.0 - u.abs()).copysign(v)] };
    // Adding zero gives the two texels of a pair the same angle.
    (Vec3::new(x, y, z) + 0.0).normalize()
}

/// A direction's place in the square, from 0 to just under 1.
#[inline(always)]
fn fold<S: Simd>(V3 { x, y, z }: V3<S>) -> [F32<S>; 2] {
    let scale = 1.0 / (x.abs() + y.abs() + z.abs());
    let (u, v, below) = (x * scale, z * scale, (-y * scale).max(0.0));
    let (u, v) = (u + u.lt(0.0).select(-below, below), v + v.lt(0.0).select(-below, below));
    [(u * 0.5 + 0.5).clamp(0.0, 0.999_999), (v * 0.5 + 0.5).clamp(0.0, 0.999_999)]
}
