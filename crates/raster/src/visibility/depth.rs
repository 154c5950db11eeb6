//! The depth test, on sixteen samples of a plane.
//!
//! Each of a pixel's samples is in a plane of its own, so one kernel serves every sample count, and
//! it can start at any pixel: a small triangle wastes few lanes.

use fearless_simd::{f32x4, f32x8, prelude::*};

use crate::geometry::screen::TILE;
use crate::lanes::gather::{join, split};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES, Mask, SetBits, lane_grid};
use crate::visibility::ties::{EMPTY, Order};

/// Samples past a tile's right and bottom edge. They are nearer than anything, so a kernel that runs
/// over the edge changes nothing.
pub(crate) const MARGIN: usize = 8;

const LENGTH: usize = TILE as usize + MARGIN;

/// Words from a sample to the one below it.
pub(crate) const STRIDE: usize = 2 * LENGTH;

/// A depth that passes no test, for a sample that is not covered.
pub(crate) const MISSED: f32 = f32::NEG_INFINITY;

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

    /// From the anchor to the lanes of a window that is `WIDTH` wide and starts at `start` sixteenths.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn offsets<S: Simd, const WIDTH: i32>(&self, simd: S, start: [i32; 2]) -> [F32<S>; 2] {
        let grid = lane_grid::<S, WIDTH>(simd);
        each!(k in 0 1 => F32::from_int(grid[k] << 8) + ((start[k] << 4) as f32 - self.anchor[k]))
    }
}

/// Sixteen depths and ids in `ROWS` rows, which is 2 or 4, from column `x`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_window<S: Simd, const ROWS: usize>(simd: S, rows: &[Row; ROWS], x: usize) -> [F32<S>; 2] {
    let x = x % TILE as usize;
    each!(field in 0 1 => {
        let from = each!(k in 0 1 2 3 => &rows[k % ROWS][field][x..]);
        if ROWS == 2 {
            F32(f32x8::from_slice(simd, &from[0][..8]).combine(f32x8::from_slice(simd, &from[1][..8])))
        } else {
            join(each!(k in 0 1 2 3 => f32x4::from_slice(simd, &from[k][..4])))
        }
    })
}

/// The reverse of [`load_window`].
#[cfg_attr(optimized, inline(always))]
pub(crate) fn store_window<S: Simd, const ROWS: usize>(
    rows: &mut [Row; ROWS],
    x: usize,
    [depth, ids]: [F32<S>; 2],
) {
    let x = x % TILE as usize;
    if ROWS == 2 {
        let (depth, ids): ([_; 2], [_; 2]) = (depth.0.split().into(), ids.0.split().into());
        each!(k in 0 1 => {
            depth[k].store_slice(&mut rows[k][0][x..x + 8]);
            ids[k].store_slice(&mut rows[k][1][x..x + 8]);
        });
    } else {
        let (depth, ids) = (split(depth), split(ids));
        each!(k in 0 1 2 3 => {
            depth[k].store_slice(&mut rows[k % ROWS][0][x..x + 4]);
            ids[k].store_slice(&mut rows[k % ROWS][1][x..x + 4]);
        });
    }
}

/// Tests and writes windows, and notes whether any sample passed.
pub(crate) struct DepthTest<'a, S: Simd> {
    order: &'a Order<'a>,
    passed: Mask<S>,
}

impl<'a, S: Simd> DepthTest<'a, S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(simd: S, order: &'a Order<'a>) -> Self {
        Self { order, passed: Mask::from_bits(simd, 0) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn draw<const ROWS: usize>(&mut self, rows: &mut [Row; ROWS], x: usize, z: F32<S>, id: i32) {
        let [depth, ids] = load_window(z.simd(), rows, x);
        let (closer, tied) = (z.gt(depth), z.eq(depth));
        store_window(rows, x, [z.max(depth), closer.select(f32::from_bits(id as u32), ids)]);
        self.passed = self.passed | closer;
        if tied.any() {
            settle(rows, x, tied.bits(), id, self.order);
            self.passed = Mask::from_bits(z.simd(), !0);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn passed(&self) -> bool {
        self.passed.any()
    }
}

#[cold]
#[inline(never)]
fn settle(rows: &mut [Row], x: usize, tied: u64, id: i32, order: &Order) {
    let (width, mut last) = (LANES / rows.len(), (EMPTY, false));
    for lane in SetBits(tied) {
        let slot = &mut rows[lane / width][1][x + lane % width];
        let holder = slot.to_bits() as i32;
        if holder != last.0 {
            last = (holder, order.wins(id, holder));
        }
        if last.1 {
            *slot = f32::from_bits(id as u32);
        }
    }
}
