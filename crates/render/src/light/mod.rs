//! The studio's lights, and the passes that find what keeps them from a surface.

mod ground;
mod occlusion;
mod rig;
mod shadow;

pub(crate) use ground::{GROUND_REACH, Ground};
pub(crate) use occlusion::Occlusion;
pub(crate) use rig::Rig;
pub(crate) use shadow::ShadowMap;
