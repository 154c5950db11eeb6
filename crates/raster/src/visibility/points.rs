//! Opaque points, which are upright squares of one depth.

use fearless_simd_macros::simd;

use crate::geometry::clip::GUARD;
use crate::geometry::mesh::Packet;
use crate::geometry::project::{Corners, Homogeneous};
use crate::geometry::screen::{Rect, Rects, TILE};
use crate::lanes::ints::{SetBits, lane_grid};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::depth::{DepthTest, Outcome, unless};
use crate::visibility::setup::WHOLE_TILE;
use crate::visibility::shapes::uncover_together;
use crate::visibility::tile::{Names, Target, Tile};

/// Draws some lanes of a packet, and gives those that have a tie to settle.
#[simd]
#[inline(never)]
pub(crate) fn draw_points<S: Simd>(simd: S, target: &mut Target, packet: &Packet, mut lanes: u64) -> u64 {
    let clip = Homogeneous::of_points(simd, target.placed, packet);
    if !target.entry.inside {
        lanes &= clip.inside();
    }
    let Corners { x: [x, ..], y: [y, ..], z: [z, ..], .. } = clip.divided();
    let (radius, Tile { depth: buffer, records, from_middle, .. }) =
        (target.placed.radius, &mut *target.tile);
    // By the top-left rule, a sample on the right or the bottom edge is outside.
    let [low, high] = each!(side in 0 1 => each!(k in 0 1 => {
        let edge = ([x, y][k] + [-radius, radius][side]).clamp(-GUARD, GUARD).round();
        edge.truncate() - ((from_middle[k] << 8) + side as i32)
    }));
    let mut fixed = Rects { low, high };
    let rects = fixed.pixels(buffer.pattern.span, WHOLE_TILE);
    lanes = uncover_together(buffer, target.entry, &mut fixed, &rects, z, lanes & rects.filled());
    if lanes == 0 {
        return 0;
    }

    let names = Names { vertices: [&packet.vertices[0]; 3], primitives: &packet.primitives };
    names.prefetch(simd);
    let ids = records.next_ids(simd);
    let outcome = draw_squares(simd, buffer, &fixed, &z, &ids, lanes);
    if outcome.seen && target.named {
        let (zero, one) = (0.0.lanes(simd), 1.0.lanes(simd));
        target.keep(names, [zero; 2], [[zero; 3], [zero; 3], [one, zero, zero]], Mask::from_bits(simd, !0));
    }
    if target.named { outcome.tied } else { 0 }
}

/// In windows of four by four samples.
#[simd]
#[inline(never)]
fn draw_squares<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    fixed: &Rects<S>,
    z: &F32<S>,
    ids: &I32<S>,
    lanes: u64,
) -> Outcome {
    let (mut outcome, [columns, rows]) = (Outcome::default(), lane_grid::<S, 4>(simd));
    for (plane, position) in buffer.planes() {
        let rects = fixed.pixels(Rect::square(position, 1), WHOLE_TILE);
        for lane in SetBits(lanes & rects.filled()) {
            let (Rect { low, high }, z) = (rects.lane(lane), z.0[lane % LANES].lanes(simd));
            let (mut test, [mut x, mut y]) = (DepthTest::new(simd, ids[lane % LANES]), low);
            loop {
                let outside = (-columns + (high[0] - x)) | (-rows + (high[1] - y));
                test.draw(&mut plane.0[y as usize % TILE as usize..][..4], x as usize, unless(outside, z));
                if x + 4 <= high[0] {
                    x += 4;
                } else if y + 4 <= high[1] {
                    (x, y) = (low[0], y + 4);
                } else {
                    break;
                }
            }
            outcome.add(test.outcome(lane, false));
        }
    }
    outcome
}
