//! The depth test, on sixteen samples of a plane.
//!
//! Each of a pixel's samples is in a plane of its own, so one kernel serves every sample count, and
//! it can start at any pixel: a small triangle wastes few lanes.

use fearless_simd::{f32x4, f32x8, prelude::*};

use crate::geometry::screen::TILE;
use crate::lanes::gather::{join, split};
use crate::lanes::ints::lane_grid;
use crate::lanes::level::Simd;
use crate::lanes::run::{run_bits, run_length};
use crate::lanes::vector::{F32, I32, Mask};

/// Samples past a tile's right and bottom edge. They are nearer than anything, so a kernel that runs
/// over the edge changes nothing.
pub(crate) const MARGIN: usize = 8;

const LENGTH: usize = TILE as usize + MARGIN;

/// Words from a sample to the one below it.
pub(crate) const STRIDE: usize = 2 * LENGTH;

/// Depths, then the triangles' ids as the bits of floats.
pub(crate) type Row = [[f32; LENGTH]; 2];

/// One sample of each pixel of a tile.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Plane(pub(crate) [Row; LENGTH]);

impl Plane {
    pub(crate) const NEAREST: Self = Self([[[f32::MAX; LENGTH]; 2]; LENGTH]);
}

/// A triangle's depth, as a plane.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facet {
    /// The farthest corner, where depth has the most precision to lose: x and y from the tile's, and depth.
    pub(crate) anchor: [f32; 3],
    /// The change for each fixed-point unit along x and y.
    pub(crate) slope: [f32; 2],
    pub(crate) nearest: f32,
    pub(crate) id: i32,
}

impl Facet {
    /// The depth at x and y from the anchor. Every path must round as this does, or equal triangles
    /// would not tie. The limit keeps rounding from lifting it above what occlusion culling relies on.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn depth<S: Simd>(&self, x: F32<S>, y: F32<S>) -> F32<S> {
        (x * self.slope[0] + (y * self.slope[1] + self.anchor[2])).min(self.nearest)
    }

    /// From the anchor to the samples of a window that starts at `start` sixteenths.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn offsets<S: Simd>(&self, simd: S, start: [i32; 2]) -> [F32<S>; 2] {
        let grid = window_grid(simd);
        each!(k in 0 1 => F32::from_int(grid[k] << 8) + ((start[k] << 4) as f32 - self.anchor[k]))
    }
}

/// The rows of a window, which is eight samples wide and fills a run.
pub(crate) const fn window_rows<S: Simd>() -> usize {
    run_length::<S>() / 8
}

/// Each lane's column and row in a window.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn window_grid<S: Simd>(simd: S) -> [I32<S>; 2] {
    let [columns, rows] = lane_grid::<S, 8>(simd);
    [columns, rows * (window_rows::<S>() as i32 - 1)]
}

/// The depths and the ids from column `x` of one or two rows of eight, or of four rows of four.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_window<S: Simd>(simd: S, rows: &[Row], x: usize) -> [F32<S>; 2] {
    let x = x % TILE as usize;
    each!(field in 0 1 => if let [a, b, c, d] = rows {
        join(each!(k in 0 1 2 3 => f32x4::from_slice(simd, &[a, b, c, d][k][field][x..x + 4])))
    } else {
        let [low, high] = each!(k in 0 1 => f32x8::from_slice(simd, &rows[k % rows.len()][field][x..x + 8]));
        F32(low.combine(high))
    })
}

/// The reverse of [`load_window`].
#[cfg_attr(optimized, inline(always))]
pub(crate) fn store_window<S: Simd>(rows: &mut [Row], x: usize, fields: [F32<S>; 2]) {
    let x = x % TILE as usize;
    each!(field in 0 1 => if rows.len() == 4 {
        let quarters = split(fields[field]);
        each!(k in 0 1 2 3 => quarters[k].store_slice(&mut rows[k][field][x..x + 4]));
    } else {
        let (low, high) = fields[field].0.split();
        low.store_slice(&mut rows[0][field][x..x + 8]);
        if let Some(row) = rows.get_mut(1) {
            high.store_slice(&mut row[field][x..x + 8]);
        }
    });
}

/// `z`, but where `outside` is negative a NaN, which passes no test.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn unless<S: Simd>(outside: I32<S>, z: F32<S>) -> F32<S> {
    F32::from_bits(z.to_bits() | outside >> 31)
}

/// How drawing some of a packet's lanes went.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    /// Whether any sample passed.
    pub(crate) seen: bool,
    /// The lanes that met their own depth. Settling that would slow the kernels' loops, so these
    /// are drawn again, which changes nothing but their ties.
    pub(crate) tied: u64,
}

impl Outcome {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn add(&mut self, other: Self) {
        (self.seen, self.tied) = (self.seen | other.seen, self.tied | other.tied);
    }
}

/// Tests and writes the windows of one primitive.
pub(crate) struct DepthTest<S: Simd> {
    id: f32,
    passed: Mask<S>,
    tied: Mask<S>,
}

impl<S: Simd> DepthTest<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(simd: S, id: i32) -> Self {
        let none = Mask(SimdMask::splat(simd, false));
        Self { id: f32::from_bits(id as u32), passed: none, tied: none }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn draw(&mut self, rows: &mut [Row], x: usize, z: F32<S>) {
        let [depth, ids] = load_window(z.simd(), rows, x);
        let closer = z.gt(depth);
        (self.passed, self.tied) = (self.passed | closer, self.tied | z.eq(depth));
        store_window(rows, x, [z.max(depth), closer.select(self.id, ids)]);
    }

    /// For a primitive in `lane`, whose windows filled only a run if `by_runs`.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn outcome(&self, lane: usize, by_runs: bool) -> Outcome {
        let [seen, tied] = each!(k in 0 1 => {
            let mask = [self.passed, self.tied][k];
            if by_runs { run_bits(mask) != 0 } else { mask.any() }
        });
        Outcome { seen, tied: u64::from(tied) << lane }
    }
}
