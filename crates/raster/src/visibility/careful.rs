//! The general way to draw a triangle, cell by cell: for ties, cut-outs and blended triangles.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::{BLOCK, Rect, SUBPIXELS};
use crate::lanes::ints::{SetBits, lane_grid};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, Mask, Stored};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::cell::{CELLS_ACROSS, Cell, quarters};
use crate::visibility::layers::Layers;
use crate::visibility::setup::{Setup, WHOLE_TILE};
use crate::visibility::ties::Order;
use crate::visibility::triangle::Triangle;

/// What becomes of the samples where a triangle is in front.
pub(crate) enum Effect<'a> {
    Write,
    /// They are written where its shader keeps them, in the tile at this origin. It is asked at every
    /// sample, so that a cut edge is as smooth as a triangle's.
    Cut([i32; 2]),
    /// They are noted in these layers, and the depth buffer stays as it is.
    Blend(&'a mut Layers),
}

/// Draws some lanes of a set-up, and tells whether any was seen.
#[simd]
#[inline(never)]
pub(crate) fn draw_carefully<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    setup: &Setup<S>,
    lanes: u64,
    order: &Order,
    effect: &mut Effect,
) -> bool {
    let (rects, mut seen) = (setup.fixed.pixels(buffer.pattern.span, WHOLE_TILE), false);
    for lane in SetBits(lanes) {
        let triangle = Triangle::new(setup, lane, rects.lane(lane));
        let mut patches = triangle.rect.patches();
        if patches.count_ones() > 4 {
            patches = buffer.shows(simd, triangle.patches(simd)[0], &triangle.depths(simd, true));
        }
        buffer.touch(simd, if let Effect::Blend(_) = effect { patches & !buffer.open } else { patches });
        seen |= draw_cells(simd, buffer, &triangle, patches, order, effect);
    }
    seen
}

/// Draws a triangle in some open patches, and tells whether it was seen.
#[simd]
#[inline(never)]
pub(crate) fn draw_cells<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    triangle: &Triangle,
    patches: u64,
    order: &Order,
    effect: &mut Effect,
) -> bool {
    let (facet, [a, b], positions) = (triangle.facet, triangle.normals, buffer.pattern.positions);
    let (samples, [columns, _], mut seen) = (positions.len(), lane_grid::<S, 4>(simd), false);
    for patch in SetBits(patches) {
        let (corner, at_corner) = (Rect::patch(patch).low, triangle.edges(patch));
        let Rect { low, high } = triangle.rect.within(Rect::patch(patch));
        for row in low[1] as usize * samples / 4..((high[1] as usize + 1) * samples).div_ceil(4) {
            // Each lane's sample in the patch's first cell, in sixteenths from the tile's corner.
            let quarters = quarters(row, samples);
            let [x, y] = each!(axis in 0 1 => {
                let starts = each!(k in 0 1 2 3 => positions[quarters[k][0]][axis] + 16 * [corner[0], quarters[k][1] as i32][axis]);
                I32::load_array(simd, each!(lane in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => starts[lane / 4]))
            });
            let x = x + (columns << 4);
            let edges =
                each!(k in 0 1 2 => (x - 16 * corner[0]) * a[k] + (y - 16 * corner[1]) * b[k] + at_corner[k]);
            for column in low[0] / BLOCK..high[0] / BLOCK + 1 {
                let across = 16 * (column * BLOCK - corner[0]);
                let edges = each!(k in 0 1 2 => edges[k] + across * a[k]);
                let covered = Mask((edges[0] | edges[1] | edges[2]).simd_gt(-1));
                if !covered.any() {
                    continue;
                }
                let [x, y] = each!(k in 0 1 => F32::from_int([x + across, y][k] << 4));
                let z = facet.depth(x - facet.anchor[0], y - facet.anchor[1]);
                let cell = Cell::load(simd, &buffer.planes, quarters, (column * BLOCK) as usize);
                let mut passed = cell.test(covered, z, facet.id, order);
                if let Effect::Cut(origin) = effect
                    && passed.any()
                {
                    let points = Stored::new(each!(k in 0 1 => [x, y][k] / SUBPIXELS + origin[k] as f32));
                    let kept = order.judge.keeps(simd.level(), order.records, facet.id, &points);
                    passed = passed & Mask::from_bits(simd, kept);
                }
                if !passed.any() {
                    continue;
                }
                if let Effect::Blend(layers) = effect {
                    layers.push(row * CELLS_ACROSS + column as usize, passed, z, facet.id);
                } else {
                    cell.with(passed, z, facet.id).store(
                        &mut buffer.planes,
                        quarters,
                        (column * BLOCK) as usize,
                    );
                }
                seen = true;
            }
        }
    }
    seen
}
