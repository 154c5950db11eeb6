//! Order-independent transparency: each cell keeps all that covers it, and layers are peeled off it.

use fearless_simd::prelude::*;

use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand};
use crate::visibility::cell::Cell;
use crate::visibility::ties::{EMPTY, Order};

/// Peeling takes time with the square of the layers, so it stops here.
pub(crate) const MOST_LAYERS: usize = 256;

const END: u32 = u32::MAX;

/// One triangle's samples in one cell.
struct Stamp {
    depth: [f32; LANES],
    /// The samples that have not been peeled yet.
    samples: u16,
    id: i32,
    next: u32,
}

/// A list of stamps for each cell of a tile.
#[derive(Default)]
pub(crate) struct Layers {
    heads: Vec<u32>,
    stamps: Vec<Stamp>,
}

impl Layers {
    pub(crate) fn reset(&mut self, cells: usize) {
        if !self.stamps.is_empty() {
            self.heads.clear();
            self.stamps.clear();
        }
        self.heads.resize(cells.max(self.heads.len()), END);
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn is_empty(&self) -> bool {
        self.stamps.is_empty()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn covers(&self, cell: usize) -> bool {
        self.heads[cell] != END
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn push<S: Simd>(&mut self, cell: usize, samples: Mask<S>, z: F32<S>, id: i32) {
        let next = std::mem::replace(&mut self.heads[cell], self.stamps.len() as u32);
        self.stamps.push(Stamp { depth: z.to_array(), samples: samples.bits() as u16, id, next });
    }

    /// Takes each sample's nearest triangle out of a cell's list, and gives their ids.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn peel<S: Simd>(&mut self, simd: S, cell: usize, order: &Order) -> [i32; LANES] {
        if !self.covers(cell) {
            return [EMPTY; LANES];
        }
        let (mut layer, mut at) =
            (Cell { depth: f32::MIN.lanes(simd), ids: I32::splat(simd, EMPTY) }, self.heads[cell]);
        while let Some(stamp) = self.stamps.get(at as usize) {
            let z = F32::load(simd, &stamp.depth);
            let nearer = layer.test(Mask::from_bits(simd, stamp.samples.into()), z, stamp.id, order);
            layer = layer.with(nearer, z, stamp.id);
            at = stamp.next;
        }

        // Link the stamps that have samples left into a new list.
        let mut at = std::mem::replace(&mut self.heads[cell], END);
        while let Some(stamp) = self.stamps.get_mut(at as usize) {
            stamp.samples &= !layer.ids.simd_eq(stamp.id).to_bitmask() as u16;
            let next = stamp.next;
            if stamp.samples != 0 {
                stamp.next = std::mem::replace(&mut self.heads[cell], at);
            }
            at = next;
        }
        layer.ids.to_array()
    }
}
