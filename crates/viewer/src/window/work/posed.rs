//! A loaded model in the pose, and with the objects, that some flags ask for.

use std::sync::Arc;

use nearplane_render::Scene;

use crate::arrange::arrange;
use crate::cli::flags::SceneFlags;
use crate::contents::Contents;
use crate::load::Loaded;
use crate::series;

/// Poses that stand for a clip's whole motion.
const POSES: u32 = 24;

pub(crate) struct Posed {
    pub(crate) model: Arc<Loaded>,
    pub(crate) scene: Scene,
    flags: SceneFlags,
    /// Whether views and the ground hold the clip's whole motion, as they do while the time runs.
    pub(crate) held: bool,
}

impl Posed {
    /// Of a model that was loaded with these flags.
    pub(crate) fn new(model: Loaded, flags: SceneFlags) -> Arc<Self> {
        Arc::new(Self { scene: model.scene.clone(), model: model.into(), flags, held: false })
    }

    pub(crate) fn parts(&self) -> (&Scene, &Contents) {
        (&self.scene, &self.model.contents)
    }

    /// It does only what differs.
    pub(crate) fn following(self: Arc<Self>, flags: &SceneFlags, held: bool) -> anyhow::Result<Arc<Self>> {
        let same = SceneFlags { time: flags.time, section: flags.section, ..self.flags.clone() } == *flags;
        if same && (self.flags.time, self.held) == (flags.time, held) {
            return Ok(self);
        }
        let (mut scene, clip) = (self.scene.clone(), flags.animation.as_deref());
        arrange(&mut scene, &self.flags, flags, true)?;
        if !(same && held == self.held) {
            let span = series::span(&scene, clip)?.filter(|_| held);
            scene.hold_motion(clip, &span.map(|span| series::spread(span, POSES)).unwrap_or_default())?;
        }
        Ok(Arc::new(Self { model: self.model.clone(), scene, flags: flags.clone(), held }))
    }
}
