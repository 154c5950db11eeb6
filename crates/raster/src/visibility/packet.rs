//! From a packet of primitives to triangles on the screen.

use fearless_simd_macros::simd;
use nearplane_projection::glam::{DVec4, Vec2};

use crate::geometry::clip::{Corner, GUARD, LEAST_W, Polygon};
use crate::geometry::draw::{Placed, SUBPIXELS, transform};
use crate::geometry::mesh::Packet;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES, Mask, Operand, SetBits};
use crate::visibility::setup::{Target, Triangles};

/// Draws the `lanes` of a packet. `inside` says that none of them needs clipping.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn draw_packet<S: Simd>(simd: S, target: &mut Target, packet: &Packet, lanes: u64, inside: bool) {
    let placed = target.placed;
    let clip = each!(corner in 0 1 2 => {
        let position = each!(axis in 0 1 2 => F32::load(simd, &packet.positions[corner][axis]));
        each!(k in 0 1 2 3 => transform(placed.rows[k], position))
    });
    let whole = match (placed.mesh.corners, inside) {
        (3, true) => lanes,
        (3, false) => lanes & (is_inside(clip[0]) & is_inside(clip[1]) & is_inside(clip[2])).bits(),
        _ => 0,
    };
    if whole != 0 {
        let inverse_w = each!(k in 0 1 2 => 1.0 / clip[k][3]);
        let (zero, one) = (0.0.lanes(simd), 1.0.lanes(simd));
        let triangles = Triangles {
            lanes: whole,
            x: each!(k in 0 1 2 => (clip[k][0] * inverse_w[k]).round()),
            y: each!(k in 0 1 2 => (clip[k][1] * inverse_w[k]).round()),
            z: each!(k in 0 1 2 => clip[k][2] * inverse_w[k]),
            inverse_w,
            weights: [[zero, one, zero], [zero, zero, one]],
        };
        target.draw(simd, &triangles, &packet.vertices, &packet.primitives);
    }
    if whole != lanes {
        draw_one_by_one(simd, target, packet, &clip, lanes & !whole);
    }
}

/// The clipper's own test, so that a shared corner is inside for both or for neither.
#[cfg_attr(optimized, inline(always))]
fn is_inside<S: Simd>([x, y, z, w]: [F32<S>; 4]) -> Mask<S> {
    let band = w * GUARD;
    x.abs().le(band) & y.abs().le(band) & z.ge(0.0) & z.le(w) & w.ge(LEAST_W) & band.lt(f32::MAX)
}

/// Lines, points, and triangles that need clipping.
#[simd]
#[inline(never)]
fn draw_one_by_one<S: Simd>(
    simd: S,
    target: &mut Target,
    packet: &Packet,
    clip: &[[F32<S>; 4]; 3],
    mut lanes: u64,
) {
    // Drop what is wholly outside one plane of the tile's own frustum.
    let placed = target.placed;
    let margin = placed.overhang() + SUBPIXELS;
    let [x, y] = each!(k in 0 1 => {
        let start = target.tile.fixed[k] as f32;
        [start - margin, start + target.tile.size[k] as f32 * SUBPIXELS + margin]
    });
    for (axis, [low, high]) in [x, y, [0.0, 1.0]].into_iter().enumerate() {
        let below = each!(k in 0 1 2 => clip[k][axis].lt(clip[k][3] * low));
        let above = each!(k in 0 1 2 => clip[k][axis].gt(clip[k][3] * high));
        lanes &= !((below[0] & below[1] & below[2]) | (above[0] & above[1] & above[2])).bits();
    }
    if lanes == 0 {
        return;
    }

    let mut pieces = Pieces::default();
    for lane in SetBits(lanes) {
        let positions =
            each!(k in 0 1 2 => DVec4::from(each!(axis in 0 1 2 3 => clip[k][axis].0[lane].into())));
        let polygon = Polygon::clipped(&positions[..placed.mesh.corners]);
        let Some(first) = polygon.corners().first().map(Projected::new) else { continue };
        if pieces.count + polygon.corners().len().max(2) > LANES {
            pieces.flush(simd, target);
        }
        if placed.mesh.corners == 3 {
            for pair in polygon.corners()[1..].windows(2) {
                pieces.push([first, Projected::new(&pair[0]), Projected::new(&pair[1])], packet, lane);
            }
        } else {
            let [a, b, c, d] = widen(first, polygon.corners().get(1).map_or(first, Projected::new), placed);
            pieces.push([a, b, c], packet, lane);
            pieces.push([a, c, d], packet, lane);
        }
    }
    pieces.flush(simd, target);
}

/// A corner after the perspective divide.
#[derive(Clone, Copy)]
struct Projected {
    point: Vec2,
    z: f32,
    inverse_w: f32,
    weights: Vec2,
}

impl Projected {
    /// Divides as the unclipped path does, so that a shared corner snaps to the same point.
    #[cfg_attr(optimized, inline(always))]
    fn new(corner: &Corner) -> Self {
        let [x, y, z, w] = corner.position.to_array().map(|value| value as f32);
        let inverse_w = 1.0 / w;
        Self {
            point: Vec2::new(x, y) * inverse_w,
            z: z * inverse_w,
            inverse_w,
            weights: corner.weights.as_vec2(),
        }
    }
}

/// The rectangle around a line, with square ends; for a point, a square. It faces the front.
#[cfg_attr(optimized, inline(always))]
fn widen(start: Projected, end: Projected, placed: &Placed) -> [Projected; 4] {
    let along = (end.point - start.point).normalize_or(Vec2::X) * placed.radius;
    let across = along.perp();
    [(start, -along - across), (start, across - along), (end, along + across), (end, along - across)]
        .map(|(corner, offset)| Projected { point: corner.point + offset, ..corner })
}

/// Triangles that were made one by one, collected until they fill the lanes.
#[derive(Default)]
struct Pieces {
    count: usize,
    /// By field of [`Projected`], then by corner.
    fields: [[[f32; LANES]; 3]; 6],
    vertices: [[i32; LANES]; 3],
    primitives: [i32; LANES],
}

impl Pieces {
    #[cfg_attr(optimized, inline(always))]
    fn push(&mut self, corners: [Projected; 3], packet: &Packet, lane: usize) {
        for (k, Projected { point, z, inverse_w, weights }) in corners.into_iter().enumerate() {
            for (field, value) in
                self.fields.iter_mut().zip([point.x, point.y, z, inverse_w, weights.x, weights.y])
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
        let triangles = Triangles {
            lanes: (1 << std::mem::take(&mut self.count)) - 1,
            x: each!(k in 0 1 2 => x[k].clamp(-GUARD, GUARD).round()),
            y: each!(k in 0 1 2 => y[k].clamp(-GUARD, GUARD).round()),
            z,
            inverse_w,
            weights: [second, third],
        };
        target.draw(simd, &triangles, &self.vertices, &self.primitives);
    }
}
