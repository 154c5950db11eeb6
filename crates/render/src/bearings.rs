//! Which way the lights lie. Framing needs that before any light is prepared.

use nearplane_model::LampKind;
use nearplane_projection::{Frustum, Orbit};

use crate::glam::{DMat3, DVec3};
use crate::{Error, Lights, Scene, Settings};

/// Toward the studio's key light, in the camera's axes: above it and to its left.
pub(crate) const KEY: DVec3 = DVec3::new(-0.56, 0.62, 0.55);

/// The environment's axes in the world. Its +Y is `up`, and its +Z the front before it is turned.
pub(crate) fn world_from_sky(settings: &Settings, up: DVec3) -> Result<DMat3, Error> {
    let mut orbit = Orbit::front(DVec3::ZERO, up, 1.0);
    orbit.azimuth = settings.environment_rotation;
    let [x, y, z] = orbit.camera(Frustum::symmetric(1.0, 1.0, 1.0, 2.0)?)?.axes();
    Ok(DMat3::from_cols(x, y, z))
}

impl Scene {
    /// How far the light that shadows the ground leans for each unit of height, under a camera with these
    /// axes: the key light, or else the sky's strongest, or else the brightest directional lamp. One that is
    /// low counts as higher, or its shadow would have no end.
    pub(crate) fn shadow_lean(
        &self,
        settings: &Settings,
        [right, above, back]: [DVec3; 3],
    ) -> Result<Option<DVec3>, Error> {
        let up = self.up_axis(&settings.view);
        let lean =
            |toward: DVec3, lowest: f64| toward.reject_from_normalized(up) / toward.dot(up).max(lowest);
        let toward = match (settings.lights(), &settings.environment) {
            (Lights::Studio, _) => {
                return Ok(Some(lean((DMat3::from_cols(right, above, back) * KEY).normalize(), 0.6)));
            }
            (_, Some(sky)) => Some(world_from_sky(settings, up)? * sky.0.sun.direction.as_dvec3()),
            (Lights::File, None) => {
                let suns = self.lamps().into_iter().filter(|placed| placed.kind == LampKind::Directional);
                suns.max_by(|a, b| a.lamp.intensity.total_cmp(&b.lamp.intensity)).map(|placed| placed.back)
            }
            (Lights::None, None) => None,
        };
        Ok(toward.filter(|toward| toward.dot(up) > 0.0).map(|toward| lean(toward, 0.45)))
    }
}
