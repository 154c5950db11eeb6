//! One depth map, compared under a cubic B-spline of four texels a side.

use nearplane_raster::{F32, Simd, Viewport};

use crate::Error;
use crate::glam::{DMat4, DVec4};
use crate::shot::Shot;
use crate::vector::V3;

/// Texels around what a map must hold, for the kernel and the step off the surface.
pub(super) const BORDER: f64 = 5.0;

/// With its border, a map stays under the 2²⁴ values that a shader can reach.
pub(super) const MOST_SIDE: f64 = 4000.0;

pub(super) struct Pane {
    depths: Vec<f32>,
    size: [f32; 2],
    /// The rows of the matrix from scene space to homogeneous texels and depth.
    rows: [[f32; 4]; 4],
    /// Those of the matrix that takes a plane there, as far as its slopes need.
    planes: [[f32; 4]; 3],
    /// A texel's size is this times w.
    texel: f32,
    /// Texels toward the light for each unit of depth are this times w.
    texels_in_depth: f32,
}

impl Pane {
    pub(super) fn draw(shot: &Shot, clip_from_world: DMat4, size: [u32; 2]) -> Result<Self, Error> {
        let viewport = Viewport::new(size[0], size[1])?;
        let matrix = viewport.pixel_from_clip()
            * clip_from_world
            * DMat4::from(shot.stage.space.outside_from_inside());
        // In perspective, w becomes the distance in scene units.
        let perspective = matrix.row(3).truncate().try_normalize();
        let matrix = matrix * perspective.map_or(1.0, |_| 1.0 / matrix.row(3).truncate().length());
        let [x, _, z, w] = [0, 1, 2, 3].map(|k| matrix.row(k));
        let texel = 1.0 / (x - w * f64::from(size[0]) / 2.0).truncate().length();
        let rate =
            perspective.map_or(z.truncate().length(), |axis| (z.w - z.truncate().dot(axis) * w.w).abs());
        let (narrow, inverse) = (|row: DVec4| row.to_array().map(|value| value as f32), matrix.inverse());
        Ok(Self {
            depths: shot.light_depths(clip_from_world, viewport)?,
            size: size.map(|side| side as f32),
            rows: [0, 1, 2, 3].map(|k| narrow(matrix.row(k))),
            planes: [0, 1, 2].map(|k| narrow(inverse.col(k))),
            texel: texel as f32,
            texels_in_depth: (1.0 / (rate * texel)) as f32,
        })
    }

    /// `so_far`, but where that is negative and this map holds the point, the share of the light that reaches it.
    #[inline(always)]
    pub(super) fn light<S: Simd>(
        &self,
        position: V3<S>,
        normal: V3<S>,
        toward: V3<S>,
        so_far: F32<S>,
    ) -> F32<S> {
        // Lifted off the surface, and compared along its plane, a point does not shadow itself.
        let facing = normal.dot(toward);
        let point = position
            + normal * (affine(self.rows[3], position) * self.texel * (2.4 - 1.4 * facing.max(0.25)));
        let w = affine(self.rows[3], point);
        let inverse_w = 1.0 / w;
        let (x, y) =
            (affine(self.rows[0], point) * inverse_w - 1.5, affine(self.rows[1], point) * inverse_w - 1.5);
        let held = so_far.lt(0.0)
            & w.gt(0.0)
            & x.ge(0.0)
            & y.ge(0.0)
            & x.lt(self.size[0] - 3.0)
            & y.lt(self.size[1] - 3.0);
        if !held.any() {
            return so_far;
        }

        // A plane that the light only grazes is taken as less steep.
        let tilted = normal + toward * (0.25 - facing).max(0.0);
        let offset = tilted.dot(point);
        let [a, b, c] = [
            plane(self.planes[0], tilted, offset),
            plane(self.planes[1], tilted, offset),
            plane(self.planes[2], tilted, offset),
        ];
        // An occluder counts in full from two texels nearer.
        let scale = w * (0.5 * self.texels_in_depth);
        let (across, down) = (-a / c * scale, -b / c * scale);

        let (left, top) = (x.floor(), y.floor());
        let first = held.select(top * self.size[0] + left, 0.0);
        let (columns, rows) = (spline(x - left), spline(y - top));
        let mut level = affine(self.rows[2], point) * inverse_w * scale + 0.3
            - across * (x - left + 1.0)
            - down * (y - top + 1.0);
        // Past the far plane, an empty texel would count as an occluder.
        level = level.max(-3.0 * (across.min(0.0) + down.min(0.0)));
        let mut dark = x.splat(0.0);
        for (row, weight) in rows.into_iter().enumerate() {
            let depths = (first + self.size[0] * row as f32).window::<4>(&self.depths);
            let mut in_row = x.splat(0.0);
            for k in 0..4 {
                in_row =
                    in_row + (depths[k] * scale - (level + across * k as f32)).clamp(0.0, 1.0) * columns[k];
            }
            (dark, level) = (dark + in_row * weight, level + down);
        }
        held.select((1.0 - dark).max(0.0), so_far)
    }
}

#[inline(always)]
fn affine<S: Simd>([x, y, z, w]: [f32; 4], point: V3<S>) -> F32<S> {
    point.x * x + point.y * y + point.z * z + w
}

/// A row times the plane `normal · point = offset`.
#[inline(always)]
fn plane<S: Simd>([x, y, z, w]: [f32; 4], normal: V3<S>, offset: F32<S>) -> F32<S> {
    normal.x * x + normal.y * y + normal.z * z - offset * w
}

/// The weights of four texels, for a point `t` past the second.
#[inline(always)]
fn spline<S: Simd>(t: F32<S>) -> [F32<S>; 4] {
    let rest = 1.0 - t;
    let (first, last, second) =
        (rest * rest * rest * (1.0 / 6.0), t * t * t * (1.0 / 6.0), t * t * (0.5 * t - 1.0) + 2.0 / 3.0);
    [first, second, 1.0 - first - second - last, last]
}
