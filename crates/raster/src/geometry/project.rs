//! From a packet's positions to corners on the screen.

use fearless_simd::prelude::*;

use crate::geometry::clip::{GUARD, LEAST_W};
use crate::geometry::draw::{Cull, Placed};
use crate::geometry::mesh::Packet;
use crate::geometry::screen::{Rect, SUBPIXELS};
use crate::lanes::level::Simd;
use crate::lanes::vector::F32;

/// One row of a matrix times sixteen points.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn transform<S: Simd>(row: [f32; 4], [x, y, z]: [F32<S>; 3]) -> F32<S> {
    (x * row[0] + y * row[1]) + (z * row[2] + row[3])
}

/// How far each corner of a packet is above a plane.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn heights<S: Simd>(simd: S, plane: [f32; 4], packet: &Packet) -> [F32<S>; 3] {
    each!(k in 0 1 2 => transform(plane, each!(axis in 0 1 2 => F32::load(simd, &packet.positions[k][axis]))))
}

/// Sixteen primitives before the perspective divide: x, y, z and w of each corner.
pub(crate) struct Homogeneous<S: Simd>(pub(crate) [[F32<S>; 4]; 3]);

impl<S: Simd> Homogeneous<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(simd: S, placed: &Placed, packet: &Packet) -> Self {
        Self(each!(corner in 0 1 2 => Self::corner(simd, placed, packet, corner)))
    }

    /// The same for points, with a third of the work.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn of_points(simd: S, placed: &Placed, packet: &Packet) -> Self {
        Self([Self::corner(simd, placed, packet, 0); 3])
    }

    #[cfg_attr(optimized, inline(always))]
    fn corner(simd: S, placed: &Placed, packet: &Packet, corner: usize) -> [F32<S>; 4] {
        let position = each!(axis in 0 1 2 => F32::load(simd, &packet.positions[corner][axis]));
        each!(k in 0 1 2 3 => transform(placed.rows[k], position))
    }

    /// The lanes that need no clipping. It is the clipper's own test, so that a shared corner is
    /// inside for both or for neither.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn inside(&self) -> u64 {
        let [a, b, c] = each!(k in 0 1 2 => {
            let [x, y, z, w] = self.0[k];
            let band = w * GUARD;
            x.abs().le(band) & y.abs().le(band) & z.ge(0.0) & z.le(w) & w.ge(LEAST_W) & band.lt(f32::MAX)
        });
        (a & b & c).bits()
    }

    /// The lanes that are wholly outside one plane of the frustum through `window`, whose pixels
    /// count from the picture's middle.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn outside(&self, placed: &Placed, window: Rect) -> u64 {
        let (clip, margin) = (&self.0, placed.overhang() + SUBPIXELS);
        let [x, y] = each!(k in 0 1 => {
            [window.low[k] as f32 * SUBPIXELS - margin, (window.high[k] + 1) as f32 * SUBPIXELS + margin]
        });
        let mut lanes = 0;
        for (axis, [low, high]) in [x, y, [0.0, 1.0]].into_iter().enumerate() {
            let below = each!(k in 0 1 2 => clip[k][axis].lt(clip[k][3] * low));
            let above = each!(k in 0 1 2 => clip[k][axis].gt(clip[k][3] * high));
            lanes |= ((below[0] & below[1] & below[2]) | (above[0] & above[1] & above[2])).bits();
        }
        lanes
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn divided(&self) -> Corners<S> {
        let inverse_w = each!(k in 0 1 2 => 1.0 / self.0[k][3]);
        let [x, y, z] = each!(axis in 0 1 2 => each!(k in 0 1 2 => self.0[k][axis] * inverse_w[k]));
        let (zero, one) = (z[0].splat(0.0), z[0].splat(1.0));
        Corners { x, y, z, inverse_w, weights: [[zero, one, zero], [zero, zero, one]] }
    }
}

/// Sixteen primitives on the screen. Each array is by corner.
#[derive(Clone, Copy)]
pub(crate) struct Corners<S: Simd> {
    /// In fixed-point units, within the guard band.
    pub(crate) x: [F32<S>; 3],
    pub(crate) y: [F32<S>; 3],
    pub(crate) z: [F32<S>; 3],
    pub(crate) inverse_w: [F32<S>; 3],
    /// The weights of the unclipped primitive's second and third corners.
    pub(crate) weights: [[F32<S>; 3]; 2],
}

impl<S: Simd> Corners<S> {
    /// x and y in whole units.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn snapped(&self) -> [[F32<S>; 3]; 2] {
        [each!(k in 0 1 2 => self.x[k].round()), each!(k in 0 1 2 => self.y[k].round())]
    }

    /// Taken as lines: half of the rectangle around each, with square ends. It faces the front.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn widened(&self, radius: f32, second_half: bool) -> Self {
        let (dx, dy) = (self.x[1] - self.x[0], self.y[1] - self.y[0]);
        let scale = 1.0 / (dx * dx + dy * dy).sqrt();
        let long = scale.lt(f32::MAX);
        let (x, y) = (long.select(dx * scale, 1.0) * radius, long.select(dy * scale, 0.0) * radius);
        let [a, b, c, d] = [(0, y - x, -y - x), (0, -y - x, x - y), (1, x - y, y + x), (1, x + y, y - x)];
        let corners = if second_half { [a, c, d] } else { [a, b, c] };
        Self {
            x: each!(k in 0 1 2 => (self.x[corners[k].0] + corners[k].1).clamp(-GUARD, GUARD)),
            y: each!(k in 0 1 2 => (self.y[corners[k].0] + corners[k].2).clamp(-GUARD, GUARD)),
            z: each!(k in 0 1 2 => self.z[corners[k].0]),
            inverse_w: each!(k in 0 1 2 => self.inverse_w[corners[k].0]),
            weights: each!(j in 0 1 => each!(k in 0 1 2 => self.weights[j][corners[k].0])),
        }
    }
}

/// The two sides of a triangle that meet at its first corner.
pub(crate) struct Sides<S: Simd> {
    x: [F32<S>; 2],
    y: [F32<S>; 2],
    /// Twice the signed area. With y down, a front face's is negative.
    pub(crate) area: F32<S>,
}

impl<S: Simd> Sides<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new([x, y]: [[F32<S>; 3]; 2]) -> Self {
        let (x, y) = ([x[1] - x[0], x[2] - x[0]], [y[1] - y[0], y[2] - y[0]]);
        // The products have up to 47 bits, so in f64 the sign is exact.
        let [x0, x1, y0, y1] = each!(k in 0 1 2 3 => [x[0], x[1], y[0], y[1]][k].0.widen());
        let area = F32((x0.0 * y1.0 - x1.0 * y0.0).narrow(x0.1 * y1.1 - x1.1 * y0.1));
        Self { x, y, area }
    }

    /// The lanes that are neither empty nor culled.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn kept(&self, cull: Cull) -> u64 {
        match cull {
            Cull::None => self.area.abs().gt(0.0).bits(),
            Cull::Back => self.area.lt(0.0).bits(),
            Cull::Front => self.area.gt(0.0).bits(),
        }
    }

    /// The change for each fixed-point unit along x and y, of the plane through the corners' values.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn slope(&self, values: [F32<S>; 3]) -> [F32<S>; 2] {
        let (first, second, scale) = (values[1] - values[0], values[2] - values[0], 1.0 / self.area);
        [(first * self.y[1] - second * self.y[0]) * scale, (second * self.x[0] - first * self.x[1]) * scale]
    }
}
