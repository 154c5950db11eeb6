//! Tiny triangles and slivers: sixteen at once, each in its own lane.
//!
//! They cover so few of the samples in any window that it is quicker to find those samples first,
//! and to test their depths one by one.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::{SUBPIXELS, TILE};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand, SetBits, max_int, min_int, most_of, negative};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::depth::{Plane, STRIDE};
use crate::visibility::setup::Setup;
use crate::visibility::strips::Strips;
use crate::visibility::ties::Order;

/// Steps whose samples are tested together, so that the end of that loop is seldom mispredicted.
const STEPS: usize = 4;

/// Covered samples that wait for the depth test.
struct Dots<'a> {
    /// Each one's word in its plane.
    places: [[i32; LANES]; STEPS],
    depths: [[f32; LANES]; STEPS],
    ids: &'a [i32; LANES],
    order: &'a Order<'a>,
}

impl Dots<'_> {
    /// Tests and writes those that are `covered`, and tells whether any passed.
    #[cfg_attr(optimized, inline(always))]
    fn draw(&self, plane: &mut Plane, covered: u64) -> bool {
        let (words, mut passed) = (plane.0.as_flattened_mut().as_flattened_mut(), false);
        for dot in SetBits(covered) {
            let (place, z) =
                (self.places.as_flattened()[dot] as u32 as usize, self.depths.as_flattened()[dot]);
            let Some([depth, .., holder]) = words.get_mut(place..=place + STRIDE / 2) else { continue };
            if z >= *depth {
                let id = self.ids[dot % LANES];
                if z > *depth || self.order.wins(id, holder.to_bits() as i32) {
                    (*depth, *holder, passed) = (z, f32::from_bits(id as u32), true);
                }
            }
        }
        passed
    }
}

/// Draws triangles whose boxes are at most [`MARGIN`] pixels each way, and tells whether any was seen.
#[simd]
#[inline(never)]
pub(crate) fn draw_tiny<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    setup: &Setup<S>,
    lanes: u64,
    order: &Order,
) -> bool {
    let mut dots = Dots { places: [[0; _]; _], depths: [[0.0; _]; _], ids: &setup.ids, order };
    let [right, down] = each!(axis in 0 1 => each!(k in 0 1 2 => setup.normals[axis][k] << 4));
    let mut passed = false;
    for (plane, position) in buffer.planes() {
        let start = setup.start(position);
        let lanes = lanes & start.rects.filled();
        let [across, rows] = each!(k in 0 1 => most_of(Mask::from_bits(simd, lanes), start.rects.reach()[k]));
        let (mut row_edges, mut y) = (start.edges, start.from_anchor[1]);
        let mut row_places = start.rects.low[1] * STRIDE as i32 + start.rects.low[0];
        let (mut covered, mut step) = (0, 0);
        for row in 0..rows + 1 {
            let (mut edges, mut x) = (row_edges, start.from_anchor[0]);
            let row_depth = y * setup.slope[1] + setup.anchor[2];
            for column in 0..across + 1 {
                covered |= (lanes & !negative(edges[0] | edges[1] | edges[2])) << (LANES * step);
                dots.places[step % STEPS] = (row_places + column).to_array();
                dots.depths[step % STEPS] = (x * setup.slope[0] + row_depth).min(setup.nearest).to_array();
                step += 1;
                if step == STEPS || (row, column) == (rows, across) {
                    passed |= dots.draw(plane, covered);
                    (covered, step) = (0, 0);
                }
                edges = each!(k in 0 1 2 => edges[k] + right[k]);
                x = x + SUBPIXELS;
            }
            row_edges = each!(k in 0 1 2 => row_edges[k] + down[k]);
            (y, row_places) = (y + SUBPIXELS, row_places + STRIDE as i32);
        }
    }
    passed
}

/// Draws slivers, and tells whether any was seen. Each steps along its length, and tries the few
/// samples across its strip.
#[simd]
#[inline(never)]
pub(crate) fn draw_slivers<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    setup: &Setup<S>,
    strips: &Strips<S>,
    lanes: u64,
    order: &Order,
) -> bool {
    let mut dots = Dots { places: [[0; _]; _], depths: [[0.0; _]; _], ids: &setup.ids, order };
    let tries = strips.width.most(Mask::from_bits(simd, lanes)) as usize + 1;

    // These may wrap around. Near the sliver the true values are small, and so come out right.
    let ([a, b], [x, y]) = (&setup.normals, &setup.corners);
    let at_tile = each!(k in 0 1 2 => {
        ((setup.bias[k] - a[k] * (x[k] & 15) - b[k] * (y[k] & 15)) >> 4) - a[k] * (x[k] >> 4) - b[k] * (y[k] >> 4)
    });
    let normals = each!(k in 0 1 2 => strips.turned([a[k], b[k]]));
    let [along, across] = each!(axis in 0 1 => each!(k in 0 1 2 => normals[k][axis] << 4));
    let strides = strips.turned([I32::splat(simd, 1), I32::splat(simd, STRIDE as i32)]);
    let (slope, anchor) =
        (strips.turned_floats(setup.slope), strips.turned_floats([setup.anchor[0], setup.anchor[1]]));
    // The anchor's depth goes with y, whichever way that lies, so that this rounds as a facet does.
    let base = strips.turned_floats([0.0.lanes(simd), setup.anchor[2]]);
    let rise = (strips.slope * 65536.0).truncate();

    let mut passed = false;
    for (plane, position) in buffer.planes() {
        let position = strips.turned(each!(k in 0 1 => I32::splat(simd, position[k])));
        let first = max_int((strips.ends[0] + 255 - (position[0] << 4)) >> 8, 0);
        let mut left = min_int((strips.ends[1] - (position[0] << 4)) >> 8, TILE - 1) - first;
        let steps = most_of(Mask::from_bits(simd, lanes), left) + 1;

        let start = (first << 4) + position[0];
        let mut row_edges =
            each!(k in 0 1 2 => at_tile[k] + normals[k][0] * start + normals[k][1] * position[1]);
        // The strip's low side in 65,536ths of a sample, such that the whole part is the first to try.
        let side = strips.low_side(F32::from_int(start) / 16.0) - F32::from_int(position[1]) / 16.0;
        let mut side = (side.clamp(-256.0, 256.0) * 65536.0).truncate() + 65535;
        let [mut u, v_start] = each!(k in 0 1 => F32::from_int([start, position[1]][k] << 4) - anchor[k]);
        let mut row_places = first * strides[0];

        let (mut covered, mut step) = (0, 0);
        for row in 0..steps {
            let column = min_int(max_int(side >> 16, 0), TILE);
            let mut edges = each!(k in 0 1 2 => row_edges[k] + across[k] * column);
            let (mut places, mut v) =
                (row_places + column * strides[1], F32::from_int(column << 8) + v_start);
            let (row_depth, live) = (u * slope[0] + base[0], lanes & !negative(left));
            for attempt in 0..tries {
                covered |= (live & !negative(edges[0] | edges[1] | edges[2])) << (LANES * step);
                dots.places[step % STEPS] = places.to_array();
                dots.depths[step % STEPS] =
                    (row_depth + (v * slope[1] + base[1])).min(setup.nearest).to_array();
                step += 1;
                if step == STEPS || (row + 1, attempt + 1) == (steps, tries) {
                    passed |= dots.draw(plane, covered);
                    (covered, step) = (0, 0);
                }
                edges = each!(k in 0 1 2 => edges[k] + across[k]);
                (places, v) = (places + strides[1], v + SUBPIXELS);
            }
            row_edges = each!(k in 0 1 2 => row_edges[k] + along[k]);
            (side, left, u, row_places) = (side + rise, left - 1, u + SUBPIXELS, row_places + strides[0]);
        }
    }
    passed
}
