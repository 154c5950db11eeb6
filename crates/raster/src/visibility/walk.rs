//! Walking the cells that a triangle may cover.
//!
//! Edge functions count sixteenths of a pixel, the grid that samples lie on. Dropping the four low
//! bits of a fixed-point value keeps its sign, so coverage is exact.

use fearless_simd::prelude::*;

use crate::geometry::samples::Pattern;
use crate::geometry::screen::{PATCH, Rect};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, SetBits};
use crate::visibility::depth::{Cell, DepthBuffer, PerPatch, patch_set};
use crate::visibility::record::Records;

/// From a patch's corner to its last sample position, in sixteenths of a pixel.
const ACROSS_PATCH: i32 = 16 * PATCH - 1;

/// What is done with a cell: it gets the cell, its index, the covered samples, their depth and the
/// triangle's id.
pub(crate) trait Visit<S: Simd>: FnMut(&mut Cell, usize, Mask<S>, F32<S>, i32) {}

impl<S: Simd, F: FnMut(&mut Cell, usize, Mask<S>, F32<S>, i32)> Visit<S> for F {}

/// Sixteen triangles, ready to be walked one by one.
pub(crate) struct Setup<S: Simd> {
    /// The pixels of the tile that each may cover, by axis.
    pub(crate) low: [I32<S>; 2],
    pub(crate) high: [I32<S>; 2],
    /// By edge: the function `a x + b y` grows toward the inside.
    pub(crate) a: [I32<S>; 3],
    pub(crate) b: [I32<S>; 3],
    /// By edge: its first corner from the tile's, in fixed point.
    pub(crate) x: [I32<S>; 3],
    pub(crate) y: [I32<S>; 3],
    /// By edge: 0 where a sample on it is inside, and -1 where it is not.
    pub(crate) bias: [I32<S>; 3],
    /// By edge: the function's change from one cell to the next, across and down.
    pub(crate) steps: [[I32<S>; 3]; 2],
    /// For a small triangle, the fields of its [`Span`].
    pub(crate) first_cell: I32<S>,
    pub(crate) cells: [I32<S>; 2],
    pub(crate) from_anchor: [F32<S>; 2],
    pub(crate) edges: [I32<S>; 3],
    /// The farthest corner: x and y from the tile's, and depth.
    pub(crate) anchor: [F32<S>; 3],
    /// Depth's change for each fixed-point unit along x and y.
    pub(crate) slope: [F32<S>; 2],
    pub(crate) nearest: F32<S>,
}

/// The triangles of a packet that are left after set-up.
pub(crate) struct Walk<'a, S: Simd> {
    pub(crate) setup: &'a Setup<S>,
    pub(crate) lanes: u64,
    /// The lanes whose bounding box is walked whole.
    pub(crate) small: u64,
    /// Where the ids of their records start.
    pub(crate) first_id: i32,
}

impl<S: Simd> Walk<'_, S> {
    /// Visits the cells of the small triangles.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn small(&self, grid: &Grid<S>, buffer: &mut DepthBuffer, visit: &mut impl Visit<S>) {
        for lane in SetBits(self.lanes & self.small) {
            let (setup, lane) = (self.setup, lane % LANES);
            let span = Span {
                first_cell: setup.first_cell[lane] as u32 as usize,
                cells: each!(k in 0 1 => setup.cells[k][lane] as u32 as usize),
                from_anchor: each!(k in 0 1 => setup.from_anchor[k].0[lane]),
                edges: each!(k in 0 1 2 => setup.edges[k][lane]),
            };
            self.triangle(lane).scan::<S, true>(grid, buffer, span, visit);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn large(&self) -> SetBits {
        SetBits(self.lanes & !self.small)
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn triangle(&self, lane: usize) -> Triangle {
        let (setup, lane) = (self.setup, lane % LANES);
        let (a, b) = (each!(k in 0 1 2 => setup.a[k][lane]), each!(k in 0 1 2 => setup.b[k][lane]));
        Triangle {
            id: Records::id(self.first_id, lane),
            rect: Rect {
                low: each!(k in 0 1 => setup.low[k][lane]),
                high: each!(k in 0 1 => setup.high[k][lane]),
            },
            a,
            b,
            steps: each!(axis in 0 1 => each!(k in 0 1 2 => setup.steps[axis][k][lane])),
            at_tile: each!(k in 0 1 2 => {
                let to_tile = i64::from(a[k]) * i64::from(setup.x[k][lane]) + i64::from(b[k]) * i64::from(setup.y[k][lane]);
                (i64::from(setup.bias[k][lane]) - to_tile) >> 4
            }),
            anchor: each!(k in 0 1 2 => setup.anchor[k].0[lane]),
            slope: each!(k in 0 1 => setup.slope[k].0[lane]),
            nearest: setup.nearest.0[lane],
        }
    }
}

/// A cell's sample positions: in sixteenths of a pixel, and in fixed point.
pub(crate) struct Grid<S: Simd> {
    samples: [I32<S>; 2],
    fixed: [F32<S>; 2],
}

impl<S: Simd> Grid<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(simd: S, pattern: &Pattern) -> Self {
        let samples = each!(k in 0 1 => I32::load_array_ref(simd, &pattern.lanes[k]));
        Self { samples, fixed: each!(k in 0 1 => F32::from_int(samples[k] << 4)) }
    }
}

/// One lane of a [`Setup`].
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    id: i32,
    rect: Rect,
    a: [i32; 3],
    b: [i32; 3],
    steps: [[i32; 3]; 2],
    /// The edge functions at the tile's corner.
    at_tile: [i64; 3],
    anchor: [f32; 3],
    slope: [f32; 2],
    pub(crate) nearest: f32,
}

/// A rectangle of cells, as one triangle sees it.
pub(crate) struct Span {
    first_cell: usize,
    /// Across and down.
    cells: [usize; 2],
    /// The first cell's corner from the triangle's anchor, and the edge functions there.
    from_anchor: [f32; 2],
    edges: [i32; 3],
}

/// How a large triangle lies on a tile's patches.
pub(crate) struct Patches<S: Simd> {
    /// Those where it may be seen.
    pub(crate) seen: u64,
    /// Those of them that it surely covers whole.
    pub(crate) whole: u64,
    pub(crate) nearest: PerPatch<S>,
    pub(crate) farthest: PerPatch<S>,
}

impl Triangle {
    /// Sorts all 64 patches at once, leaving out those that are known to hide it.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn patches<S: Simd>(&self, simd: S, buffer: &DepthBuffer) -> Patches<S> {
        let lanes = I32::from_fn(simd, |lane| lane as i32);
        let (x, y) = (F32::from_int((lanes & 7) * (16 * PATCH)), F32::from_int((lanes >> 3) * (16 * PATCH)));
        let y = each!(k in 0 1 2 3 => y + (k * 32 * PATCH) as f32);

        // In floats, with a margin for their rounding.
        let (mut seen, mut whole) = (self.rect.patches([0, 0]), u64::MAX);
        for k in 0..3 {
            let (a, b, start) = (self.a[k] as f32, self.b[k] as f32, self.at_tile[k] as f32);
            let margin = (start.abs() + (a.abs() + b.abs()) * 1024.0) * 1e-6;
            let [rise, fall] = self.reach(k).map(|reach| reach as f32 + margin);
            let edge = each!(row in 0 1 2 3 => x * a + start + y[row] * b);
            seen &= patch_set(each!(row in 0 1 2 3 => edge[row].ge(-rise)));
            whole &= patch_set(each!(row in 0 1 2 3 => edge[row].ge(fall)));
        }

        // Rounding keeps order, so a sample's own formula gives exact bounds at two corners.
        let [nearest, farthest] = each!(far in 0 1 => {
            let [dx, dy] = each!(k in 0 1 => if (self.slope[k] > 0.0) == (far == 0) { ACROSS_PATCH as f32 } else { 0.0 });
            let x = (x + dx) * 16.0 - self.anchor[0];
            each!(row in 0 1 2 3 => self.depth(x, self.row_depth((y[row] + dy) * 16.0 - self.anchor[1])))
        });
        seen &= !buffer.hidden(&nearest);
        Patches { seen, whole: whole & seen, nearest, farthest }
    }

    /// Visits the cells of the patches where a large triangle may be seen.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn scan_patches<S: Simd>(
        &self,
        grid: &Grid<S>,
        buffer: &mut DepthBuffer,
        patches: &Patches<S>,
        visit: &mut impl Visit<S>,
    ) {
        let mut whole = patches.whole;
        while whole != 0 {
            let first = whole.trailing_zeros() as usize;
            let count = ((whole >> first).trailing_ones() as usize).min(8 - first % 8);
            let run = Rect { low: Rect::patch(first).low, high: Rect::patch(first + count - 1).high };
            self.scan::<S, false>(grid, buffer, self.span(buffer, run, [0; 3]), visit);
            whole &= !(((1 << count) - 1) << first);
        }
        for patch in SetBits(patches.seen & !patches.whole) {
            let square = Rect::patch(patch);
            let edges = each!(k in 0 1 2 => {
                let ([rise, fall], [x, y]) = (self.reach(k), square.low.map(|pixel| i64::from(16 * pixel)));
                // An edge that misses the patch can come closer and still miss it, and then fits 32 bits.
                (self.at_tile[k] + i64::from(self.a[k]) * x + i64::from(self.b[k]) * y).max(-rise - 1).min(fall) as i32
            });
            self.scan::<S, true>(grid, buffer, self.span(buffer, square, edges), visit);
        }
        buffer.mark_stale(patches.seen);
    }

    /// How far an edge function can rise and fall from a patch's corner within the patch.
    #[cfg_attr(optimized, inline(always))]
    fn reach(&self, edge: usize) -> [i64; 2] {
        let (a, b) = (i64::from(self.a[edge]), i64::from(self.b[edge]));
        [a.max(0) + b.max(0), -(a.min(0) + b.min(0))].map(|slope| slope * i64::from(ACROSS_PATCH))
    }

    #[cfg_attr(optimized, inline(always))]
    fn row_depth<S: Simd>(&self, y: F32<S>) -> F32<S> {
        y * self.slope[1] + self.anchor[2]
    }

    /// Rounding must not lift a sample above the bound that occlusion culling relies on.
    #[cfg_attr(optimized, inline(always))]
    fn depth<S: Simd>(&self, x: F32<S>, row_depth: F32<S>) -> F32<S> {
        (x * self.slope[0] + row_depth).min(self.nearest)
    }

    /// `rect` must start at a cell's corner.
    #[cfg_attr(optimized, inline(always))]
    fn span(&self, buffer: &DepthBuffer, rect: Rect, edges: [i32; 3]) -> Span {
        let (first_cell, cells) = buffer.layout.cells(rect);
        Span {
            first_cell,
            cells,
            from_anchor: each!(k in 0 1 => (rect.low[k] << 8) as f32 - self.anchor[k]),
            edges,
        }
    }

    /// Visits the cells of a span. Without `EDGES`, all of it is covered.
    #[cfg_attr(optimized, inline(always))]
    fn scan<S: Simd, const EDGES: bool>(
        &self,
        grid: &Grid<S>,
        buffer: &mut DepthBuffer,
        span: Span,
        visit: &mut impl Visit<S>,
    ) {
        let (shift, stride) = (buffer.layout.shift, buffer.layout.stride);
        let Span { first_cell: mut index, cells: [across, down], from_anchor, edges } = span;
        let [left, mut y] = each!(k in 0 1 => grid.fixed[k] + from_anchor[k]);
        let step = each!(k in 0 1 => (256 << shift[k]) as f32);
        let mut row =
            each!(k in 0 1 2 => grid.samples[0] * self.a[k] + grid.samples[1] * self.b[k] + edges[k]);
        for _ in 0..down {
            let (mut edges, mut x, row_depth) = (row, left, self.row_depth(y));
            let Some(cells) = buffer.cells.get_mut(index..index + across) else { return };
            for (column, cell) in cells.iter_mut().enumerate() {
                let covered = if EDGES {
                    (edges[0] | edges[1] | edges[2]).simd_ge(0)
                } else {
                    SimdMask::splat(x.simd(), true)
                };
                visit(cell, index + column, Mask(covered), self.depth(x, row_depth), self.id);
                edges = each!(k in 0 1 2 => edges[k] + self.steps[0][k]);
                x = x + step[0];
            }
            row = each!(k in 0 1 2 => row[k] + self.steps[1][k]);
            y = y + step[1];
            index += stride;
        }
    }
}
