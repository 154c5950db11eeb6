//! Cells: sixteen samples that lie close together, whatever the sample count.
//!
//! Ties, cut-outs and blended triangles work on these, since they pay for each one that they touch. A cell
//! is four rows of a block's samples. Rows count through the planes first, and then downward.

use fearless_simd::{f32x4, prelude::*};

use crate::geometry::screen::{BLOCK, TILE};
use crate::lanes::gather::{join, split};
use crate::lanes::ints::SetBits;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask};
use crate::visibility::depth::Plane;
use crate::visibility::ties::{EMPTY, Order};

/// Cells in a row of a tile.
pub(crate) const CELLS_ACROSS: usize = (TILE / BLOCK) as usize;

/// The depths and triangles of a cell.
#[derive(Clone, Copy)]
pub(crate) struct Cell<S: Simd> {
    pub(crate) depth: F32<S>,
    pub(crate) ids: I32<S>,
}

/// The plane and the pixel row of each quarter of the cells in a row.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn quarters(row: usize, samples: usize) -> [[usize; 2]; 4] {
    each!(k in 0 1 2 3 => [(4 * row + k) & (samples - 1), (4 * row + k) >> samples.ilog2()])
}

impl<S: Simd> Cell<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn load(simd: S, planes: &[Plane], quarters: [[usize; 2]; 4], x: usize) -> Self {
        let rows = each!(k in 0 1 2 3 => &planes[quarters[k][0]].0[quarters[k][1]]);
        Self {
            depth: join(each!(k in 0 1 2 3 => f32x4::from_slice(simd, &rows[k][0][x..x + 4]))),
            ids: join(each!(k in 0 1 2 3 => f32x4::from_slice(simd, &rows[k][1][x..x + 4]))).to_bits(),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn store(self, planes: &mut [Plane], quarters: [[usize; 2]; 4], x: usize) {
        let (depth, ids) = (split(self.depth), split(F32::from_bits(self.ids)));
        each!(k in 0 1 2 3 => {
            let row = &mut planes[quarters[k][0]].0[quarters[k][1]];
            depth[k].store_slice(&mut row[0][x..x + 4]);
            ids[k].store_slice(&mut row[1][x..x + 4]);
        });
    }

    /// The depth test: the `covered` samples where triangle `id` is closer, or wins a tie.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn test(&self, covered: Mask<S>, z: F32<S>, id: i32, order: &Order) -> Mask<S> {
        // A triangle that is drawn again meets itself.
        let (closer, tied) =
            (covered & z.gt(self.depth), covered & z.eq(self.depth) & !Mask(self.ids.simd_eq(id)));
        if tied.any() {
            closer | Mask::from_bits(z.simd(), ties_won(self.ids.to_array(), tied.bits(), id, order))
        } else {
            closer
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn with(self, samples: Mask<S>, z: F32<S>, id: i32) -> Self {
        Self {
            depth: samples.select(z, self.depth),
            ids: samples.0.select(I32::splat(z.simd(), id), self.ids),
        }
    }
}

#[cold]
#[inline(never)]
fn ties_won(holders: [i32; LANES], tied: u64, id: i32, order: &Order) -> u64 {
    // Mostly they are all one triangle's.
    let (mut last, mut won) = ((EMPTY, false), 0);
    for lane in SetBits(tied) {
        if holders[lane] != last.0 {
            last = (holders[lane], order.wins(id, holders[lane]));
        }
        won |= u64::from(last.1) << lane;
    }
    won
}
