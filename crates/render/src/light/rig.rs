//! A key light, and a procedural room for everything else.
//!
//! The lights go with the camera, so every side of a model is seen lit; the room's floor and ceiling
//! stay with the model's up axis. Brightness is relative to white: a white matte surface that faces
//! a light of 1 comes out as 1.

use nearplane_projection::Camera;
use nearplane_raster::{F32, Simd};

use crate::glam::{DVec3, Vec3};
use crate::look::{V3, mix, smoothstep};

/// Unit vectors toward the lights.
pub(crate) struct Rig {
    /// Above and to the left of the camera.
    pub(crate) key: Vec3,
    /// Low on its right.
    fill: Vec3,
    /// Behind the model, to lift its outline off the background.
    rim: Vec3,
    up: Vec3,
    /// The factor on all light.
    pub(crate) exposure: f32,
}

impl Rig {
    pub(crate) const KEY_COLOR: Vec3 = Vec3::new(0.92, 0.89, 0.84);
    const FILL_COLOR: Vec3 = Vec3::new(0.19, 0.21, 0.24);
    const RIM: f32 = 0.35;

    pub(crate) fn new(camera: &Camera, up: DVec3, stops: f32) -> Self {
        let axes = camera.axes();
        let toward = |x: f64, y: f64, z: f64| (axes[0] * x + axes[1] * y + axes[2] * z).normalize().as_vec3();
        Self {
            key: toward(-0.52, 0.56, 0.64),
            fill: toward(0.8, -0.05, 0.6),
            rim: toward(0.62, 0.5, -0.6),
            up: up.as_vec3(),
            exposure: libm::exp2f(stops),
        }
    }

    /// What a matte surface gets from all but the key light.
    #[inline(always)]
    pub(crate) fn irradiance<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        let room = 0.25 + 0.10 * normal.along(self.up) + normal.along(self.rim).max(0.0) * Self::RIM;
        V3::new([normal.along(self.fill).max(0.0); 3]) * Self::FILL_COLOR + room
    }

    /// What a surface of GGX roughness `alpha` mirrors along `direction`, the key light aside.
    ///
    /// Each feature of the room spreads with roughness and keeps its energy, as filtering would do.
    #[inline(always)]
    pub(crate) fn radiance<S: Simd>(&self, direction: V3<S>, alpha: F32<S>) -> V3<S> {
        let height = direction.along(self.up);
        let above = smoothstep(0.5 + (height + 0.1) / (0.1 + 4.0 * alpha));
        let room = mix(0.2 - 0.14 * height, 0.62 + 0.35 * height, above);

        // A soft box is a cap of this size in 1 - cosine, with an edge that softens as it grows.
        const SIZE: f32 = 0.09;
        let spread = 1.0 / (SIZE + 2.0 * alpha * alpha);
        let (sharpness, gain) = (1.0 + 0.12 / (0.03 + alpha), spread * SIZE);
        let fill = smoothstep((1.0 + (direction.along(self.fill) - 1.0) * spread) * sharpness) * gain;
        let rim = smoothstep((1.0 + (direction.along(self.rim) - 1.0) * spread) * sharpness) * gain;
        V3::new([fill; 3]) * (Self::FILL_COLOR * 9.0) + (room + rim * (Self::RIM * 5.0))
    }
}
