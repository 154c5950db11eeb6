//! One triangle of any size, and how it lies on the patches of a tile.

use crate::geometry::screen::{PATCH, Rect};
use crate::lanes::ints::lane_grid;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES, Mask};
use crate::visibility::buffer::{PerPatch, patch_set};
use crate::visibility::depth::Facet;
use crate::visibility::setup::Setup;

use fearless_simd::prelude::*;

/// From a patch's corner to its last sample position, in sixteenths of a pixel.
const ACROSS_PATCH: i32 = 16 * PATCH - 1;

/// One lane of a [`Setup`].
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub(crate) facet: Facet,
    /// The pixels of the tile that it may cover.
    pub(crate) rect: Rect,
    /// By axis, then by edge.
    pub(crate) normals: [[i32; 3]; 2],
    /// The edge functions at the tile's corner.
    at_tile: [i64; 3],
}

impl Triangle {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new<S: Simd>(setup: &Setup<S>, lane: usize, rect: Rect) -> Self {
        let lane = lane % LANES;
        let normals = each!(axis in 0 1 => each!(k in 0 1 2 => setup.normals[axis][k][lane]));
        let at_tile = each!(k in 0 1 2 => {
            let [x, y] = each!(axis in 0 1 => i64::from(normals[axis][k]) * i64::from(setup.corners[axis][k][lane]));
            (i64::from(setup.bias[k][lane]) - x - y) >> 4
        });
        Self { facet: setup.facet(lane), rect, normals, at_tile }
    }

    /// No sample of it in the tile is nearer. Rounding keeps order, so a corner gives an exact bound.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn nearest(&self) -> f32 {
        let Facet { anchor, slope, nearest, .. } = self.facet;
        let [x, y] = each!(k in 0 1 => {
            let fixed = if slope[k] > 0.0 { (self.rect.high[k] + 1) << 8 } else { self.rect.low[k] << 8 };
            (fixed as f32 - anchor[k]) * slope[k]
        });
        (x + (y + anchor[2])).min(nearest)
    }

    /// The patches that it may touch, and those of them that it surely covers whole.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patches<S: Simd>(&self, simd: S) -> [u64; 2] {
        let [x, y] = each!(k in 0 1 => F32::from_int(lane_grid::<S, 8>(simd)[k] * (16 * PATCH)));
        // In floats, with a margin for their rounding.
        let edges = each!(k in 0 1 2 => {
            let (a, b, start) = (self.normals[0][k] as f32, self.normals[1][k] as f32, self.at_tile[k] as f32);
            let margin = (start.abs() + (a.abs() + b.abs()) * 1024.0) * 1e-6;
            let [rise, fall] = self.reach(k);
            (x * a + y * b + start, b * (32 * PATCH) as f32, [rise as f32 + margin, -(fall as f32 + margin)])
        });
        let [touched, whole] = each!(test in 0 1 => {
            let first = each!(k in 0 1 2 => edges[k].0 + edges[k].2[test]);
            patch_set(each!(row in 0 1 2 3 => {
                let [a, b, c] = each!(k in 0 1 2 => (first[k] + edges[k].1 * row as f32).to_bits());
                Mask((a | b | c).simd_lt(0))
            }))
        });
        [self.rect.patches() & !touched, !whole]
    }

    /// Its plane's nearest or farthest depth in each patch.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn depths<S: Simd>(&self, simd: S, nearest: bool) -> PerPatch<S> {
        let [x, y] = each!(k in 0 1 => {
            let corner = if (self.facet.slope[k] > 0.0) == nearest { 16 * ACROSS_PATCH } else { 0 };
            F32::from_int(lane_grid::<S, 8>(simd)[k] * (256 * PATCH)) + (corner as f32 - self.facet.anchor[k])
        });
        each!(row in 0 1 2 3 => self.facet.depth(x, y + (row * 512 * PATCH) as f32))
    }

    /// The edge functions at a patch's corner. An edge that misses the patch can come closer and
    /// still miss it, and then fits 32 bits.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn edges(&self, patch: usize) -> [i32; 3] {
        let corner = Rect::patch(patch).low;
        each!(k in 0 1 2 => {
            let [x, y] = each!(axis in 0 1 => i64::from(self.normals[axis][k]) * i64::from(16 * corner[axis]));
            let [rise, fall] = self.reach(k);
            (self.at_tile[k] + x + y).max(-rise - 1).min(fall) as i32
        })
    }

    /// How far an edge function can rise and fall from a patch's corner within the patch.
    #[cfg_attr(optimized, inline(always))]
    fn reach(&self, edge: usize) -> [i64; 2] {
        let [a, b] = each!(axis in 0 1 => i64::from(self.normals[axis][edge]) * i64::from(ACROSS_PATCH));
        [a.max(0) + b.max(0), -(a.min(0) + b.min(0))]
    }
}
