//! Noticing that a model's files have changed.
//!
//! It asks for their sizes and times a few times a second. That costs next to nothing, and unlike
//! notifications it also sees network disks, and files that are replaced or do not exist yet.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

pub(crate) const INTERVAL: Duration = Duration::from_millis(250);

/// A file's size and time; `None` if it is missing.
type Stamp = Option<(u64, SystemTime)>;

#[derive(Default)]
pub(crate) struct Watch {
    /// The model's own file first.
    pub(crate) files: Vec<PathBuf>,
    /// As they were when they were loaded, and when they were last looked at.
    loaded: Vec<Stamp>,
    seen: Vec<Stamp>,
    looked: Option<Instant>,
}

/// What changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Model,
    /// Only files that it refers to.
    Companion,
}

impl Watch {
    /// Watches files whose loading began at `since`. One that was written after that counts as changed.
    pub(crate) fn new(files: Vec<PathBuf>, since: SystemTime) -> Self {
        let (seen, during) = (stamps(&files), since..=SystemTime::now());
        let loaded = seen.iter().map(|stamp| stamp.filter(|(_, time)| !during.contains(time))).collect();
        Self { files, loaded, seen, looked: None }
    }

    /// Reports a change once, when the files have stopped changing.
    pub(crate) fn poll(&mut self, now: Instant) -> Option<Change> {
        if self.looked.is_some_and(|time| now - time < INTERVAL) {
            return None;
        }
        self.looked = Some(now);
        let before = std::mem::replace(&mut self.seen, stamps(&self.files));
        if before != self.seen || self.seen == self.loaded {
            return None;
        }
        let loaded = std::mem::replace(&mut self.loaded, before);
        Some(if loaded[0] == self.seen[0] { Change::Companion } else { Change::Model })
    }
}

fn stamps(files: &[PathBuf]) -> Vec<Stamp> {
    let stamp = |file| fs::metadata(file).and_then(|found| Ok((found.len(), found.modified()?))).ok();
    files.iter().map(stamp).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_reported_once_it_has_settled() {
        let folder = tempfile::tempdir().unwrap();
        let [model, texture] = ["a.obj", "a.png"].map(|name| folder.path().join(name));
        fs::write(&model, "1").unwrap();
        let mut watch = Watch::new(vec![model.clone(), texture.clone()], SystemTime::now() + INTERVAL);
        let mut now = Instant::now();
        let mut poll = || {
            now += INTERVAL;
            watch.poll(now)
        };
        assert_eq!(poll(), None);

        for growing in ["12", "123"] {
            fs::write(&model, growing).unwrap();
            assert_eq!(poll(), None);
        }
        assert_eq!((poll(), poll()), (Some(Change::Model), None));

        fs::write(&texture, "new").unwrap();
        assert_eq!((poll(), poll(), poll()), (None, Some(Change::Companion), None));
    }
}
