//! The narrow strip that each of sixteen slivers lies in.

use fearless_simd::prelude::*;

use crate::geometry::screen::{PATCH, Rect, SUBPIXELS, TILE};
use crate::lanes::ints::{lane_grid, max_int, min_int, negative};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand};
use crate::visibility::buffer::patch_set;
use crate::visibility::setup::Setup;

/// Pixels added to each side of a strip, for rounding.
const SLACK: f32 = 1.0 / 64.0;

/// Each lane has its own axes: u is x or y, whichever the sliver is longer in, and v is the other.
pub(crate) struct Strips<S: Simd> {
    /// Where u is y.
    steep: Mask<S>,
    /// The strip's low side is `v = offset + slope * u`, in pixels from the tile's corner.
    offset: F32<S>,
    pub(crate) slope: F32<S>,
    /// Along v.
    pub(crate) width: F32<S>,
    /// The least and the greatest u at which it may be seen, in fixed point.
    pub(crate) ends: [I32<S>; 2],
}

impl<S: Simd> Strips<S> {
    /// `area` is twice each triangle's, in fixed point.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(setup: &Setup<S>, area: F32<S>) -> Self {
        let [across, down] = setup.fixed.reach();
        let steep = Mask(down.simd_gt(across));

        // The edge that spans the whole length is one side of the strip.
        let edges = each!(k in 0 1 2 => {
            let [du, dv] = turn(steep, [setup.normals[0][k], setup.normals[1][k]]);
            let [u, v] = turn(steep, [setup.corners[0][k], setup.corners[1][k]]);
            [du, dv, u, v]
        });
        let mut longest = edges[0];
        for edge in &edges[1..] {
            let longer = edge[1].abs().simd_gt(longest[1].abs());
            longest = each!(k in 0 1 2 3 => longer.select(edge[k], longest[k]));
        }
        let [du, dv, u, v] = each!(k in 0 1 2 3 => F32::from_int(longest[k]));
        let (slope, width) = (-du / dv, area.abs() / dv / SUBPIXELS);
        let offset = (v - slope * u) / SUBPIXELS + width.min(0.0) - SLACK;
        let ends = [turn(steep, setup.fixed.low)[0], turn(steep, setup.fixed.high)[0]];
        Self { steep, offset, slope, width: width.abs() + 2.0 * SLACK, ends }
    }

    /// Shortens each to where it crosses `rect`, and gives the lanes that do.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn trim(&mut self, simd: S, rect: Rect) -> u64 {
        let low = self.turned_floats(each!(k in 0 1 => (rect.low[k] as f32).lanes(simd)));
        let high = self.turned_floats(each!(k in 0 1 => ((rect.high[k] + 1) as f32).lanes(simd)));
        let run = 1.0 / self.slope.abs().lt(1e-6).select(1e-6, self.slope);
        let (a, b) = ((low[1] - self.width - self.offset) * run, (high[1] - self.offset) * run);
        let (first, last) = (a.min(b).clamp(low[0], 99.0), a.max(b).clamp(-1.0, high[0]));
        self.ends = [
            max_int(self.ends[0], (first * SUBPIXELS).truncate()),
            min_int(self.ends[1], (last * SUBPIXELS).truncate()),
        ];
        negative(self.ends[1] - self.ends[0]) ^ 0xffff
    }

    /// The patches that some trimmed lanes may touch. Slivers in a packet mostly lie side by side,
    /// so these are found within a band along the first.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patches(&self, simd: S, lanes: u64) -> u64 {
        let (first, mask) = (lanes.trailing_zeros() as usize % LANES, Mask::from_bits(simd, lanes));
        let slope = self.slope.0[first];
        let normal = if self.steep.bits() >> first & 1 != 0 { [1.0, -slope] } else { [-slope, 1.0] };

        // The four corners of each strip.
        let corners = each!(k in 0 1 2 3 => {
            let u = F32::from_int(self.ends[k / 2]) / SUBPIXELS;
            self.turned_floats([u, self.low_side(u) + self.width * (k % 2) as f32])
        });
        let ranges = each!(axis in 0 1 2 => {
            let [a, b, c, d] = each!(k in 0 1 2 3 => {
                let [x, y] = corners[k];
                [x, y, x * normal[0] + y * normal[1]][axis]
            });
            [-(-a.min(b).min(c.min(d))).most(mask) - SLACK, a.max(b).max(c.max(d)).most(mask) + SLACK]
        });
        let [low, high] =
            each!(side in 0 1 => each!(k in 0 1 => (ranges[k][side] as i32).clamp(0, TILE - 1)));

        let ([least, most], grid) = (ranges[2], lane_grid::<S, 8>(simd));
        let [x, y] = each!(k in 0 1 => (F32::from_int(grid[k]) + 0.5) * (PATCH as f32 * normal[k]));
        let (from_middle, down) = (x + y - (least + most) / 2.0, 2.0 * PATCH as f32 * normal[1]);
        let radius = (most - least + (1.0 + slope.abs()) * PATCH as f32) / 2.0;
        Rect { low, high }.patches()
            & patch_set(each!(k in 0 1 2 3 => (from_middle + k as f32 * down).abs().le(radius)))
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn low_side(&self, u: F32<S>) -> F32<S> {
        self.offset + self.slope * u
    }

    /// x and y as u and v, or back.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn turned(&self, pair: [I32<S>; 2]) -> [I32<S>; 2] {
        turn(self.steep, pair)
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn turned_floats(&self, [x, y]: [F32<S>; 2]) -> [F32<S>; 2] {
        [self.steep.select(y, x), self.steep.select(x, y)]
    }
}

#[cfg_attr(optimized, inline(always))]
fn turn<S: Simd>(steep: Mask<S>, [x, y]: [I32<S>; 2]) -> [I32<S>; 2] {
    [steep.0.select(y, x), steep.0.select(x, y)]
}
