//! All the light of one frame.

use super::lamps::Lamps;
use super::occlusion::Occlusion;
use super::rig::Rig;
use super::sky::Sky;
use crate::shot::Shot;
use crate::{Error, Lights};

pub(crate) struct Lighting<'a> {
    /// The studio's key light, and its room unless there is a sky.
    pub(crate) rig: Option<Rig>,
    pub(crate) sky: Option<Sky<'a>>,
    pub(crate) lamps: Option<Lamps>,
    pub(crate) occlusion: Option<Occlusion>,
    /// The factor on all light.
    pub(crate) exposure: f32,
}

impl<'a> Lighting<'a> {
    /// Draws the passes that the settings ask for.
    pub(crate) fn new(shot: &Shot<'a>) -> Result<Self, Error> {
        let (settings, lights) = (shot.settings, shot.settings.lights());
        Ok(Self {
            rig: (lights == Lights::Studio).then(|| Rig::new(shot)).transpose()?,
            sky: settings.environment.as_ref().map(|environment| Sky::new(shot, environment)).transpose()?,
            lamps: if lights == Lights::File && settings.is_lit() { Lamps::new(shot)? } else { None },
            occlusion: if settings.is_lit() && settings.ambient_occlusion {
                Occlusion::new(shot)?
            } else {
                None
            },
            exposure: libm::exp2f(settings.exposure),
        })
    }

    /// Whether nothing gives light at all.
    pub(crate) fn is_dark(&self) -> bool {
        self.rig.is_none() && self.sky.is_none() && self.lamps.is_none()
    }
}
