//! All the light of one frame.

use super::{Occlusion, Rig, ShadowMap};
use crate::shot::Shot;
use crate::{Error, Shading};

pub(crate) struct Lighting {
    pub(crate) rig: Rig,
    pub(crate) shadow_map: Option<ShadowMap>,
    pub(crate) occlusion: Option<Occlusion>,
}

impl Lighting {
    /// Draws the passes that the settings ask for.
    pub(crate) fn new(shot: &Shot) -> Result<Self, Error> {
        let settings = shot.settings;
        let lit = settings.shading == Shading::Studio && !settings.wireframe;
        let rig = Rig::new(&shot.camera, shot.up, settings.exposure);
        Ok(Self {
            shadow_map: (lit && settings.shadows).then(|| ShadowMap::new(shot, rig.key)).transpose()?,
            occlusion: (lit && settings.ambient_occlusion).then(|| Occlusion::new(shot)).transpose()?,
            rig,
        })
    }
}
