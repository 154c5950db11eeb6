//! Small triangles and points: one at a time, over the samples in its box.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::{Rect, Rects, SUBPIXELS, TILE};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, SetBits, lane_grid};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::depth::{DepthTest, MISSED};
use crate::visibility::setup::{Setup, WHOLE_TILE};
use crate::visibility::ties::Order;

/// Draws triangles in windows of eight by two samples, and tells whether any was seen.
#[simd]
#[inline(never)]
pub(crate) fn draw_boxes<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    setup: &Setup<S>,
    lanes: u64,
    order: &Order,
) -> bool {
    let (mut test, [columns, rows]) = (DepthTest::new(simd, order), lane_grid::<S, 8>(simd));
    let [right, down] = each!(axis in 0 1 => each!(k in 0 1 2 => setup.normals[axis][k] << [7, 5][axis]));
    for (plane, position) in buffer.planes() {
        let start = setup.start(position);
        for lane in SetBits(lanes & start.rects.filled()) {
            let lane = lane % LANES;
            let (Rect { low, high }, facet) = (start.rects.lane(lane), setup.facet(lane));
            let mut top_edges = each!(k in 0 1 2 => {
                (columns << 4) * setup.normals[0][k][lane] + (rows << 4) * setup.normals[1][k][lane] + start.edges[k][lane]
            });
            let [mut x, top] =
                each!(k in 0 1 => F32::from_int([columns, rows][k] << 8) + start.from_anchor[k].0[lane]);
            let Some(rows) = plane.0.get_mut(low[1] as usize..high[1] as usize + 2) else { continue };
            let mut column = low[0];
            loop {
                let (mut edges, mut y) = (top_edges, top);
                for pair in rows.as_chunks_mut::<2>().0 {
                    let outside = Mask((edges[0] | edges[1] | edges[2]).simd_lt(0));
                    test.draw(pair, column as usize, outside.select(MISSED, facet.depth(x, y)), facet.id);
                    edges = each!(k in 0 1 2 => edges[k] + down[k][lane]);
                    y = y + 2.0 * SUBPIXELS;
                }
                column += 8;
                if column > high[0] {
                    break;
                }
                top_edges = each!(k in 0 1 2 => top_edges[k] + right[k][lane]);
                x = x + 8.0 * SUBPIXELS;
            }
        }
    }
    test.passed()
}

/// Draws upright rectangles of one depth each, in windows of four by four samples.
#[simd]
#[inline(never)]
pub(crate) fn draw_squares<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    fixed: &Rects<S>,
    (z, ids): (&F32<S>, &I32<S>),
    lanes: u64,
    order: &Order,
) -> bool {
    let (mut test, [columns, rows]) = (DepthTest::new(simd, order), lane_grid::<S, 4>(simd));
    for (plane, position) in buffer.planes() {
        let rects = fixed.pixels(Rect::square(position, 1), WHOLE_TILE);
        for lane in SetBits(lanes & rects.filled()) {
            let (Rect { low, high }, z, id) = (rects.lane(lane), z.0[lane % LANES], ids[lane % LANES]);
            let [mut x, mut y] = low;
            while let Some(window) = plane.0[y as usize % TILE as usize..].first_chunk_mut::<4>() {
                let outside = Mask(columns.simd_gt(high[0] - x) | rows.simd_gt(high[1] - y));
                test.draw(window, x as usize, outside.select(MISSED, z), id);
                if x + 4 <= high[0] {
                    x += 4;
                } else if y + 4 <= high[1] {
                    (x, y) = (low[0], y + 4);
                } else {
                    break;
                }
            }
        }
    }
    test.passed()
}
