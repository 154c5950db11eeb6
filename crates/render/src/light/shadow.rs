//! The key light's shadow on the model: a depth map, compared under a wide smooth kernel.

use nearplane_raster::{F32, Simd};

use crate::Error;
use crate::glam::{DMat4, DVec3, Vec3};
use crate::shot::Shot;
use crate::vector::V3;

/// The map's side in texels.
const SIDE: u32 = 768;

/// The kernel's radius in texels.
const RADIUS: f32 = 4.0;

/// Texels around the model's sphere, for the kernel and the offset along the normal.
const MARGIN: f64 = 16.0;

pub(crate) struct ShadowMap {
    /// Depth toward the light in texels, four neighbours to a row.
    depths: Vec<[f32; 4]>,
    /// Right, down and toward the light.
    axes: [Vec3; 3],
    /// The model's centre in scene space, and texels in one of its units.
    centre: Vec3,
    scale: f32,
}

impl ShadowMap {
    pub(crate) fn new(shot: &Shot, key: Vec3) -> Result<Self, Error> {
        let (stage, space) = (shot.stage, shot.stage.space);
        let toward = key.as_dvec3().normalize();
        let right = shot.camera.axes()[1].cross(toward).normalize();
        let (up, centre) = (toward.cross(right), space.enter(stage.centre));
        let half = f64::from(SIDE) / 2.0;
        let reach = stage.radius / space.unit * half / (half - MARGIN);
        let light_from_scene =
            DMat4::from_cols(right.extend(0.0), up.extend(0.0), toward.extend(0.0), DMat4::IDENTITY.w_axis)
                .transpose()
                * DMat4::from_translation(-centre);
        let matrix = DMat4::from_scale(DVec3::splat(1.0 / reach)) * light_from_scene;
        let depths = shot.light_depths(matrix * DMat4::from(space.inside_from_outside()), SIDE, 0.0)?;
        Ok(Self {
            depths: depths
                .as_chunks()
                .0
                .iter()
                .map(|four: &[f32; 4]| four.map(|depth| depth * SIDE as f32))
                .collect(),
            axes: [right, -up, toward].map(DVec3::as_vec3),
            centre: centre.as_vec3(),
            scale: (half / reach) as f32,
        })
    }

    /// How much of the key light reaches a point with a unit normal.
    #[inline(always)]
    pub(crate) fn light<S: Simd>(&self, position: V3<S>, normal: V3<S>) -> F32<S> {
        // Lifted off the surface, and compared along its plane, a point does not shadow itself.
        let facing = normal.along(self.axes[2]).clamp(0.25, 1.0);
        let point = (position - self.centre) * self.scale + normal * (4.0 - 2.5 * facing);
        let middle = SIDE as f32 / 2.0;
        let (x, y) = (point.along(self.axes[0]) + (middle - 0.5), point.along(self.axes[1]) + (middle - 0.5));
        let z = point.along(self.axes[2]) + (middle + 1.0);
        let slope = [-normal.along(self.axes[0]) / facing, -normal.along(self.axes[1]) / facing];

        // Three rows of four hold the kernel's width wherever it starts.
        let (left, top) = (((x - (RADIUS - 1.0)) * 0.25).floor(), (y - (RADIUS - 1.0)).floor());
        let (mut lit, mut total) = (x.splat(0.0), x.splat(0.0));
        for group in 0..3 {
            let start = (left + group as f32) * 4.0 - x;
            let weights = [weight(start), weight(start + 1.0), weight(start + 2.0), weight(start + 3.0)];
            for row in 0..2 * RADIUS as u32 {
                let dy = top + row as f32 - y;
                let depths =
                    ((top + row as f32) * (SIDE / 4) as f32 + left + group as f32).lookup(&self.depths);
                let (plane, down) = (z + dy * slope[1] + start * slope[0], weight(dy));
                for k in 0..4 {
                    let clear = (1.0 + 0.25 * (plane + slope[0] * k as f32 - depths[k])).clamp(0.0, 1.0);
                    (lit, total) = (lit + clear * weights[k] * down, total + weights[k] * down);
                }
            }
        }
        lit / total
    }
}

/// A bell that reaches zero, with zero slope, at the kernel's radius.
#[inline(always)]
fn weight<S: Simd>(offset: F32<S>) -> F32<S> {
    let bell = (1.0 - offset * offset * (1.0 / (RADIUS * RADIUS))).max(0.0);
    bell * bell
}
