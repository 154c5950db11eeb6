//! Sorting a packet's triangles by the kernel that suits their shape, and dropping the hidden ones.

use fearless_simd::prelude::*;

use crate::geometry::boxes::Entry;
use crate::geometry::screen::{Rects, SUBPIXELS};
use crate::lanes::ints::{SetBits, max_int, min_int, most_of};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES, Mask};
use crate::visibility::buffer::DepthBuffer;

/// An edge function is at most twice the area of the box around its triangle's windows. Up to this
/// area in fixed point, it fits in 32 bits.
const SHORT_AREA: f32 = (1 << 29) as f32;

/// A tiny triangle is less than this many pixels each way, and it takes this many to be worth their kernel.
const TINY: f32 = 4.0;
const ENOUGH_TINY: u32 = 3;

/// A sliver is less than this many pixels thick.
const THIN: f32 = 2.9;

/// From this many samples in its box, a triangle is worth an occlusion test of its own.
const MIDDLING: i32 = 400;

/// Up to this many pixels, walking a whole box is faster than sorting its patches.
const SMALL: i32 = 768;

/// An entry with more pixels than this has a loose box, so each of its packets is tested again.
const LOOSE: i32 = 400;

/// A packet's lanes, by the kernel that draws them.
pub(crate) struct Shapes {
    pub(crate) tiny: u64,
    pub(crate) slivers: u64,
    pub(crate) small: u64,
    /// Drawn as small ones are.
    middling: u64,
    pub(crate) large: u64,
}

impl Shapes {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new<S: Simd>(
        lanes: u64,
        fixed: &Rects<S>,
        rects: &Rects<S>,
        area: F32<S>,
        samples: usize,
    ) -> Self {
        let [width, height] = each!(k in 0 1 => F32::from_int(fixed.reach()[k]));
        let length = width.max(height);
        let tiny = lanes & length.lt(TINY * SUBPIXELS).bits();
        let tiny = if tiny.count_ones() >= ENOUGH_TINY || tiny == lanes { tiny } else { 0 };
        if tiny == lanes {
            return Self { tiny, slivers: 0, small: 0, middling: 0, large: 0 };
        }

        let [across, down] = each!(k in 0 1 => rects.reach()[k] + 1);
        let thickness = area.abs() / (length * SUBPIXELS);
        let mut slivers = lanes & !tiny & thickness.lt(THIN).bits();
        if slivers != 0 {
            // Their kernel takes as long for one as for sixteen. Both costs count a window's samples.
            let (mask, steps) = (Mask::from_bits(area.simd(), slivers), max_int(across, down));
            let boxes = min_int(((across + 7) & !7) * down, steps * 16) + 24;
            let boxes = (boxes & mask.0.to_vector()).reduce_sum();
            if boxes < most_of(mask, steps) * (32 + 24 * thickness.most(mask) as i32) + 160 {
                slivers = 0;
            }
        }

        let (rest, pixels) = (lanes & !tiny & !slivers, across * down);
        let short = ((width + 8.0 * SUBPIXELS) * (height + 8.0 * SUBPIXELS)).le(SHORT_AREA);
        let large = rest & !(short.0 & pixels.simd_le(SMALL)).to_bitmask();
        let middling = rest & !large & pixels.simd_gt(MIDDLING >> samples.ilog2()).to_bitmask();
        Self { tiny, slivers, small: rest & !large & !middling, middling, large }
    }

    /// Makes the buffer ready for the tiny, small and middling triangles. Drops those that are hidden,
    /// and shrinks the others' boxes to where they may be seen.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn uncover<S: Simd>(
        &mut self,
        buffer: &mut DepthBuffer,
        entry: &Entry,
        fixed: &mut Rects<S>,
        rects: &Rects<S>,
        nearest: F32<S>,
    ) {
        let left = uncover_together(buffer, entry, fixed, rects, nearest, self.tiny | self.small);
        (self.tiny, self.small) = (self.tiny & left, self.small & left);
        for lane in SetBits(std::mem::take(&mut self.middling)) {
            let (simd, lane) = (nearest.simd(), lane % LANES);
            if let Some(rect) = buffer.exposed(simd, rects.lane(lane), nearest.0[lane].min(entry.nearest)) {
                buffer.touch(simd, rect.patches());
                fixed.shrink(Mask::from_bits(simd, 1 << lane), rect);
                self.small |= 1 << lane;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn is_empty(&self) -> bool {
        self.tiny | self.slivers | self.small | self.middling | self.large == 0
    }
}

/// The same for some lanes as one. Gives them back, unless all are hidden.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn uncover_together<S: Simd>(
    buffer: &mut DepthBuffer,
    entry: &Entry,
    fixed: &mut Rects<S>,
    rects: &Rects<S>,
    nearest: F32<S>,
    lanes: u64,
) -> u64 {
    if lanes == 0 {
        return 0;
    }
    let (simd, [width, height]) = (nearest.simd(), entry.rect.size());
    let mask = Mask::from_bits(simd, lanes);
    let mut rect = rects.union(mask);
    if width * height > LOOSE {
        let Some(exposed) = buffer.exposed(simd, rect, nearest.most(mask)) else { return 0 };
        fixed.shrink(mask, exposed);
        rect = exposed;
    }
    buffer.touch(simd, rect.patches());
    lanes
}
