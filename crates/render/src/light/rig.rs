//! A key light, and a procedural room for everything else.
//!
//! The lights go with the camera, so every side of a model is seen lit; the room's floor and ceiling
//! stay with the model's up axis. Brightness is relative to white: a white matte surface that faces
//! a light of 1 comes out as 1.

use nearplane_raster::{F32, Simd};

use super::shadow::Shadow;
use crate::Error;
use crate::bearings::KEY;
use crate::glam::Vec3;
use crate::shot::Shot;
use crate::vector::{V3, mix, smoothstep};

/// Unit vectors toward the lights.
pub(crate) struct Rig {
    /// Above and to the left of the camera.
    pub(crate) key: Vec3,
    /// Low on its right.
    fill: Vec3,
    /// Behind the model, to lift its outline off the background.
    rim: Vec3,
    up: Vec3,
    /// Toward the camera.
    back: Vec3,
    /// The key light's.
    pub(crate) shadow: Option<Shadow>,
}

impl Rig {
    pub(crate) const KEY_COLOR: Vec3 = Vec3::new(0.95, 0.92, 0.87);
    /// The key light is a soft box: as if every surface were at least this rough, in GGX's alpha².
    pub(crate) const KEY_SOFTNESS: f32 = 0.004;
    const FILL_COLOR: Vec3 = Vec3::new(0.15, 0.17, 0.2);
    const RIM: f32 = 0.3;

    pub(super) fn new(shot: &Shot) -> Result<Self, Error> {
        let axes = shot.camera.axes();
        let toward = |x: f64, y: f64, z: f64| (axes[0] * x + axes[1] * y + axes[2] * z).normalize().as_vec3();
        let key = toward(KEY.x, KEY.y, KEY.z);
        Ok(Self {
            key,
            fill: toward(0.8, -0.05, 0.6),
            rim: toward(0.62, 0.5, -0.6),
            up: shot.up.as_vec3(),
            back: axes[2].as_vec3(),
            shadow: shot
                .settings
                .casts_shadows()
                .then(|| Shadow::of_sun(shot, key.as_dvec3().normalize()))
                .transpose()?,
        })
    }

    /// What a matte surface gets from all but the key light.
    #[inline(always)]
    pub(crate) fn irradiance<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        let room = 0.21 + 0.07 * normal.along(self.up) + normal.along(self.rim).max(0.0) * Self::RIM;
        V3::new([normal.along(self.fill).max(0.0); 3]) * Self::FILL_COLOR + room
    }

    /// What a surface of GGX roughness `alpha` mirrors along `direction`, the key light aside.
    ///
    /// Each feature of the room spreads with roughness and keeps its energy, as filtering would do.
    #[inline(always)]
    pub(crate) fn radiance<S: Simd>(&self, direction: V3<S>, alpha: F32<S>) -> V3<S> {
        // A floor that darkens toward the horizon, a bright band above it, and a dim wall behind the
        // camera: contrast is what makes metal read as metal.
        let (height, blur) = (direction.along(self.up), 1.0 / (0.08 + 3.5 * alpha));
        let above = smoothstep(0.5 + (height + 0.05) * blur);
        let wall = 1.0
            - smoothstep(0.5 + (0.62 - height) * blur)
                * smoothstep(0.6 * direction.along(self.back) + 0.55)
                * 0.72;
        let room = mix(0.1 - 0.2 * height, (0.95 - 0.1 * height) * wall, above);

        // A soft box is a cap of this size in 1 - cosine, with an edge that softens as it grows.
        const SIZE: f32 = 0.1;
        let spread = 1.0 / (SIZE + 2.5 * alpha * alpha);
        let (sharpness, gain) = (1.0 + 0.06 / (0.02 + alpha), spread * SIZE);
        let fill = smoothstep((1.0 + (direction.along(self.fill) - 1.0) * spread) * sharpness) * gain;
        let rim = smoothstep((1.0 + (direction.along(self.rim) - 1.0) * spread) * sharpness) * gain;
        V3::new([fill; 3]) * (Self::FILL_COLOR * 9.0) + (room + rim * (Self::RIM * 5.0))
    }
}
