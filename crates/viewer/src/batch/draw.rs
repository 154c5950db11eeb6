//! Drawing a plan's shots, with one model in memory at a time.

use std::time::Instant;

use anyhow::{Context, bail};
use nearplane_render::projection::{Camera, Viewport};
use nearplane_render::{Frame, Scene, Side};

use super::plan::{Plan, Shot};
use crate::check::{self, Outcome};
use crate::cli::RenderArgs;
use crate::inputs;
use crate::timings::Timings;
use crate::{camera_file, encode, terminal};

pub(super) struct Artist<'a> {
    args: &'a RenderArgs,
    plan: &'a Plan,
    /// The model at hand, or why it did not load.
    model: Option<(usize, Result<Scene, String>)>,
    /// The cameras of its latest view.
    cameras: Option<(Side, Vec<Camera>)>,
    pub(super) timings: Timings,
}

impl<'a> Artist<'a> {
    pub(super) fn new(args: &'a RenderArgs, plan: &'a Plan) -> Self {
        Self { args, plan, model: None, cameras: None, timings: Timings::default() }
    }

    /// Writes a shot's data, and draws its picture if that is `wanted`. On failure it tells the user
    /// and the outcome, and gives `None`.
    pub(super) fn shoot(&mut self, shot: &Shot, wanted: bool, outcome: &mut Outcome) -> Option<Frame> {
        if self.model.as_ref().is_none_or(|(index, _)| *index != shot.model) {
            (self.model, self.cameras) = (None, None);
            let scene = self.load(shot).inspect_err(terminal::error);
            self.model = Some((shot.model, scene.map_err(|error| terminal::describe(&error))));
        }
        let (index, scene) = self.model.take()?;
        let drawn = scene.as_ref().map_err(Clone::clone).and_then(|scene| {
            let drawn = self.draw(scene, shot, wanted, outcome).inspect_err(terminal::error);
            drawn.map_err(|error| terminal::describe(&error))
        });
        self.model = Some((index, scene));
        drawn.map_err(|message| outcome.fail(message)).ok()
    }

    fn load(&mut self, shot: &Shot) -> anyhow::Result<Scene> {
        let path = &self.plan.inputs[shot.model].path;
        let loaded = inputs::load(path, &self.args.flags.load.options())?;
        // A texture often has the model's own name, as an output does.
        for file in loaded.files.iter().filter(|file| file.exists()) {
            if let Some(what) = self.plan.claims.writer_of(file) {
                bail!("{what} would overwrite {file:?}, which {path:?} uses; write to another folder");
            }
        }
        loaded.scene.warnings().iter().for_each(terminal::warning);
        self.timings.add_load(loaded.times);
        Ok(loaded.scene)
    }

    fn draw(
        &mut self,
        scene: &Scene,
        shot: &Shot,
        wanted: bool,
        outcome: &mut Outcome,
    ) -> anyhow::Result<Frame> {
        let start = Instant::now();
        let camera = self.camera(scene, shot).with_context(|| shot.name.clone())?;
        let (settings, mut frame) = (self.plan.settings.with_camera(camera), Frame::default());

        // With data alone the picture is still drawn: it is quick, and tells why a frame is blank.
        if wanted || !shot.data.is_empty() {
            let stats = scene.render_into(&settings, &mut frame).with_context(|| shot.name.clone())?;
            self.timings.add_frame(stats, start.elapsed());
        }
        let blank = check::not_blank(&frame, &shot.name, self.args.flags.load.strict)?;
        for warning in scene.warnings().iter().chain(&blank) {
            if !outcome.warnings.contains(warning) {
                outcome.warnings.push(warning.clone());
            }
        }

        if !shot.data.is_empty() {
            let surfaces = scene.surfaces(&settings)?;
            for (kind, path) in &shot.data {
                encode::save(path, |out| kind.write(out, path, &surfaces, settings.size))?;
            }
        }
        if let Some(path) = &shot.camera {
            let viewport = Viewport::new(settings.size[0], settings.size[1])?;
            let up = settings.view.up.unwrap_or(scene.up_axis(&settings.view));
            encode::save(path, |out| camera_file::write(out, &camera, viewport, up))?;
        }
        Ok(frame)
    }

    fn camera(&mut self, scene: &Scene, shot: &Shot) -> anyhow::Result<Camera> {
        let cameras = match self.cameras.take() {
            Some((side, cameras)) if side == shot.side => cameras,
            _ => {
                let mut settings = self.plan.settings.clone();
                settings.view.side = shot.side;
                match self.args.frames {
                    Some(frames) => scene.turntable(&settings, frames)?,
                    None => vec![scene.camera(&settings)?],
                }
            }
        };
        Ok(self.cameras.insert((shot.side, cameras)).1[shot.frame as usize])
    }
}
