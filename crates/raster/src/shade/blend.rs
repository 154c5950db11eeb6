//! Compositing a block's blended layers, front to back.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::{BLOCK, TILE};
use crate::lanes::level::Simd;
use crate::lanes::vector::{I32, LANES, Mask, Operand, Stored};
use crate::shade::batch::{Batch, Shaders};
use crate::shade::group::{Groups, corner};
use crate::visibility::cell::{CELLS_ACROSS, quarters};
use crate::visibility::depth::{Plane, load_window};
use crate::visibility::layers::MOST_LAYERS;
use crate::visibility::ties::{EMPTY, Order};
use crate::visibility::tile::Tile;

/// Below this, what shines through the layers so far cannot change a pixel.
const OPAQUE: f32 = 1.0 / 8192.0;

/// What is the same for all the tiles of a pass.
pub(crate) struct Finish<'a> {
    pub(crate) shaders: &'a dyn Shaders,
    pub(crate) background: [u8; 4],
    /// The same, premultiplied and linear.
    pub(crate) backdrop: [f32; 4],
    pub(crate) centroid: bool,
    /// Whether any draw is glass.
    pub(crate) glass: bool,
}

/// The `k`th cell of a block, in the band that starts at row `top`. A block has one for each sample.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn cell_of<const N: usize>(top: usize, block: usize, k: usize) -> usize {
    let [x, y] = corner(block);
    ((top + y) * N / 4 + k) * CELLS_ACROSS + x / BLOCK as usize
}

/// The ids of a block, with a pixel in each lane, for each sample.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn block_ids<S: Simd, const N: usize>(
    simd: S,
    planes: &[Plane],
    top: usize,
    block: usize,
) -> [I32<S>; N] {
    let (mut ids, [x, y]) = ([I32::splat(simd, EMPTY); N], corner(block));
    for (ids, plane) in ids.iter_mut().zip(&planes[..N]) {
        *ids = load_window(simd, &plane.0[(top + y) % TILE as usize..][..4], x)[1].to_bits();
    }
    ids
}

/// A block's premultiplied colours, from what each sample still lets through of each channel.
#[simd]
#[inline(never)]
pub(crate) fn composite<S: Simd, const N: usize>(
    simd: S,
    tile: &mut Tile,
    finish: &Finish,
    top: usize,
    block: usize,
) -> Stored<4> {
    let (order, origin) = (
        Order { records: &tile.records, judge: finish.shaders },
        [tile.origin[0], tile.origin[1] + top as i32],
    );
    let (zero, one) = (0.0.lanes(simd), 1.0.lanes(simd));
    let (mut through, mut sum, mut covered) = ([[one; N]; 3], [zero; 3], [zero; 3]);
    let (mut batch, mut shaded) = ([Batch::BLANK], [Stored([[0.0; LANES]; 4])]);
    for layer in 0..=MOST_LAYERS {
        let last = layer == MOST_LAYERS || !(0..N).any(|k| tile.layers.covers(cell_of::<N>(top, block, k)));
        let planes = if last {
            block_ids(simd, &tile.depth.planes, top, block)
        } else {
            let mut planes = [[EMPTY; LANES]; N];
            for k in 0..N {
                let ids = tile.layers.peel(simd, cell_of::<N>(top, block, k), &order);
                for ([sample, row], ids) in quarters(k, N).into_iter().zip(ids.as_chunks::<4>().0) {
                    planes[sample][4 * row..][..4].copy_from_slice(ids);
                }
            }
            let mut vectors = [I32::splat(simd, EMPTY); N];
            for (vector, plane) in vectors.iter_mut().zip(&planes) {
                *vector = I32::load_array_ref(simd, plane);
            }
            vectors
        };
        for sample in 0..N {
            let (groups, lanes) = Groups::new(Groups::<S, N>::pixels(simd, block), &planes, sample);
            if !lanes.any() {
                continue;
            }
            batch[0].set(planes[sample] | (!lanes.0).to_vector(), groups.points(origin, finish.centroid));
            finish.shaders.shade(simd.level(), &tile.records, &batch, &mut shaded);
            let color = each!(k in 0 1 2 3 => shaded[0].load(simd)[k].clamp(0.0, 1.0));
            let (mut opacity, mut glass) = ([if last { one } else { color[3] }; 3], zero.gt(0.0));
            if finish.glass && !last {
                finish.shaders.passes(simd.level(), &tile.records, &batch[0], &mut shaded[0]);
                let passes = shaded[0].load(simd);
                glass = passes[3].gt(0.0);
                opacity = each!(k in 0 1 2 => glass.select(1.0 - passes[k].clamp(0.0, 1.0), opacity[k]));
            }
            for (k, through) in through.iter_mut().enumerate() {
                let (mut reaching, mut stopped) = (zero, zero);
                for other in sample..N {
                    let same =
                        lanes & Mask(planes[other].simd_eq(planes[sample])) & through[other].gt(OPAQUE);
                    let (light, lost) =
                        (same.select(through[other], 0.0), same.select(through[other] * opacity[k], 0.0));
                    (reaching, stopped, through[other]) =
                        (reaching + light, stopped + lost, through[other] - lost);
                }
                sum[k] = sum[k] + color[k] * (glass.select(reaching, stopped) * (1.0 / N as f32));
                covered[k] = covered[k] + stopped * (1.0 / N as f32);
            }
        }
        let mut most = zero;
        for &left in through.as_flattened() {
            most = most.max(left);
        }
        if last || !most.gt(OPAQUE).any() {
            break;
        }
    }
    let [r, g, b] = each!(k in 0 1 2 => sum[k] + (1.0 - covered[k]) * finish.backdrop[k]);
    // Written so, the mean of equal channels is exact.
    let mean = covered[0] + ((covered[1] - covered[0]) + (covered[2] - covered[0])) * (1.0 / 3.0);
    Stored::new([r, g, b, (mean + (1.0 - mean) * finish.backdrop[3]).max(r.max(g).max(b).min(1.0))])
}
