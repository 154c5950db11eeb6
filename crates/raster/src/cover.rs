//! Visibility: walking a triangle's cells, and testing and writing their samples.
//!
//! Edge functions count sixteenths of a pixel, the grid that samples lie on. Dropping the four low
//! bits of a fixed-point value keeps its sign, so coverage is exact.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::depth::{Cell, DepthBuffer, PATCH, Rect};
use crate::lanes::{I32, SetBits};
use crate::setup::Setup;
use crate::shade::{Shaders, Stored};
use crate::tile::Tile;
use crate::{F32, Mask, Simd};

/// The triangles of a packet that are left after set-up.
pub(crate) struct Walk<'a, S: Simd> {
    pub(crate) setup: &'a Setup<S>,
    pub(crate) lanes: u64,
    /// The lanes whose bounding box is walked whole.
    pub(crate) small: u64,
    /// The first one's id; the others follow.
    pub(crate) first_id: i32,
}

/// Each of these three tells whether any sample was drawn.
#[simd]
#[inline(never)]
pub(crate) fn opaque<S: Simd>(simd: S, tile: &mut Tile, walk: &Walk<S>) -> bool {
    let (mut drawn, records) = (Mask::from_bits(simd, 0), &tile.records);
    walk.visit(
        simd,
        &mut tile.depth,
        &tile.pattern.lanes,
        #[inline(always)]
        |cell, _, covered, z, id| {
            let passed = cell.test(covered, z, id, records);
            cell.write(passed, z, id);
            drawn = drawn | passed;
        },
    );
    drawn.any()
}

/// Runs the shader's test at every sample, so that a cut edge is as smooth as a triangle's.
#[simd]
#[inline(never)]
pub(crate) fn cut_out<S: Simd>(simd: S, tile: &mut Tile, walk: &Walk<S>, shaders: &dyn Shaders) -> bool {
    let (mut drawn, records, layout, origin) = (false, &tile.records, tile.depth.layout, tile.origin);
    let offsets = each!(k in 0 1 => F32::from_int(I32::load_array_ref(simd, &tile.pattern.lanes[k])) / 16.0);
    walk.visit(
        simd,
        &mut tile.depth,
        &tile.pattern.lanes,
        #[inline(always)]
        |cell, index, covered, z, id| {
            let passed = cell.test(covered, z, id, records);
            if passed.any() {
                let at = [index % layout.stride, index / layout.stride];
                let samples =
                    each!(k in 0 1 => offsets[k] + (origin[k] + ((at[k] as i32) << layout.shift[k])) as f32);
                let kept = passed & Mask::from_bits(simd, shaders.keeps(simd.level(), records.get(id), &Stored::new(samples)));
                cell.write(kept, z, id);
                drawn |= kept.any();
            }
        },
    );
    drawn
}

/// Leaves the depth buffer as it is, and notes the samples in front of it.
#[simd]
#[inline(never)]
pub(crate) fn blended<S: Simd>(simd: S, tile: &mut Tile, walk: &Walk<S>) -> bool {
    let (mut drawn, records, layers) = (false, &tile.records, &mut tile.layers);
    walk.visit(
        simd,
        &mut tile.depth,
        &tile.pattern.lanes,
        #[inline(always)]
        |cell, index, covered, z, id| {
            let passed = cell.test(covered, z, id, records);
            if passed.any() {
                layers.push(index, passed, z, id);
                drawn = true;
            }
        },
    );
    drawn
}

impl<S: Simd> Walk<'_, S> {
    /// Calls `visit` with each cell that a triangle may cover, its index, the covered samples, their
    /// depth and the triangle's id.
    #[inline(always)]
    fn visit(
        &self,
        simd: S,
        buffer: &mut DepthBuffer,
        samples: &[[i32; 16]; 2],
        mut visit: impl FnMut(&mut Cell, usize, Mask<S>, F32<S>, i32),
    ) {
        let setup = self.setup;
        let samples = each!(k in 0 1 => I32::load_array_ref(simd, &samples[k]));
        let fixed_samples = each!(k in 0 1 => F32::from_int(samples[k] << 4));
        for (id, lane) in (self.first_id..).zip(SetBits(self.lanes)) {
            let lane = lane % 16;
            let triangle = Triangle {
                id,
                a: each!(k in 0 1 2 => setup.a[k][lane]),
                b: each!(k in 0 1 2 => setup.b[k][lane]),
                offsets: each!(k in 0 1 2 => samples[0] * setup.a[k][lane] + samples[1] * setup.b[k][lane]),
                from_anchor: each!(k in 0 1 => fixed_samples[k] - setup.anchor[k].0[lane]),
                z: setup.anchor[2].0[lane],
                slope: each!(k in 0 1 => setup.slope[k].0[lane]),
                nearest: setup.nearest.0[lane],
            };
            let rect = Rect {
                low: each!(k in 0 1 => setup.low[k][lane]),
                high: each!(k in 0 1 => setup.high[k][lane]),
            };
            if self.small >> lane & 1 != 0 {
                triangle.scan(buffer, rect, each!(k in 0 1 2 => setup.first[k][lane]), &mut visit);
                continue;
            }

            // A large triangle: skip the patches that are hidden or outside an edge.
            let (a, b) = (triangle.a.map(i64::from), triangle.b.map(i64::from));
            let at_tile = each!(k in 0 1 2 => {
                (i64::from(setup.bias[k][lane]) - a[k] * i64::from(setup.x[k][lane]) - b[k] * i64::from(setup.y[k][lane])) >> 4
            });
            let last = i64::from(16 * PATCH - 1);
            let rise = each!(k in 0 1 2 => (a[k].max(0) + b[k].max(0)) * last);
            let fall = each!(k in 0 1 2 => -(a[k].min(0) + b[k].min(0)) * last);
            let mut drawn = 0;
            for patch in SetBits(rect.patches([0, 0]) & !buffer.known_to_hide(simd, triangle.nearest)) {
                let square = Rect::patch(patch);
                let [x, y] = square.low.map(|pixel| i64::from(16 * pixel));
                let edges = each!(k in 0 1 2 => at_tile[k] + a[k] * x + b[k] * y);
                if ((edges[0] + rise[0]) | (edges[1] + rise[1]) | (edges[2] + rise[2])) >= 0 {
                    // An edge that the whole patch is inside of may come closer, and then fits 32 bits.
                    triangle.scan(
                        buffer,
                        square,
                        each!(k in 0 1 2 => edges[k].min(fall[k]) as i32),
                        &mut visit,
                    );
                    drawn |= 1 << patch;
                }
            }
            buffer.mark_stale(drawn);
        }
    }
}

/// One lane of a [`Setup`], spread over the samples of a cell.
struct Triangle<S: Simd> {
    id: i32,
    a: [i32; 3],
    b: [i32; 3],
    /// Each edge function's change from a cell's corner to its samples.
    offsets: [I32<S>; 3],
    /// From the anchor to the samples of the tile's first cell.
    from_anchor: [F32<S>; 2],
    z: f32,
    slope: [f32; 2],
    nearest: f32,
}

impl<S: Simd> Triangle<S> {
    /// Visits the cells of `rect`. `edges` holds the functions at the corner of its first cell.
    #[inline(always)]
    fn scan(
        &self,
        buffer: &mut DepthBuffer,
        rect: Rect,
        edges: [i32; 3],
        visit: &mut impl FnMut(&mut Cell, usize, Mask<S>, F32<S>, i32),
    ) {
        let shift = buffer.layout.shift;
        let (mut index, [across, down]) = buffer.layout.cells(rect);
        let [left, mut y] =
            each!(k in 0 1 => self.from_anchor[k] + (rect.low[k] >> shift[k] << (8 + shift[k])) as f32);
        let step = each!(k in 0 1 => (256 << shift[k]) as f32);
        let mut row = each!(k in 0 1 2 => self.offsets[k] + edges[k]);
        for _ in 0..down {
            let (mut edges, mut x, row_z) = (row, left, y * self.slope[1] + self.z);
            for (column, cell) in buffer.cells[index..][..across].iter_mut().enumerate() {
                let covered = Mask((edges[0] | edges[1] | edges[2]).simd_ge(0));
                // Rounding must not lift a sample above the bound that occlusion culling relies on.
                visit(cell, index + column, covered, (x * self.slope[0] + row_z).min(self.nearest), self.id);
                edges = each!(k in 0 1 2 => edges[k] + (self.a[k] << (4 + shift[0])));
                x = x + step[0];
            }
            row = each!(k in 0 1 2 => row[k] + (self.b[k] << (4 + shift[1])));
            y = y + step[1];
            index += buffer.layout.stride;
        }
    }
}
