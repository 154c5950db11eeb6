//! Groups: the samples of a pixel that show one triangle, which is shaded once for them all.

use fearless_simd::prelude::*;

use crate::geometry::samples::Pattern;
use crate::geometry::screen::{BLOCK, PATCH, TILE};
use crate::lanes::ints::{lane_grid, max_int, negative};
use crate::lanes::level::Simd;
use crate::lanes::run::{PairWriter, runs};
use crate::lanes::vector::{F32, I32, LANES, Mask, Stored};
use crate::visibility::ties::EMPTY;

/// Blocks in a row of a tile.
pub(crate) const ACROSS: usize = (TILE / BLOCK) as usize;

/// The rows of pixels that are shaded before they are encoded: one row of patches, and its blocks.
pub(crate) const BAND: usize = PATCH as usize;
pub(crate) const BLOCKS: usize = BAND / BLOCK as usize * ACROSS;

/// A block's first pixel in its band.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn corner(block: usize) -> [usize; 2] {
    [block % ACROSS * BLOCK as usize, block % BLOCKS / ACROSS * BLOCK as usize]
}

/// Sixteen groups, each in one integer. From the lowest bits up: its lane and its block, its count
/// of samples, and the sums of their x and of their y.
#[derive(Clone, Copy)]
pub(crate) struct Groups<S: Simd, const N: usize>(pub(crate) I32<S>);

const COUNT: u32 = (LANES * BLOCKS).ilog2();
const SUMS: [u32; 2] = [COUNT + 5, COUNT + 12];

impl<S: Simd, const N: usize> Groups<S, N> {
    /// The pixels of a block.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn pixels(simd: S, block: usize) -> I32<S> {
        lane_grid::<S, 16>(simd)[0] + (block * LANES) as i32
    }

    /// Those that `sample` of some [`pixels`](Self::pixels) is in, and the lanes where it is the first
    /// of one. `planes` has their ids for each sample.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(pixels: I32<S>, planes: &[I32<S>; N], sample: usize) -> (Self, Mask<S>) {
        let term = |sample: usize| {
            let [x, y] = Pattern::of(N).positions[sample];
            1 << COUNT | x << SUMS[0] | y << SUMS[1]
        };
        let ids = planes[sample];
        let (mut groups, mut taken) = (pixels + term(sample), ids.simd_eq(EMPTY));
        for (other, plane) in planes.iter().enumerate() {
            if other < sample {
                taken |= ids.simd_eq(*plane);
            } else if other > sample {
                groups += ids.simd_eq(*plane).to_vector() & term(other);
            }
        }
        (Self(groups), Mask(!taken))
    }

    /// The fraction of its pixel that each has.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn share(self) -> F32<S> {
        F32::from_int((self.0 >> COUNT) & 31) * (1.0 / N as f32)
    }

    /// Where to shade each, in a band whose first pixel is `origin`.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn points(self, origin: [i32; 2], centroid: bool) -> [F32<S>; 2] {
        let pixel = [(self.0 & 3) | (self.0 >> 2) & 60, (self.0 >> 2) & 3 | (self.0 >> 6) & 4];
        let centre = each!(k in 0 1 => F32::from_int(pixel[k]) + (origin[k] as f32 + 0.5));
        if N == 1 || !centroid {
            return centre;
        }
        let count = F32::from_int((self.0 >> COUNT) & 31);
        let (scale, partial) = ((1.0 / 16.0) / count, count.lt(N as f32));
        each!(k in 0 1 => {
            let mean = F32::from_int((self.0 >> SUMS[k]) & 127) * scale;
            partial.select(centre[k] + (mean - 0.5), centre[k])
        })
    }
}

/// Notes the shares of a mixed block's pixels, and queues all but their first groups. Gives those
/// groups' triangles.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn divide<S: Simd, const N: usize>(
    simd: S,
    block: usize,
    planes: &[I32<S>; N],
    shares: &mut Stored<2>,
    queue: &mut PairWriter,
) -> I32<S> {
    let pixels = Groups::<S, N>::pixels(simd, block);
    for run in runs(simd) {
        let (pixels, mut part, mut empty) = (run.ints(&pixels), *planes, I32::splat(simd, 0));
        for (part, plane) in part.iter_mut().zip(planes) {
            *part = run.ints(plane);
            empty -= *part >> 31;
        }
        let (groups, lanes) = Groups::new(pixels, &part, 0);
        run.set(&mut shares.0[0], lanes.select(groups.share(), 0.0));
        run.set(&mut shares.0[1], F32::from_int(empty) * (1.0 / N as f32));
        // Unrolled, the planes stay in registers.
        if N == 4 {
            each!(sample in 1 2 3 => enqueue(queue, pixels, &part, sample % N));
        } else {
            for sample in 1..N {
                enqueue(queue, pixels, &part, sample);
            }
        }
    }
    // If no first sample shows a triangle, any other is shaded for nothing.
    let mut ids = planes[0];
    if negative(ids) == 0xffff {
        for &plane in planes {
            ids = max_int(ids, plane);
        }
    }
    ids
}

#[cfg_attr(optimized, inline(always))]
fn enqueue<S: Simd, const N: usize>(
    queue: &mut PairWriter,
    pixels: I32<S>,
    planes: &[I32<S>; N],
    sample: usize,
) {
    let (groups, lanes) = Groups::new(pixels, planes, sample);
    queue.push(lanes, [groups.0, planes[sample]]);
}
