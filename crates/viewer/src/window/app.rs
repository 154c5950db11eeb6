//! The viewer's state: which file is shown, how, and what work is under way.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use nearplane_render::Frame;

use super::input::Action;
use super::navigate::Navigator;
use super::overlay::{Overlay, Tone};
use super::pacer::Pacer;
use super::watch::{Change, Watch};
use super::worker::{Done, Worker};
use super::{command, controls};
use crate::cli::flags::{CameraFlags, Flags};
use crate::inputs::{Input, on_disk};
use crate::load::{self, Loaded, Purpose};
use crate::{Status, terminal};

/// How long a passing message stays.
const NOTICE: Duration = Duration::from_millis(2500);

/// A load that is under way.
struct Loading {
    index: usize,
    since: SystemTime,
    /// What set it off, if the user did not.
    change: Option<Change>,
}

pub(super) struct App {
    files: Vec<Input>,
    index: usize,
    flags: Flags,
    home: CameraFlags,
    model: Option<Arc<Loaded>>,
    loading: Option<Loading>,
    saving: usize,
    watch: Watch,
    pacer: Pacer,
    worker: Worker,
    picture: Frame,
    frame_time: Option<Duration>,
    /// Why the file or the frame is not what it should be.
    load_error: Option<String>,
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
        let mut app = Self {
            files,
            index,
            home: flags.camera.clone(),
            flags,
            model: None,
            loading: None,
            saving: 0,
            watch: Watch::default(),
            pacer: Pacer::default(),
            worker: Worker::new(),
            picture: Frame::default(),
            frame_time: None,
            load_error: None,
            draw_error: None,
            notice: None,
            help: false,
            status: true,
            shown: None,
            open: true,
        };
        app.load(None);
        app
    }

    pub(super) fn size(&self) -> [u32; 2] {
        self.flags.camera.size.unwrap_or([1, 1])
    }

    pub(super) fn title(&self) -> String {
        format!("{} - nearplane", self.name())
    }

    /// Whether there is nothing to do until the user or a file does something.
    pub(super) fn is_at_rest(&self) -> bool {
        self.loading.is_none() && self.saving == 0 && (self.model.is_none() || self.pacer.is_at_rest())
    }

    pub(super) fn act(&mut self, action: Action, now: Instant) {
        if let Err(error) = self.try_act(action, now) {
            self.notice = Some((Tone::Error, terminal::describe(&error), now));
        }
    }

    /// Starts what is due, then waits up to `patience` for work to finish.
    pub(super) fn work(&mut self, now: Instant, patience: Duration) {
        if let Some(change) = self.loading.is_none().then(|| self.watch.poll(now)).flatten() {
            self.load(Some(change));
        }
        if let Some((model, settings)) = self.model.as_ref().zip(self.flags.settings().ok())
            && let Some(quality) = self.pacer.next(now)
        {
            self.worker.draw(model.clone(), settings, quality);
        }
        self.notice.take_if(|notice| now - notice.2 > NOTICE);

        match self.worker.wait(patience) {
            Some(Done::Loaded(result)) => self.loaded(result),
            Some(Done::Drawn(result, quality, time)) => {
                self.pacer.finished(quality, time);
                // A frame of the file before has no place under this one's name.
                if self.model.is_some() {
                    self.draw_error = result.as_ref().err().map(terminal::describe);
                    (self.picture, self.frame_time, self.shown) =
                        (result.unwrap_or_default(), Some(time), None);
                }
            }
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
        Some(self.shown.insert(overlay).compose(&self.picture, size, background))
    }

    /// Lets pictures finish saving, and gives the exit status.
    pub(super) fn close(mut self) -> Status {
        while self.saving > 0 {
            self.work(Instant::now(), Duration::from_millis(10));
        }
        if self.model.is_none() && self.load_error.is_some() { Status::Error } else { Status::Success }
    }

    fn try_act(&mut self, action: Action, now: Instant) -> anyhow::Result<()> {
        let mut notice = None;
        match action {
            Action::Quit => self.open = false,
            Action::Help => self.help = !self.help,
            Action::Overlay => self.status = !self.status,
            Action::Reload => self.load(None),
            Action::Step(_) if self.files.len() == 1 => notice = Some("There is no other model here".into()),
            Action::Step(by) => {
                self.index = (self.index as isize + by).rem_euclid(self.files.len() as isize) as usize;
                (self.model, self.load_error, self.draw_error) = (None, None, None);
                (self.picture, self.frame_time, self.watch) = (Frame::default(), None, Watch::default());
                if self.flags.camera.eye.is_some() {
                    self.flags.camera = controls::refitted(&self.flags.camera);
                }
                self.load(None);
            }
            Action::Save => {
                if let Some(model) = &self.model {
                    let stem = Input::file(self.path()).name;
                    self.worker.save(model.clone(), self.flags.settings()?, stem);
                    self.saving += 1;
                }
            }
            Action::PrintCommand => {
                notice = Some(say(&command::command(&self.files[self.index], &self.flags))?)
            }
            _ => {
                let scene = self.model.as_ref().map(|model| &model.scene);
                notice = controls::apply(action, &mut self.flags, &self.home, scene)?;
                match action {
                    Action::Orbit(_) | Action::Pan(_) | Action::Zoom(..) | Action::Resize(_) => {
                        self.pacer.moved(now)
                    }
                    _ => self.pacer.changed(),
                }
                self.shown.take_if(|_| matches!(action, Action::Resize(_)));
            }
        }
        self.notice = notice.map(|line| (Tone::Plain, line, now)).or(self.notice.take());
        Ok(())
    }

    /// One load at a time: holding down an arrow key must not fill the memory.
    fn load(&mut self, change: Option<Change>) {
        if self.loading.is_none() {
            self.loading = Some(Loading { index: self.index, since: SystemTime::now(), change });
            let purpose = Purpose { among_others: self.files.len() > 1, ..Purpose::default() };
            self.worker.load(self.files[self.index].clone(), self.flags.clone(), purpose);
        }
    }

    fn loaded(&mut self, result: anyhow::Result<Arc<Loaded>>) {
        let Some(loading) = self.loading.take().filter(|loading| loading.index == self.index) else {
            return self.load(None);
        };
        let mut files = result.as_ref().map_or_else(
            |_| self.files[self.index].paths().map(|path| on_disk(path).into()).collect(),
            |new| new.files.clone(),
        );
        let result = result.and_then(|new| match self.model.as_ref().zip(loading.change) {
            Some((old, change)) => check_whole(old, &new, change).map(|()| new),
            None => Ok(new),
        });
        self.load_error =
            result.as_ref().err().inspect(|error| terminal::error(error)).map(terminal::describe);
        match result {
            Ok(new) => {
                new.warnings.iter().for_each(terminal::warning);
                load::advice(&new.scene, &self.files[self.index], &self.flags)
                    .inspect(|advice| terminal::note(advice));
                if let Some(old) = self.model.replace(new.clone())
                    && let Ok(navigator) = Navigator::new(&old.scene, &mut self.flags)
                {
                    navigator.pin(&new.scene);
                }
                self.pacer.changed();
            }
            Err(_) => files.extend(
                self.watch.files.iter().filter(|file| !files.contains(file)).cloned().collect::<Vec<_>>(),
            ),
        }
        self.watch = Watch::new(files, loading.since);
    }

    fn path(&self) -> &Path {
        &self.files[self.index].path
    }

    fn name(&self) -> String {
        terminal::printable(self.path().file_name().unwrap_or_default().display())
    }

    fn overlay(&self) -> Overlay {
        let parts = [
            Some(self.name()),
            (self.files.len() > 1).then(|| format!("{} of {}", self.index + 1, self.files.len())),
            self.model.as_ref().map(|model| load::describe(model.counts)),
            self.frame_time.map(|time| format!("{:.1} ms", 1000.0 * time.as_secs_f64())),
            Some(if self.loading.is_some() { "loading..." } else { "H for keys" }.into()),
        ];
        let kept = if self.model.is_some() { " (showing the last good version)" } else { "" };
        let mut messages = Vec::from_iter(self.notice.iter().map(|(tone, line, _)| (*tone, line.clone())));
        messages.extend(self.load_error.iter().map(|error| (Tone::Error, format!("{error}{kept}"))));
        messages.extend(self.draw_error.iter().map(|error| (Tone::Error, error.clone())));
        messages.extend(
            self.picture
                .blank_reason()
                .map(|reason| (Tone::Warning, format!("Nothing is visible: {reason}"))),
        );
        let warnings = self.model.iter().filter(|_| self.status).flat_map(|model| &model.warnings);
        messages.extend(warnings.map(|warning| (Tone::Warning, warning.clone())));
        let status = self.status.then(|| parts.into_iter().flatten().collect::<Vec<_>>().join("   "));
        Overlay { status, messages, help: self.help }
    }
}

/// Prints a line, and gives it back to be shown as well.
fn say(line: &str) -> anyhow::Result<String> {
    terminal::output(|out| writeln!(out, "{line}")).map(|()| line.into())
}

/// Refuses what loaded but looks half written: an OBJ's vertices before its faces, or a broken texture.
fn check_whole(old: &Loaded, new: &Loaded, change: Change) -> anyhow::Result<()> {
    let fresh = new.warnings.iter().find(|warning| !old.warnings.contains(warning));
    match fresh.filter(|_| change == Change::Companion) {
        Some(warning) => anyhow::bail!("{warning}; R loads it all the same"),
        None if old.counts[0] > 0 && new.counts[0] == 0 => {
            anyhow::bail!("the file has no faces now; R loads it all the same")
        }
        None => Ok(()),
    }
}

#[cfg(test)]
#[path = "app_tests.rs"]
mod tests;
