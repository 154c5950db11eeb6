//! Which file is shown, and loading it again when it changes.

use std::path::Path;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use super::posed::Posed;
use super::watch::{Change, Watch};
use super::worker::Worker;
use crate::cli::flags::Flags;
use crate::inputs::{Input, on_disk};
use crate::load::{Loaded, Purpose};
use crate::terminal;

/// A load that is under way.
struct Loading {
    index: usize,
    since: SystemTime,
    /// What set it off, if the user did not.
    change: Option<Change>,
}

pub(crate) struct Source {
    pub(crate) files: Vec<Input>,
    pub(crate) index: usize,
    loading: Option<Loading>,
    watch: Watch,
    /// Why the file is not what it should be.
    pub(crate) error: Option<String>,
}

impl Source {
    pub(crate) fn new(files: Vec<Input>, index: usize) -> Self {
        Self { files, index, loading: None, watch: Watch::default(), error: None }
    }

    pub(crate) fn input(&self) -> &Input {
        &self.files[self.index]
    }

    pub(crate) fn name(&self) -> String {
        terminal::printable(self.path().file_name().unwrap_or_default().display())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.input().path
    }

    pub(crate) fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    pub(crate) fn step(&mut self, by: isize) {
        self.index = (self.index as isize + by).rem_euclid(self.files.len() as isize) as usize;
        (self.watch, self.error) = (Watch::default(), None);
    }

    /// One load at a time: holding down an arrow key must not fill the memory.
    pub(crate) fn load(&mut self, change: Option<Change>, flags: &Flags, worker: &Worker) {
        if self.loading.is_none() {
            self.loading = Some(Loading { index: self.index, since: SystemTime::now(), change });
            let purpose = Purpose { among_others: self.files.len() > 1, ..Purpose::default() };
            worker.load(self.input().clone(), flags.clone(), purpose);
        }
    }

    pub(crate) fn load_if_changed(&mut self, now: Instant, flags: &Flags, worker: &Worker) {
        if let Some(change) = self.loading.is_none().then(|| self.watch.poll(now)).flatten() {
            self.load(Some(change), flags, worker);
        }
    }

    /// Takes a load's result, and gives it back if it is to be shown in place of the `old` model.
    pub(crate) fn loaded(
        &mut self,
        result: anyhow::Result<Arc<Posed>>,
        old: Option<&Loaded>,
        flags: &Flags,
        worker: &Worker,
    ) -> Option<Arc<Posed>> {
        let Some(loading) = self.loading.take().filter(|loading| loading.index == self.index) else {
            self.load(None, flags, worker);
            return None;
        };
        let mut files = result.as_ref().map_or_else(
            |_| self.input().paths().map(|path| on_disk(path).into()).collect(),
            |new| new.model.files.clone(),
        );
        let result = result.and_then(|new| match old.zip(loading.change) {
            Some((old, change)) => check_whole(old, &new.model, change).map(|()| new),
            None => Ok(new),
        });
        self.error = result.as_ref().err().inspect(|error| terminal::error(error)).map(terminal::describe);
        match &result {
            Ok(new) => new.model.report(self.input(), flags),
            Err(_) => files.extend(
                self.watch.files.iter().filter(|file| !files.contains(file)).cloned().collect::<Vec<_>>(),
            ),
        }
        self.watch = Watch::new(files, loading.since);
        result.ok()
    }
}

/// Refuses what loaded but looks half written: an OBJ's vertices before its faces, or a broken texture.
fn check_whole(old: &Loaded, new: &Loaded, change: Change) -> anyhow::Result<()> {
    let fresh = new.warnings.iter().find(|warning| !old.warnings.contains(warning));
    match fresh.filter(|_| change == Change::Companion) {
        Some(warning) => anyhow::bail!("{warning}; R loads it all the same"),
        None if old.contents.counts[0] > 0 && new.contents.counts[0] == 0 => {
            anyhow::bail!("the file has no faces now; R loads it all the same")
        }
        None => Ok(()),
    }
}
