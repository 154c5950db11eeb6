//! A tile's visibility buffer: each sample's depth and triangle, and a coarse depth over them.

use crate::geometry::samples::Pattern;
use crate::geometry::screen::{Rect, TILE};
use crate::lanes::gather::join;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand, SetBits};
use crate::visibility::record::{Judge, Records};

use fearless_simd::{f32x4, i32x4, prelude::*};

/// The id of a sample that shows the background.
pub(crate) const EMPTY: i32 = -1;

/// The order of a tile's triangles, which settles ties in depth.
#[derive(Clone, Copy)]
pub(crate) struct Order<'a> {
    pub(crate) records: &'a Records,
    pub(crate) shaders: &'a dyn Judge,
}

impl Order<'_> {
    fn is_earlier(self, a: i32, b: i32) -> bool {
        let key = |id| {
            let line = self.records.get(id);
            (self.shaders.rank(line), line.draw(), line.primitive())
        };
        key(a) < key(b)
    }
}

/// Sixteen samples.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Cell {
    pub(crate) depth: [f32; LANES],
    pub(crate) ids: [i32; LANES],
}

impl Cell {
    pub(crate) const CLEAR: Self = Self { depth: [f32::MIN; LANES], ids: [EMPTY; LANES] };

    /// The depth test: the `covered` samples where triangle `id` is closer, or as close and earlier.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn test<S: Simd>(&self, covered: Mask<S>, z: F32<S>, id: i32, order: Order) -> Mask<S> {
        let depth = F32::load(z.simd(), &self.depth);
        let (closer, tied) = (covered & z.gt(depth), covered & z.eq(depth));
        if tied.any() {
            closer | Mask::from_bits(z.simd(), self.ties_won(tied.bits(), id, order))
        } else {
            closer
        }
    }

    /// Triangles arrive nearest cluster first, so their order has to be looked up.
    #[cold]
    fn ties_won(&self, tied: u64, id: i32, order: Order) -> u64 {
        let wins = |&lane: &usize| self.ids[lane] != EMPTY && order.is_earlier(id, self.ids[lane]);
        SetBits(tied).filter(wins).map(|lane| 1 << lane).sum()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn write<S: Simd>(&mut self, samples: Mask<S>, z: F32<S>, id: i32) {
        let simd = z.simd();
        self.depth = samples.select(z, F32::load(simd, &self.depth)).to_array();
        self.ids = samples.0.select(I32::splat(simd, id), I32::load_array_ref(simd, &self.ids)).to_array();
    }
}

/// Where a tile's cells are. Rows have a spare cell, or they would all share one cache set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub(crate) shift: [u32; 2],
    pub(crate) stride: usize,
}

impl Layout {
    pub(crate) const fn new(pattern: &Pattern) -> Self {
        Self { shift: pattern.shift, stride: (TILE >> pattern.shift[0]) as usize + 1 }
    }

    pub(crate) fn len(&self) -> usize {
        self.stride * (TILE >> self.shift[1]) as usize
    }

    /// The first cell that `rect` touches, and how many it touches across and down.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn cells(&self, rect: Rect) -> (usize, [usize; 2]) {
        let [x, y] = each!(k in 0 1 => (rect.low[k] >> self.shift[k]) as usize);
        let [right, bottom] = each!(k in 0 1 => (rect.high[k] >> self.shift[k]) as usize);
        (y * self.stride + x, [right - x + 1, bottom - y + 1])
    }

    /// The `k`th cell of the block whose first is `first`. A block has one for each sample.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn in_block(&self, first: usize, k: usize) -> usize {
        let across = 2 - self.shift[0];
        first + (k >> across) * self.stride + (k & ((1 << across) - 1))
    }
}

/// A tile's samples.
pub(crate) struct DepthBuffer {
    pub(crate) cells: Vec<Cell>,
    pub(crate) layout: Layout,
    /// The patches that have been cleared. The others show the background, whatever they hold.
    pub(crate) open: u64,
    /// No sample of a patch will end up farther than this.
    farthest: [f32; 64],
    /// The patches that may have been drawn to since `farthest` was worked out.
    stale: u64,
}

impl Default for DepthBuffer {
    fn default() -> Self {
        Self { cells: Vec::new(), layout: Layout::default(), open: 0, farthest: [f32::MIN; 64], stale: 0 }
    }
}

impl DepthBuffer {
    pub(crate) fn reset(&mut self, pattern: &Pattern) {
        let (mut cells, layout) = (std::mem::take(&mut self.cells), Layout::new(pattern));
        cells.resize(layout.len(), Cell::CLEAR);
        *self = Self { cells, layout, ..Self::default() };
    }

    /// Makes `patches` ready to be drawn to.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn open(&mut self, patches: u64) {
        for patch in SetBits(patches & !self.open) {
            let (first, [across, down]) = self.layout.cells(Rect::patch(patch));
            for row in 0..down {
                self.cells[first + row * self.layout.stride..][..across].fill(Cell::CLEAR);
            }
        }
        self.open |= patches;
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn mark_stale(&mut self, patches: u64) {
        self.stale |= patches;
    }

    /// Whether something no nearer than `nearest` would be hidden in all of `patches`.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn hides_all<S: Simd>(&mut self, simd: S, patches: u64, nearest: f32) -> bool {
        let doubtful = patches & !self.known_to_hide(simd, nearest);
        if doubtful & !self.stale != 0 {
            return false;
        }
        for patch in SetBits(doubtful) {
            self.refresh(simd, 1 << patch);
            if self.farthest[patch] <= nearest {
                return false;
            }
        }
        true
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn known_to_hide<S: Simd>(&self, simd: S, nearest: f32) -> u64 {
        self.hidden(&[nearest.lanes(simd); 4])
    }

    /// The patches that are known to hide something no nearer than a depth for each.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn hidden<S: Simd>(&self, nearest: &PerPatch<S>) -> u64 {
        let (rows, _) = self.farthest.as_chunks();
        patch_set(each!(k in 0 1 2 3 => F32::load(nearest[k].simd(), &rows[k]).gt(nearest[k])))
    }

    /// Notes that `patches` will be covered by something no farther than a depth for each.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn promise<S: Simd>(&mut self, patches: u64, farthest: &PerPatch<S>) {
        let (rows, _) = self.farthest.as_chunks_mut();
        each!(k in 0 1 2 3 => {
            let simd = farthest[k].simd();
            let old = F32::load(simd, &rows[k]);
            rows[k] = Mask::from_bits(simd, patches >> (16 * k)).select(farthest[k].max(old), old).to_array();
        });
    }

    /// Brings what is known of `patches` up to date.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn refresh<S: Simd>(&mut self, simd: S, patches: u64) {
        for patch in SetBits(patches & self.stale) {
            let (first, [across, down]) = self.layout.cells(Rect::patch(patch));
            let mut least = F32::load(simd, &self.cells[first].depth);
            for row in 0..down {
                for cell in &self.cells[first + row * self.layout.stride..][..across] {
                    least = least.min(F32::load(simd, &cell.depth));
                }
            }
            self.farthest[patch] = self.farthest[patch].max(least.0.reduce_min());
        }
        self.stale &= !patches;
    }
}

/// A value for each patch of a tile, in rows.
pub(crate) type PerPatch<S> = [F32<S>; 4];

#[cfg_attr(optimized, inline(always))]
pub(crate) fn patch_set<S: Simd>(masks: [Mask<S>; 4]) -> u64 {
    masks[0].bits() | masks[1].bits() << 16 | masks[2].bits() << 32 | masks[3].bits() << 48
}

/// A block's ids with a pixel in each lane, for each sample; `cells` gives those of its `k`th cell.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn by_sample<'a, S: Simd, const N: usize>(
    simd: S,
    cells: impl Fn(usize) -> &'a [i32; LANES],
) -> [I32<S>; N] {
    let mut planes = [I32::load_array_ref(simd, cells(0)); N];
    for (sample, plane) in planes.iter_mut().enumerate() {
        if N == 4 {
            let rows: [f32x4<S>; 4] =
                each!(k in 0 1 2 3 => i32x4::from_slice(simd, &cells(k)[4 * sample..][..4]).bitcast());
            *plane = join(rows).to_bits();
        } else if N == LANES {
            *plane = I32::from_fn(simd, |pixel| cells(pixel)[sample]);
        }
    }
    planes
}
