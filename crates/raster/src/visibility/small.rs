//! Small triangles: one at a time, over the samples in its box.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::{Rect, SUBPIXELS, TILE};
use crate::lanes::ints::SetBits;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::depth::{DepthTest, Outcome, unless, window_grid, window_rows};
use crate::visibility::setup::Setup;

/// Draws triangles in columns of windows.
#[simd]
#[inline(never)]
pub(crate) fn draw_boxes<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    setup: &Setup<S>,
    lanes: u64,
) -> Outcome {
    let (mut outcome, [columns, rows], tall) = (Outcome::default(), window_grid(simd), window_rows::<S>());
    let steps = each!(axis in 0 1 => each!(k in 0 1 2 => setup.normals[axis][k] << 4));
    for (plane, position) in buffer.planes() {
        let start = setup.start(position);
        for lane in SetBits(lanes & start.rects.filled()) {
            let lane = lane % LANES;
            let (Rect { low, high }, facet) = (start.rects.lane(lane), setup.facet(lane));
            let [right, down] =
                each!(axis in 0 1 => each!(k in 0 1 2 => I32::splat(simd, steps[axis][k][lane])));
            let [top, bottom] = each!(k in 0 1 => [low, high][k][1] as usize % TILE as usize);
            let (mut test, mut column) = (DepthTest::new(simd, facet.id), low[0]);
            while column <= high[0] {
                let columns = columns + (column - low[0]);
                let mut edges =
                    each!(k in 0 1 2 => columns * right[k] + rows * down[k] + start.edges[k][lane]);
                let [x, mut y] =
                    each!(k in 0 1 => F32::from_int([columns, rows][k] << 8) + start.from_anchor[k].0[lane]);
                for window in
                    plane.0[..bottom + tall].get_mut(top..).unwrap_or_default().chunks_exact_mut(tall)
                {
                    test.draw(
                        window,
                        column as usize,
                        unless(edges[0] | edges[1] | edges[2], facet.depth(x, y)),
                    );
                    edges = each!(k in 0 1 2 => edges[k] + down[k] * tall as i32);
                    y = y + tall as f32 * SUBPIXELS;
                }
                column += 8;
            }
            outcome.add(test.outcome(lane, true));
        }
    }
    outcome
}
