//! From a packet of primitives to triangles and points on the screen.

use fearless_simd_macros::simd;
use nearplane_projection::glam::DVec4;

use crate::geometry::clip::{Corner, GUARD, Polygon};
use crate::geometry::draw::Coverage;
use crate::geometry::mesh::Packet;
use crate::geometry::project::{Corners, Homogeneous, heights};
use crate::geometry::screen::{Rect, TILE};
use crate::lanes::ints::SetBits;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES};
use crate::visibility::points::draw_points;
use crate::visibility::route::draw_triangles;
use crate::visibility::tile::{Names, Target};

/// Draws some lanes of a packet.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn draw_packet<S: Simd>(simd: S, target: &mut Target, packet: &Packet, mut lanes: u64) {
    if let Some(plane) = target.placed.plane {
        lanes = draw_cut(simd, target, packet, plane, lanes);
        if lanes == 0 {
            return;
        }
    }
    if target.placed.mesh.corners == 1 && target.coverage == Coverage::Opaque {
        lanes = draw_points(simd, target, packet, lanes);
        if lanes == 0 {
            return;
        }
    }
    let clip = Homogeneous::new(simd, target.placed, packet);
    let whole = if target.entry.inside { lanes } else { lanes & clip.inside() };
    if whole != 0 {
        let names = Names { vertices: packet.vertices.each_ref(), primitives: &packet.primitives };
        draw_corners(simd, target, &clip.divided(), names, whole);
    }
    if whole != lanes {
        draw_clipped(simd, target, packet, lanes & !whole);
    }
}

#[cfg_attr(optimized, inline(always))]
fn draw_corners<S: Simd>(simd: S, target: &mut Target, corners: &Corners<S>, names: Names, lanes: u64) {
    if target.placed.mesh.corners == 3 {
        draw_triangles(simd, target, corners, names, lanes);
    } else {
        draw_marks(simd, target, corners, names, lanes);
    }
}

/// Draws the lanes that cross the draw's own plane, and gives those that it leaves whole.
#[simd]
#[inline(never)]
fn draw_cut<S: Simd>(simd: S, target: &mut Target, packet: &Packet, plane: [f32; 4], lanes: u64) -> u64 {
    let heights = heights(simd, plane, packet);
    let [a, b, c] = each!(k in 0 1 2 => heights[k].ge(0.0).bits() & lanes);
    let (whole, crossing) = (a & b & c, (a ^ b) | (b ^ c));
    if crossing != 0 {
        draw_clipped(simd, target, packet, crossing);
    }
    whole
}

/// Lines and points, as two triangles each.
#[simd]
#[inline(never)]
fn draw_marks<S: Simd>(simd: S, target: &mut Target, corners: &Corners<S>, names: Names, lanes: u64) {
    for second_half in [false, true] {
        draw_triangles(simd, target, &corners.widened(target.placed.radius, second_half), names, lanes);
    }
}

/// Clips primitives one by one.
#[simd]
#[inline(never)]
fn draw_clipped<S: Simd>(simd: S, target: &mut Target, packet: &Packet, lanes: u64) {
    let (placed, clip) = (target.placed, Homogeneous::new(simd, target.placed, packet));
    let lanes = lanes & !clip.outside(placed, Rect::square(target.tile.from_middle, TILE));
    if lanes == 0 {
        return;
    }
    let (mut pieces, heights) = (Pieces::default(), heights(simd, placed.plane.unwrap_or_default(), packet));
    for lane in SetBits(lanes) {
        let positions =
            each!(k in 0 1 2 => DVec4::from(each!(axis in 0 1 2 3 => clip.0[k][axis].0[lane].into())));
        let polygon = Polygon::clipped(
            &positions[..placed.mesh.corners],
            each!(k in 0 1 2 => heights[k].0[lane].into()),
        );
        let [first, rest @ ..] = polygon.corners() else { continue };
        if pieces.count + rest.len().max(1) > LANES {
            pieces.flush(simd, target);
        }
        if placed.mesh.corners == 3 {
            rest.windows(2).for_each(|pair| pieces.push([first, &pair[0], &pair[1]], packet, lane));
        } else {
            let last = rest.first().unwrap_or(first);
            pieces.push([first, last, last], packet, lane);
        }
    }
    pieces.flush(simd, target);
}

/// What clipping leaves, collected until it fills the lanes.
#[derive(Default)]
struct Pieces {
    count: usize,
    /// By field of [`Corners`], then by corner.
    fields: [[[f32; LANES]; 3]; 6],
    vertices: [[i32; LANES]; 3],
    primitives: [i32; LANES],
}

impl Pieces {
    /// Divides as the unclipped path does, so that a shared corner snaps to the same point.
    fn push(&mut self, corners: [&Corner; 3], packet: &Packet, lane: usize) {
        for (k, corner) in corners.into_iter().enumerate() {
            let [x, y, z, w] = corner.position.to_array().map(|value| value as f32);
            let (inverse_w, weights) = (1.0 / w, corner.weights.as_vec2());
            let [x, y] = [x, y].map(|value| (value * inverse_w).clamp(-GUARD, GUARD));
            for (field, value) in
                self.fields.iter_mut().zip([x, y, z * inverse_w, inverse_w, weights.x, weights.y])
            {
                field[k][self.count] = value;
            }
            self.vertices[k][self.count] = packet.vertices[k][lane];
        }
        self.primitives[self.count] = packet.primitives[lane];
        self.count += 1;
    }

    #[simd]
    #[inline(never)]
    fn flush<S: Simd>(&mut self, simd: S, target: &mut Target) {
        let [x, y, z, inverse_w, second, third] =
            each!(field in 0 1 2 3 4 5 => each!(k in 0 1 2 => F32::load(simd, &self.fields[field][k])));
        let (corners, lanes) =
            (Corners { x, y, z, inverse_w, weights: [second, third] }, (1 << self.count) - 1);
        draw_corners(
            simd,
            target,
            &corners,
            Names { vertices: self.vertices.each_ref(), primitives: &self.primitives },
            lanes,
        );
        self.count = 0;
    }
}
