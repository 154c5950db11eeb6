//! Cut-outs and blended triangles, which do not simply hide what is behind them.
//!
//! A cut-out's shader is asked at every sample, so that a cut edge is as smooth as a triangle's.
//! A blended triangle leaves the depth buffer as it is, and is noted where it is in front.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::draw::Coverage;
use crate::geometry::screen::{BLOCK, Rect, SUBPIXELS};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, Mask, SetBits, Stored, lane_grid};
use crate::visibility::cell::{CELLS_ACROSS, Cell, quarters};
use crate::visibility::large::Triangle;
use crate::visibility::ties::Order;
use crate::visibility::tile::{Target, Tile};

/// Draws a triangle whose record is in place, and tells whether it was seen.
#[simd]
#[inline(never)]
pub(crate) fn draw_sheer<S: Simd>(simd: S, target: &mut Target, triangle: &Triangle) -> bool {
    let Tile { depth: buffer, records, layers, origin, .. } = &mut *target.tile;
    let (order, facet, positions) =
        (Order { records, judge: target.judge }, triangle.facet, buffer.pattern.positions);
    let mut patches = triangle.rect.patches();
    if patches.count_ones() > 4 {
        patches = buffer.shows(simd, patches & triangle.patches(simd)[0], &triangle.depths(simd, true));
    }
    if patches & !buffer.open != 0 || target.coverage == Coverage::Cutout {
        buffer.touch(simd, patches);
    }

    let (samples, [columns, _], mut drawn) = (positions.len(), lane_grid::<S, 4>(simd), false);
    for patch in SetBits(patches) {
        let (corner, at_corner) = (Rect::patch(patch).low, triangle.edges(patch));
        let Rect { low, high } = triangle.rect.within(Rect::patch(patch));
        for row in low[1] as usize * samples / 4..((high[1] as usize + 1) * samples).div_ceil(4) {
            // Each lane's sample, in sixteenths from the tile's left edge and top.
            let quarters = quarters(row, samples);
            let [left, y] = each!(axis in 0 1 => {
                let starts = each!(k in 0 1 2 3 => positions[quarters[k][0]][axis] + 16 * [0, quarters[k][1] as i32][axis]);
                I32::load_array(simd, each!(lane in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => starts[lane / 4]))
            });
            for column in low[0] / BLOCK..high[0] / BLOCK + 1 {
                let x = left + ((columns + column * BLOCK) << 4);
                let [a, b, c] = each!(k in 0 1 2 => {
                    (x - 16 * corner[0]) * triangle.normals[0][k] + (y - 16 * corner[1]) * triangle.normals[1][k] + at_corner[k]
                });
                let covered = !Mask((a | b | c).simd_lt(0));
                if !covered.any() {
                    continue;
                }
                let [x, y] = each!(k in 0 1 => F32::from_int([x, y][k] << 4));
                let z = facet.depth(x - facet.anchor[0], y - facet.anchor[1]);
                let cell = Cell::load(simd, &buffer.planes, quarters, (column * BLOCK) as usize);
                let mut passed = cell.test(covered, z, facet.id, &order);
                if target.coverage == Coverage::Cutout && passed.any() {
                    let points = Stored::new(each!(k in 0 1 => [x, y][k] / SUBPIXELS + origin[k] as f32));
                    passed = passed
                        & Mask::from_bits(simd, target.judge.keeps(simd.level(), records, facet.id, &points));
                }
                if !passed.any() {
                    continue;
                }
                if target.coverage == Coverage::Blend {
                    layers.push(row * CELLS_ACROSS + column as usize, passed, z, facet.id);
                } else {
                    cell.with(passed, z, facet.id).store(
                        &mut buffer.planes,
                        quarters,
                        (column * BLOCK) as usize,
                    );
                }
                drawn = true;
            }
        }
    }
    drawn
}
