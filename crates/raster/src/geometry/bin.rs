//! Binning: which clusters each tile must look at.
//!
//! Only boxes are projected here. A tile transforms its clusters' triangles itself, so nothing is
//! stored for each triangle, and a cluster that turns out to be hidden is never transformed.

use fearless_simd::{Level, dispatch};
use fearless_simd_macros::simd;
use nearplane_projection::Viewport;
use rayon::prelude::*;

use crate::geometry::clip::{GUARD, LEAST_W};
use crate::geometry::draw::{Placed, SUBPIXELS, middle, transform};
use crate::geometry::screen::{Rect, TILE};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES, Operand, SetBits};

/// A bound on the relative rounding error of a transform, with room to spare.
const ROUNDING: f32 = 1.0 / (1 << 20) as f32;

/// Groups of sixteen clusters that one task projects.
const GROUPS_IN_TASK: usize = 64;

/// A cluster that may be seen.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The pixels that it may touch.
    pub(crate) rect: Rect,
    /// None of it has a larger depth.
    pub(crate) nearest: f32,
    pub(crate) draw: u32,
    pub(crate) cluster: u32,
    /// Whether all of it is known to be inside the clip volume.
    pub(crate) inside: bool,
}

/// Entries by the task that found them, then by row of tiles.
pub(crate) struct Bins(Vec<Vec<Vec<Entry>>>);

impl Bins {
    pub(crate) fn new(level: Level, draws: &[Placed], viewport: Viewport) -> Self {
        let groups: Vec<(usize, usize)> = (draws.iter().enumerate())
            .flat_map(|(draw, placed)| (0..placed.mesh.bounds.len()).map(move |group| (draw, group)))
            .collect();
        let task = |groups: &[(usize, usize)]| {
            let mut bands = vec![Vec::new(); viewport.height().div_ceil(TILE as u32) as usize];
            for &(draw, group) in groups {
                dispatch!(level, simd => project(simd, &draws[draw], draw, group, viewport, &mut bands));
            }
            bands
        };
        Self(groups.par_chunks(GROUPS_IN_TASK).map(task).collect())
    }

    /// The entries of each tile in a row of `count` tiles.
    pub(crate) fn band(&self, band: usize, count: usize) -> Vec<Vec<Entry>> {
        let mut tiles = vec![Vec::new(); count];
        for entry in self.0.iter().flat_map(|bands| &bands[band]) {
            for tile in &mut tiles[entry.rect.tiles(0)] {
                tile.push(*entry);
            }
        }
        tiles
    }
}

/// Sixteen boxes under a matrix.
struct Boxes<'a, S: Simd> {
    rows: &'a [[f32; 4]; 4],
    half: [F32<S>; 3],
    /// x, y, z and w at their centres.
    centre: [F32<S>; 4],
    /// How much rounding can move each of those, anywhere in the box.
    error: [F32<S>; 4],
}

impl<S: Simd> Boxes<'_, S> {
    /// How far `coordinate - slope * w` strays from its value at the centre.
    #[cfg_attr(optimized, inline(always))]
    fn spread(&self, coordinate: usize, slope: F32<S>) -> F32<S> {
        let (row, w) = (self.rows[coordinate], self.rows[3]);
        let [x, y, z] = each!(k in 0 1 2 => (row[k] - slope * w[k]).abs() * self.half[k]);
        x + y + z + self.error[coordinate] + slope.abs() * self.error[3]
    }
}

#[simd]
fn project<S: Simd>(
    simd: S,
    placed: &Placed,
    draw: usize,
    group: usize,
    viewport: Viewport,
    bands: &mut [Vec<Entry>],
) {
    let (bounds, rows) = (&placed.mesh.bounds[group], &placed.rows);
    let centre = each!(k in 0 1 2 => F32::load(simd, &bounds.centre[k]));
    let half = each!(k in 0 1 2 => F32::load(simd, &bounds.half[k]));
    let reach = each!(k in 0 1 2 => centre[k].abs() + half[k]);
    let boxes = Boxes {
        rows,
        half,
        centre: each!(k in 0 1 2 3 => transform(rows[k], centre)),
        error: each!(k in 0 1 2 3 => transform(rows[k].map(f32::abs), reach) * ROUNDING),
    };

    // Drop the boxes that are wholly outside one plane of the frustum.
    let w = boxes.centre[3];
    let size = [viewport.width() as f32, viewport.height() as f32];
    let margin = placed.overhang() + SUBPIXELS;
    let [x, y] = each!(k in 0 1 => size[k] / 2.0 * SUBPIXELS + margin);
    let mut seen = half[0].ge(0.0).bits() & ((1 << (placed.mesh.clusters() - group * LANES).min(LANES)) - 1);
    for (coordinate, [low, high]) in [[-x, x], [-y, y], [0.0, 1.0]].into_iter().enumerate() {
        let value = boxes.centre[coordinate];
        let below = (value - w * low + boxes.spread(coordinate, low.lanes(simd))).lt(0.0);
        let above = (value - w * high - boxes.spread(coordinate, high.lanes(simd))).gt(0.0);
        seen &= !(below | above).bits();
    }
    if seen == 0 {
        return;
    }

    // Bound each quotient about its value at the centre. A box that reaches the eye has no bounds.
    let least_w = w - boxes.spread(3, 0.0.lanes(simd));
    let [x, y, z] = each!(k in 0 1 2 => {
        let middle = boxes.centre[k] / w;
        let radius = boxes.spread(k, middle) / least_w + middle.abs() * ROUNDING;
        let bounded = least_w.gt(LEAST_W) & radius.lt(f32::MAX);
        [bounded.select(middle - radius, f32::MIN), bounded.select(middle + radius, f32::MAX)]
    });
    let in_band = x[0].min(y[0]).gt(-GUARD) & x[1].max(y[1]).lt(GUARD);
    let inside = (in_band & z[0].gt(0.0) & z[1].lt(1.0)).bits();

    let (origin, margin) = (middle(viewport), placed.overhang() + 2.0);
    let [[left, right], [top, bottom]] = each!(k in 0 1 => each!(side in 0 1 => {
        let fixed = [x, y][k][side] + [-margin, margin][side];
        (fixed / SUBPIXELS + origin[k] as f32).clamp(0.0, size[k] - 1.0).truncate()
    }));
    let nearest = z[1].to_array();
    for lane in SetBits(seen) {
        let entry = Entry {
            rect: Rect { low: [left[lane], top[lane]], high: [right[lane], bottom[lane]] },
            nearest: nearest[lane],
            draw: draw as u32,
            cluster: (group * LANES + lane) as u32,
            inside: inside >> lane & 1 != 0,
        };
        for band in &mut bands[entry.rect.tiles(1)] {
            band.push(entry);
        }
    }
}
