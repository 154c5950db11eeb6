//! Each model's pictures, one below the other, in one place for an animation, or on one sheet.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use anyhow::Context;
use nearplane_render::{Frame, Settings, Side};

use super::screen::{Screen, Turn};
use crate::cli::ShowArgs;
use crate::encode::sheet::Layout;
use crate::endings::Endings;
use crate::inputs::{self, Input};
use crate::load::{self, Purpose};
use crate::series::{self, Series};
use crate::status::Status;
use crate::{check, contents, terminal};

struct Show<'a> {
    args: &'a ShowArgs,
    settings: Settings,
    sides: Vec<Side>,
    screen: Screen,
    /// The pictures for `--sheet` so far, with their labels.
    cells: Vec<(Frame, String)>,
}

pub(crate) fn run(args: &ShowArgs) -> anyhow::Result<Status> {
    let endings = args.formats.clone().unwrap_or(Endings::All);
    let inputs = inputs::scenes(&args.models, args.flags.scene.merge, &endings)?;
    let screen = Screen::new(args.terminal).context("cannot watch for Ctrl+C")?;
    args.flags.start()?;
    let mut flags = args.flags.clone();
    if flags.camera.saved.is_none() {
        flags.camera.size.get_or_insert(if args.series.sheet { Layout::CELL } else { screen.room });
    }
    let sides = series::sides(args.series, &flags.camera, inputs.len());
    let mut show = Show { args, settings: flags.settings()?, sides, screen, cells: Vec::new() };

    let (purpose, mut status) =
        (Purpose { plays: args.series.play, among_others: inputs.len() > 1 }, Status::Success);
    for input in &inputs {
        if let Err(error) = show.model(input, purpose) {
            terminal::error(&error);
            status = Status::Error;
        }
    }
    show.sheet().map(|()| status)
}

impl Show<'_> {
    fn model(&mut self, input: &Input, purpose: Purpose) -> anyhow::Result<()> {
        let ShowArgs { flags, series, .. } = self.args;
        let mut loaded = load::scene(input, flags, purpose)?;
        loaded.report(input, flags);
        let (scene, counts) = (&mut loaded.scene, contents::describe(loaded.contents.counts));
        let mut poses = Series::new(scene, *series, flags).with_context(|| input.title())?;

        let (settings, frames) = (self.settings.clone(), poses.frames());
        for side in self.sides.clone() {
            let named = (self.sides.len() > 1).then_some(side);
            let name = series::titled(input.title(), named, None);
            let mut draw = |number: u32| -> anyhow::Result<Frame> {
                let camera = poses.pose(scene, &settings, side, number).with_context(|| name.clone())?;
                let frame = scene.render(&settings.with_camera(camera)).with_context(|| name.clone())?;
                // A warning in the middle of an animation would be drawn over.
                if number == 0 || flags.load.strict {
                    check::not_blank(&frame, &name, flags.load.strict)?;
                }
                Ok(frame)
            };
            if series.sheet {
                // It refuses a sheet that is too large before the memory is taken.
                Layout::new(self.cells.len() + frames as usize, settings.size)?;
                let file = input.path.file_name().unwrap_or_default().display().to_string();
                for number in 0..frames {
                    let label = series::titled(file.clone(), named, series.has_frames().then_some(number));
                    self.cells.push((draw(number)?, label));
                }
            } else {
                let first = draw(0)?;
                terminal::output(|out| writeln!(out, "{}: {counts}", terminal::printable(&name)))?;
                self.play(first, frames, draw)?;
            }
        }
        Ok(())
    }

    /// A terminal gets them on time, less those that are late. The last is always drawn.
    fn play(
        &mut self,
        first: Frame,
        frames: u32,
        mut draw: impl FnMut(u32) -> anyhow::Result<Frame>,
    ) -> anyhow::Result<()> {
        self.screen.draw(first, if frames > 1 { Turn::First } else { Turn::Only })?;
        let (start, step) = (Instant::now(), Duration::from_secs(1) / self.args.series.fps);
        let live = io::stdout().is_terminal();
        for number in 1..frames {
            if live && number + 1 < frames && start.elapsed() > step * (number + 1) {
                continue;
            }
            let frame = draw(number)?;
            if live {
                std::thread::sleep((step * number).saturating_sub(start.elapsed()));
            }
            self.screen.draw(frame, Turn::Later)?;
        }
        Ok(())
    }

    fn sheet(mut self) -> anyhow::Result<()> {
        if self.cells.is_empty() {
            return Ok(());
        }
        let layout = Layout::new(self.cells.len(), self.settings.size)?;
        let mut sheet = layout.blank()?;
        for (index, (frame, label)) in self.cells.into_iter().enumerate() {
            layout.place(&mut sheet, index, Some(&frame), &label);
        }
        self.screen.draw(sheet, Turn::Only)
    }
}
