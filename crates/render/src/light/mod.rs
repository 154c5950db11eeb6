//! A frame's lights, and the passes that find what keeps them from a surface.

mod blur;
mod ground;
mod lamps;
mod lighting;
mod occlusion;
mod planes;
mod rig;
mod shadow;
mod sky;

pub(crate) use ground::Ground;
pub(crate) use lighting::Lighting;
pub(crate) use rig::Rig;
pub(crate) use shadow::Shadow;
pub(crate) use sky::Sky;
