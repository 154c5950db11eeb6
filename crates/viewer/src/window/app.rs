//! The viewer's state: what is shown, how, and what work is under way.

use std::sync::Arc;
use std::time::{Duration, Instant};

use nearplane_render::Frame;
use nearplane_render::projection::Viewport;

use super::command;
use super::controls::inspector::Inspector;
use super::controls::navigate::Navigator;
use super::controls::player::Player;
use super::controls::view;
use super::input::action::{Action, Cutting, Timing};
use super::overlay::timeline::Track;
use super::overlay::{Overlay, Tone};
use super::work::pacer::{Pacer, Quality};
use super::work::posed::Posed;
use super::work::source::Source;
use super::work::worker::{Done, Order, Picture, Worker};
use crate::cli::flags::Flags;
use crate::inputs::Input;
use crate::status::Status;
use crate::{contents, terminal};

/// How long a passing message stays.
const NOTICE: Duration = Duration::from_millis(2500);

pub(super) struct App {
    source: Source,
    flags: Flags,
    /// Those that it opened with.
    home: Flags,
    /// The model as it was last drawn.
    posed: Option<Arc<Posed>>,
    player: Player,
    inspector: Inspector,
    saving: usize,
    pacer: Pacer,
    worker: Worker,
    picture: Option<Box<Picture>>,
    /// Why there is none.
    draw_error: Option<String>,
    notice: Option<(Tone, String, Instant)>,
    help: bool,
    status: bool,
    /// The overlay on screen; `None` when the screen is out of date.
    shown: Option<Overlay>,
    pub(super) open: bool,
}

impl App {
    /// Starts to load `files[index]`. The flags must have a size.
    pub(super) fn new(files: Vec<Input>, index: usize, flags: Flags) -> Self {
        let (mut source, worker) = (Source::new(files, index), Worker::new());
        source.load(None, &flags, &worker);
        Self {
            source,
            home: flags.clone(),
            flags,
            posed: None,
            player: Player::default(),
            inspector: Inspector::default(),
            saving: 0,
            pacer: Pacer::default(),
            worker,
            picture: None,
            draw_error: None,
            notice: None,
            help: false,
            status: true,
            shown: None,
            open: true,
        }
    }

    pub(super) fn size(&self) -> [u32; 2] {
        self.flags.camera.size.unwrap_or([1, 1])
    }

    pub(super) fn title(&self) -> String {
        format!("{} - nearplane", self.source.name())
    }

    /// Where the time line is, if the screen has one.
    pub(super) fn track(&self) -> Option<Track> {
        self.posed.as_ref().filter(|posed| self.status && !posed.model.contents.clips.is_empty())?;
        Some(Track::new(self.size()))
    }

    /// Whether there is nothing to do until the user or a file does something.
    pub(super) fn is_at_rest(&self) -> bool {
        let drawn = self.posed.is_none() || (self.pacer.is_at_rest() && !self.player.is_running());
        drawn && !self.source.is_loading() && self.saving == 0
    }

    pub(super) fn act(&mut self, action: Action, now: Instant) {
        match self.try_act(action, now) {
            Ok(None) => {}
            Ok(Some(line)) => self.notice = Some((Tone::Plain, line, now)),
            Err(error) => self.notice = Some((Tone::Error, terminal::describe(&error), now)),
        }
    }

    /// Starts what is due, then waits up to `patience` for work to finish.
    pub(super) fn work(&mut self, now: Instant, patience: Duration) {
        self.source.load_if_changed(now, &self.flags, &self.worker);
        if let Some(posed) = self.posed.clone().filter(|_| !self.pacer.is_busy()) {
            if self.player.advance(&mut self.flags.scene, &posed.scene, now) {
                self.inspector.points.clear();
                self.pacer.moved(now);
            }
            if let Some(quality) = self.pacer.next(now) {
                self.worker.draw(self.order(posed, quality));
            }
        }
        self.notice.take_if(|notice| now - notice.2 > NOTICE);

        match self.worker.wait(patience) {
            Some(Done::Loaded(result)) => self.loaded(result),
            Some(Done::Drawn(result, quality)) => self.drawn(result, quality),
            Some(Done::Saved(result)) => {
                self.saving -= 1;
                let told =
                    result.and_then(|path| say(&format!("Saved {}", terminal::printable(path.display()))));
                let told = told.inspect_err(terminal::error);
                self.notice = Some(told.map_or_else(
                    |error| (Tone::Error, terminal::describe(&error), now),
                    |line| (Tone::Plain, line, now),
                ));
            }
            None => {}
        }
    }

    /// New pixels for the screen, if it is out of date.
    pub(super) fn screen(&mut self) -> Option<Vec<u32>> {
        let overlay = self.overlay();
        if self.shown.as_ref() == Some(&overlay) {
            return None;
        }
        let (size, background) = (self.size(), self.flags.settings().unwrap_or_default().background);
        let (frame, mask) = match &self.picture {
            Some(picture) => (&picture.frame, &picture.mask[..]),
            None => (&Frame::default(), &[][..]),
        };
        Some(self.shown.insert(overlay).compose(frame, mask, size, background))
    }

    /// Lets pictures finish saving, and gives the exit status.
    pub(super) fn close(mut self) -> Status {
        while self.saving > 0 {
            self.work(Instant::now(), Duration::from_millis(10));
        }
        if self.posed.is_none() && self.source.error.is_some() { Status::Error } else { Status::Success }
    }

    /// Gives a line to show, if the picture may not tell what happened.
    fn try_act(&mut self, action: Action, now: Instant) -> anyhow::Result<Option<String>> {
        // A command or a file is of one pose, so that is the one that stays on screen.
        if matches!(action, Action::Save | Action::PrintCommand)
            && std::mem::take(&mut self.player).is_running()
        {
            self.pacer.changed();
        }
        match (action, self.posed.clone()) {
            (Action::Quit, _) => self.open = false,
            (Action::Help, _) => self.help = !self.help,
            (Action::Overlay, _) => self.status = !self.status,
            (Action::Reload, _) => self.source.load(None, &self.flags, &self.worker),
            (Action::Step(_), _) if self.source.files.len() == 1 => {
                return Ok(Some("There is no other model here".into()));
            }
            (Action::Step(by), _) => self.step(by),
            (Action::Save, Some(posed)) => {
                let order = Order { marked: None, ..self.order(posed, Quality::Full) };
                self.worker.save(order, Input::file(self.source.path()).name);
                self.saving += 1;
            }
            (Action::PrintCommand, _) => {
                return say(&command::command(self.source.input(), &self.flags)).map(Some);
            }
            (_, posed) => {
                let line = self.change(action, posed.as_deref(), now)?;
                match action {
                    Action::Orbit(_) | Action::Pan(_) | Action::Zoom(..) | Action::Resize(_) => {
                        self.pacer.moved(now)
                    }
                    Action::Cut(Cutting::Move(_)) | Action::Time(Timing::Seek(..)) => self.pacer.moved(now),
                    _ => self.pacer.changed(),
                }
                self.shown.take_if(|_| matches!(action, Action::Resize(_)));
                return Ok(line);
            }
        }
        Ok(None)
    }

    /// Does an action that changes the picture.
    fn change(
        &mut self,
        action: Action,
        posed: Option<&Posed>,
        now: Instant,
    ) -> anyhow::Result<Option<String>> {
        let (flags, home) = (&mut self.flags, &self.home.camera);
        if let Action::Pivot(_) = action {
            self.inspector.undo();
        }
        match (action, posed.map(Posed::parts)) {
            (Action::NextCamera, Some((_, contents))) => {
                return Ok(Some(view::next_camera(&mut flags.camera, home, contents)));
            }
            (Action::NextLights, Some((_, contents))) => {
                return Ok(Some(view::next_lights(&mut flags.light, contents)));
            }
            (Action::Time(timing), Some(parts)) => {
                self.player.act(timing, &mut flags.scene, parts, now)?;
                self.inspector.points.clear();
                // While it runs, the view is fixed once it holds the whole motion. A new clip may be fitted anew.
                if !self.player.is_running() && !matches!(timing, Timing::Clip(_)) {
                    view::fix(flags, parts.0)?;
                }
            }
            (Action::Pick(pixel), Some((scene, contents))) => {
                self.inspector.pick(scene.pick(&flags.settings()?, pixel.to_array().map(|at| at as u32))?);
                self.inspector.describe(scene, contents.unit).iter().for_each(terminal::note);
            }
            (Action::Choose(choice), Some((scene, _))) => {
                self.inspector.choose(choice, &mut flags.scene, scene)?;
                view::fix(flags, scene)?;
            }
            (_, parts) => return view::apply(action, flags, home, parts.map(|parts| parts.0)),
        }
        Ok(None)
    }

    /// To another file. What was chosen for this one has no meaning there.
    fn step(&mut self, by: isize) {
        (self.posed, self.picture, self.draw_error, self.player, self.inspector) = Default::default();
        let (flags, home) = (&mut self.flags, &self.home);
        if flags.camera.eye.is_some() || flags.camera.file_camera != home.camera.file_camera {
            flags.camera = view::refitted(&flags.camera);
        }
        (flags.scene, flags.light.lights, self.shown) = (home.scene.clone(), home.light.lights, None);
        self.source.step(by);
        self.source.load(None, flags, &self.worker);
    }

    fn order(&self, posed: Arc<Posed>, quality: Quality) -> Order {
        let (held, marked) = (self.player.is_running(), self.inspector.object());
        Order { posed, flags: self.flags.clone(), held, quality, marked }
    }

    fn loaded(&mut self, result: anyhow::Result<Arc<Posed>>) {
        let old = self.posed.as_ref().map(|posed| &*posed.model);
        let Some(new) = self.source.loaded(result, old, &self.flags, &self.worker) else { return };
        if let Some(old) = self.posed.replace(new.clone())
            && let Ok(navigator) = Navigator::new(&old.scene, &mut self.flags)
        {
            navigator.pin(&new.scene);
        }
        self.inspector = Inspector::default();
        self.pacer.changed();
    }

    fn drawn(&mut self, result: anyhow::Result<Box<Picture>>, quality: Quality) {
        self.pacer.finished(quality, result.as_ref().map_or(Duration::ZERO, |picture| picture.time));
        // A frame of the file before has no place under this one's name.
        let Some(posed) = &mut self.posed else { return };
        if let Ok(picture) = &result {
            if !Arc::ptr_eq(&picture.posed.model, &posed.model) {
                return;
            }
            *posed = picture.posed.clone();
            if posed.held && self.player.is_running() {
                // It cannot fail, as these flags have just been drawn.
                _ = view::fix(&mut self.flags, &posed.scene);
            }
        }
        self.draw_error = result.as_ref().err().map(terminal::describe);
        (self.picture, self.shown) = (result.ok(), None);
    }

    fn overlay(&self) -> Overlay {
        let kept = if self.posed.is_some() { " (showing the last good version)" } else { "" };
        let blank = self.picture.as_ref().and_then(|picture| picture.frame.blank_reason());
        let mut messages = Vec::from_iter(self.notice.iter().map(|(tone, line, _)| (*tone, line.clone())));
        messages.extend(self.source.error.iter().map(|error| (Tone::Error, format!("{error}{kept}"))));
        messages.extend(self.draw_error.iter().map(|error| (Tone::Error, error.clone())));
        messages.extend(blank.map(|reason| (Tone::Warning, format!("Nothing is visible: {reason}"))));

        let mut overlay = Overlay { messages, help: self.help, ..Overlay::default() };
        overlay.facts.extend(self.status.then(|| self.status_line()));
        if let Some(posed) = self.posed.as_ref().filter(|_| self.status) {
            overlay.facts.extend(self.inspector.describe(&posed.scene, posed.model.contents.unit));
            overlay
                .messages
                .extend(posed.model.warnings.iter().map(|warning| (Tone::Warning, warning.clone())));
            overlay.timeline = self.player.timeline(&self.flags.scene, posed.parts());
            overlay.marked = self.inspector.object().is_some();
            let [width, height] = self.size();
            let project =
                |&point| self.picture.as_ref()?.camera.project(Viewport::new(width, height).ok()?, point);
            overlay.points =
                self.inspector.points.iter().filter_map(project).map(|at| at.truncate()).collect();
        }
        overlay
    }

    fn status_line(&self) -> String {
        let Source { files, index, .. } = &self.source;
        let parts = [
            Some(self.source.name()),
            (files.len() > 1).then(|| format!("{} of {}", index + 1, files.len())),
            self.posed.as_ref().map(|posed| contents::describe(posed.model.contents.counts)),
            self.picture.as_ref().map(|picture| format!("{:.1} ms", 1000.0 * picture.time.as_secs_f64())),
            Some(if self.source.is_loading() { "loading..." } else { "H for keys" }.into()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("   ")
    }
}

/// Prints a line, and gives it back to be shown as well.
fn say(line: &str) -> anyhow::Result<String> {
    terminal::output(|out| writeln!(out, "{line}")).map(|()| line.into())
}

#[cfg(test)]
#[path = "app_tests.rs"]
mod tests;
