//! Drawing the shots of one model.

use std::time::Instant;

use anyhow::{Context, bail};
use nearplane_render::Frame;
use nearplane_render::projection::Viewport;

use super::job::Shot;
use super::plan::Plan;
use crate::check::{self, Outcome};
use crate::cli::RenderArgs;
use crate::load::{self, Loaded};
use crate::series::Series;
use crate::timings::Timings;
use crate::{camera_file, encode, terminal};

/// What all the work of a run shares.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub(super) args: &'a RenderArgs,
    pub(super) plan: &'a Plan,
    pub(super) timings: &'a Timings,
}

/// Loads its model for the first shot that it is given.
pub(super) struct Artist<'a> {
    run: Run<'a>,
    /// The model, or why it did not load.
    sitter: Option<Result<Sitter, String>>,
}

struct Sitter {
    loaded: Loaded,
    series: Series,
}

impl<'a> Artist<'a> {
    pub(super) fn new(run: Run<'a>) -> Self {
        Self { run, sitter: None }
    }

    /// Writes a shot's data, and draws its picture if that is `wanted`. On failure it tells the user
    /// and the outcome, and gives `None`.
    pub(super) fn shoot(&mut self, shot: &Shot, wanted: bool, outcome: &mut Outcome) -> Option<Frame> {
        let told = |error| {
            terminal::error(&error);
            terminal::describe(&error)
        };
        let run = self.run;
        let sitter = self.sitter.get_or_insert_with(|| Sitter::load(run, shot.model).map_err(told));
        let sitter = sitter.as_mut().map_err(|message| message.clone());
        let drawn = sitter.and_then(|sitter| sitter.draw(run, shot, wanted, outcome).map_err(told));
        terminal::advance();
        drawn.map_err(|message| outcome.fail(message)).ok()
    }
}

impl Sitter {
    fn load(Run { args, plan, timings }: Run, model: usize) -> anyhow::Result<Self> {
        let input = &plan.inputs[model];
        let mut loaded = load::scene(input, &args.flags, plan.purpose)?;
        // What comes through a pipe could not be asked beforehand which files it names.
        for file in loaded.files.iter().filter(|file| file.exists()) {
            if let Some(what) = plan.claims.writer_of(file) {
                bail!(
                    "{what} would overwrite {file:?}, which {:?} uses; write to another folder",
                    input.path
                );
            }
        }
        loaded.report(input, &args.flags);
        timings.add_load(loaded.times);

        let series =
            Series::new(&mut loaded.scene, args.series, &args.flags).with_context(|| input.title())?;
        Ok(Self { loaded, series })
    }

    fn draw(&mut self, run: Run, shot: &Shot, wanted: bool, outcome: &mut Outcome) -> anyhow::Result<Frame> {
        let start = Instant::now();
        let camera = self.series.pose(&mut self.loaded.scene, &run.plan.settings, shot.side, shot.frame);
        let camera = camera.with_context(|| shot.name.clone())?;
        let (scene, settings, mut frame) =
            (&self.loaded.scene, run.plan.settings.with_camera(camera), Frame::default());

        // With data alone the picture is still drawn: it is quick, and tells why a frame is blank.
        let mut trace = None;
        if wanted || !shot.data.is_empty() {
            let stats = match shot.data[..] {
                [] => scene.render_into(&settings, &mut frame),
                _ => scene.render_traced(&settings, &mut frame).map(|traced| {
                    trace = Some(traced.0);
                    traced.1
                }),
            };
            run.timings.add_frame(stats.with_context(|| shot.name.clone())?, start.elapsed());
        }
        let blank = check::not_blank(&frame, &shot.name, run.args.flags.load.strict)?;
        self.loaded.warnings.iter().chain(&blank).for_each(|warning| outcome.warn(warning));

        for ((kind, path), trace) in shot.data.iter().zip(trace.iter().cycle()) {
            encode::save(path, |out| kind.write(out, path, trace, settings.size))?;
        }
        if let Some(path) = &shot.camera {
            let viewport = Viewport::new(settings.size[0], settings.size[1])?;
            let up = settings.view.up.unwrap_or(scene.up_axis(&settings.view));
            encode::save(path, |out| camera_file::write(out, &camera, viewport, up))?;
        }
        Ok(frame)
    }
}
