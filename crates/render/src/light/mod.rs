//! The studio's lights, and the passes that find what keeps them from a surface.

mod ground;
mod lighting;
mod occlusion;
mod rig;
mod shadow;

pub(crate) use ground::Ground;
pub(crate) use lighting::Lighting;
use occlusion::Occlusion;
pub(crate) use rig::Rig;
use shadow::ShadowMap;
