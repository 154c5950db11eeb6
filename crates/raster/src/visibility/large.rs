//! Large triangles: sorted nearest first, and drawn by patches.

use std::collections::BinaryHeap;

use fearless_simd_macros::simd;

use crate::geometry::cluster::ordered_bits;
use crate::geometry::screen::{Rect, SUBPIXELS};
use crate::lanes::ints::SetBits;
use crate::lanes::level::Simd;
use crate::visibility::buffer::{DepthBuffer, rows_of};
use crate::visibility::careful::{Effect, draw_cells};
use crate::visibility::depth::{DepthTest, unless, window_grid, window_rows};
use crate::visibility::ties::Order;
use crate::visibility::triangle::Triangle;

/// Opaque triangles that wait until all that is nearer has been drawn, so that layers cost no
/// overdraw in any order.
#[derive(Default)]
pub(crate) struct Postponed {
    triangles: Vec<Triangle>,
    /// The depth of each, and its place in the list.
    queue: BinaryHeap<(i32, u32)>,
}

impl Postponed {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn push(&mut self, triangle: Triangle) {
        self.queue.push((ordered_bits(triangle.nearest()), self.triangles.len() as u32));
        self.triangles.push(triangle);
    }

    /// Draws those that reach as near as `depth`.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn draw_to<S: Simd>(&mut self, simd: S, depth: f32, buffer: &mut DepthBuffer, order: &Order) {
        while let Some(&(_, index)) = self.queue.peek().filter(|next| next.0 >= ordered_bits(depth)) {
            self.queue.pop();
            draw_large(simd, buffer, &self.triangles[index as usize], order);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.triangles.clear();
        self.queue.clear();
    }
}

#[simd]
#[inline(never)]
fn draw_large<S: Simd>(simd: S, buffer: &mut DepthBuffer, triangle: &Triangle, order: &Order) {
    let (facet, [a, b]) = (triangle.facet, triangle.normals);
    let [touched, whole] = triangle.patches(simd);
    if touched == 0 {
        return;
    }
    let mut seen = buffer.shows(simd, touched, &triangle.depths(simd, true));
    if seen & whole != 0 {
        seen &= !buffer.cover(seen & whole, &facet, &triangle.depths(simd, false));
    }
    buffer.touch(simd, seen);

    let (mut test, [columns, rows], tall) =
        (DepthTest::new(simd, facet.id), window_grid(simd), window_rows::<S>());
    for patch in SetBits(seen & whole) {
        let corner = Rect::patch(patch).low;
        for (plane, position) in buffer.planes() {
            let [x, mut y] = facet.offsets(simd, each!(k in 0 1 => 16 * corner[k] + position[k]));
            for window in rows_of(plane, patch).chunks_exact_mut(tall) {
                test.draw(window, corner[0] as usize, facet.depth(x, y));
                y = y + tall as f32 * SUBPIXELS;
            }
        }
    }
    for patch in SetBits(seen & !whole) {
        let (corner, at_corner) = (Rect::patch(patch).low, triangle.edges(patch));
        for (plane, position) in buffer.planes() {
            let [x, mut y] = facet.offsets(simd, each!(k in 0 1 => 16 * corner[k] + position[k]));
            let mut edges = each!(k in 0 1 2 => {
                (columns << 4) * a[k] + (rows << 4) * b[k] + (at_corner[k] + position[0] * a[k] + position[1] * b[k])
            });
            for window in rows_of(plane, patch).chunks_exact_mut(tall) {
                test.draw(
                    window,
                    corner[0] as usize,
                    unless(edges[0] | edges[1] | edges[2], facet.depth(x, y)),
                );
                edges = each!(k in 0 1 2 => edges[k] + b[k] * 16 * tall as i32);
                y = y + tall as f32 * SUBPIXELS;
            }
        }
    }
    if test.outcome(0, true).tied != 0 {
        draw_cells(simd, buffer, triangle, seen, order, &mut Effect::Write);
    }
}
