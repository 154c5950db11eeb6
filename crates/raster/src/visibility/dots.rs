//! Tiny triangles and slivers: several at once, each in its own lane.
//!
//! They cover so few of the samples in any window that it is quicker to list those samples first,
//! and to test their depths one by one. In the list, each has its word in the plane times sixteen
//! plus its lane, and its depth.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::{SUBPIXELS, TILE};
use crate::lanes::ints::{lane_grid, max_int, min_int};
use crate::lanes::level::Simd;
use crate::lanes::run::{Pairs, runs};
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::depth::{Outcome, Plane, STRIDE};
use crate::visibility::setup::Setup;
use crate::visibility::strips::Strips;

/// From a listed sample to the next one across, and down.
const STRIDES: [i32; 2] = [LANES as i32, (LANES * STRIDE) as i32];

/// Tests and writes the samples in a list, and empties it.
#[inline(never)]
fn draw_dots(plane: &mut Plane, dots: &mut Pairs, ids: &[i32; LANES]) -> Outcome {
    let (words, mut outcome) = (plane.0.as_flattened_mut().as_flattened_mut(), Outcome::default());
    let (count, [places, depths]) = dots.take();
    for (&place, &z) in places[..count].iter().zip(depths) {
        let (word, z) = (place as u32 as usize / LANES, f32::from_bits(z as u32));
        let Some([depth, .., id]) = words.get_mut(word..word + STRIDE / 2 + 1) else { continue };
        let (lane, closer) = (place as usize % LANES, z > *depth);
        if z == *depth {
            std::hint::cold_path();
            outcome.tied |= 1 << lane;
        }
        // Which pass follows no pattern, so a branch would often be mispredicted.
        *id = f32::from_bits(std::hint::select_unpredictable(closer, ids[lane] as u32, id.to_bits()));
        (*depth, outcome.seen) = (if closer { z } else { *depth }, outcome.seen | closer);
    }
    outcome
}

/// Draws triangles whose boxes are no larger than the margin of a plane.
#[simd]
#[inline(never)]
pub(crate) fn draw_tiny<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    dots: &mut Pairs,
    setup: &Setup<S>,
    lanes: u64,
) -> Outcome {
    let mut outcome = Outcome::default();
    for (plane, position) in buffer.planes() {
        let (start, mut writer) = (setup.start(position), dots.writer());
        let idle = Mask::from_bits(simd, !(lanes & start.rects.filled())).0.to_vector();
        let ([across, down], low) = (start.rects.reach(), start.rects.low);
        let [across, down] = each!(k in 0 1 => ([across, down][k] | idle).reduce_max() + 1);
        let places = low[0] * STRIDES[0] + low[1] * STRIDES[1] + lane_grid::<S, 16>(simd)[0];
        for run in runs(simd) {
            let [right, below] =
                each!(axis in 0 1 => each!(k in 0 1 2 => run.ints(&setup.normals[axis][k]) << 4));
            let [slope_x, slope_y, base, nearest] = each!(k in 0 1 2 3 => run.floats([&setup.slope[0], &setup.slope[1], &setup.anchor[2], &setup.nearest][k].array()));
            let [left, mut y] = each!(k in 0 1 => run.floats(start.from_anchor[k].array()));
            let (mut row_edges, mut row_places) =
                (each!(k in 0 1 2 => run.ints(&start.edges[k])), run.ints(&places));
            for _ in 0..down {
                let (mut edges, mut places, mut x, row_depth) =
                    (row_edges, row_places, left, y * slope_y + base);
                for _ in 0..across {
                    let covered = (edges[0] | edges[1] | edges[2] | run.ints(&idle)).simd_gt(-1);
                    writer.push(Mask(covered), [places, (x * slope_x + row_depth).min(nearest).to_bits()]);
                    edges = each!(k in 0 1 2 => edges[k] + right[k]);
                    (x, places) = (x + SUBPIXELS, places + STRIDES[0]);
                }
                row_edges = each!(k in 0 1 2 => row_edges[k] + below[k]);
                (y, row_places) = (y + SUBPIXELS, row_places + STRIDES[1]);
            }
        }
        drop(writer);
        outcome.add(draw_dots(plane, dots, &setup.ids));
    }
    outcome
}

/// Draws slivers. Each steps along its length, and tries the few samples across its strip.
#[simd]
#[inline(never)]
pub(crate) fn draw_slivers<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    dots: &mut Pairs,
    setup: &Setup<S>,
    strips: &Strips<S>,
    lanes: u64,
) -> Outcome {
    // These may wrap around. Near the sliver the true values are small, and so come out right.
    let ([a, b], [x, y]) = (&setup.normals, &setup.corners);
    let at_tile = each!(k in 0 1 2 => {
        ((setup.bias[k] - a[k] * (x[k] & 15) - b[k] * (y[k] & 15)) >> 4) - a[k] * (x[k] >> 4) - b[k] * (y[k] >> 4)
    });
    let normals = each!(k in 0 1 2 => strips.turned([a[k], b[k]]));
    let strides = strips.turned(each!(k in 0 1 => I32::splat(simd, STRIDES[k])));
    let (slope, anchor) =
        (strips.turned_floats(setup.slope), strips.turned_floats([setup.anchor[0], setup.anchor[1]]));
    // The anchor's depth goes with y, whichever way that lies, so that this rounds as a facet does.
    let base = strips.turned_floats([0.0.lanes(simd), setup.anchor[2]]);
    let idle = Mask::from_bits(simd, !lanes).0.to_vector();
    let (rise, tries) = ((strips.slope * 65536.0).truncate(), (strips.width.truncate() | idle) + 1);

    let mut outcome = Outcome::default();
    for (plane, position) in buffer.planes() {
        let position = strips.turned(each!(k in 0 1 => I32::splat(simd, position[k])));
        let first = max_int((strips.ends[0] + 255 - (position[0] << 4)) >> 8, 0);
        let last = (min_int((strips.ends[1] - (position[0] << 4)) >> 8, TILE - 1) - first) | idle;
        let start = (first << 4) + position[0];
        let edges = each!(k in 0 1 2 => at_tile[k] + normals[k][0] * start + normals[k][1] * position[1]);
        // The strip's low side in 65,536ths of a sample, such that the whole part is the first to try.
        let side = strips.low_side(F32::from_int(start) / 16.0) - F32::from_int(position[1]) / 16.0;
        let side = (side.clamp(-256.0, 256.0) * 65536.0).truncate() + 65535;
        let from_anchor = each!(k in 0 1 => F32::from_int([start, position[1]][k] << 4) - anchor[k]);
        let places = first * strides[0] + lane_grid::<S, 16>(simd)[0];

        let mut writer = dots.writer();
        for run in runs(simd) {
            let [along, across] = each!(axis in 0 1 => each!(k in 0 1 2 => run.ints(&normals[k][axis]) << 4));
            let [slope, base, from_anchor] = each!(field in 0 1 2 => each!(k in 0 1 => run.floats([&slope, &base, &from_anchor][field][k].array())));
            let (strides, nearest) =
                (each!(k in 0 1 => run.ints(&strides[k])), run.floats(setup.nearest.array()));
            let steps = run.ints(&last).reduce_max() + 1;
            let (tries, edges) = (run.ints(&tries).reduce_max(), each!(k in 0 1 2 => run.ints(&edges[k])));
            let (mut row_edges, mut side, mut u) = (edges, run.ints(&side), from_anchor[0]);
            let (mut left, mut row_places) = (run.ints(&last), run.ints(&places));
            for _ in 0..steps {
                let column = min_int(max_int(side >> 16, 0), TILE);
                let mut edges = each!(k in 0 1 2 => row_edges[k] + across[k] * column);
                let (mut places, mut v) =
                    (row_places + column * strides[1], F32::from_int(column << 8) + from_anchor[1]);
                let (row_depth, mut tried) = (u * slope[0] + base[0], 1);
                loop {
                    let covered = (edges[0] | edges[1] | edges[2] | left).simd_gt(-1);
                    writer.push(
                        Mask(covered),
                        [places, (row_depth + (v * slope[1] + base[1])).min(nearest).to_bits()],
                    );
                    if tried >= tries {
                        break;
                    }
                    edges = each!(k in 0 1 2 => edges[k] + across[k]);
                    (places, v, tried) = (places + strides[1], v + SUBPIXELS, tried + 1);
                }
                row_edges = each!(k in 0 1 2 => row_edges[k] + along[k]);
                (side, left, u, row_places) =
                    (side + run.ints(&rise), left - 1, u + SUBPIXELS, row_places + strides[0]);
            }
        }
        drop(writer);
        outcome.add(draw_dots(plane, dots, &setup.ids));
    }
    outcome
}
