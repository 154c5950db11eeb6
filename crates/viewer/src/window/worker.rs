//! Loading, drawing and saving, away from the thread that answers the user.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use nearplane_render::{Frame, Settings};

use super::pacer::Quality;
use crate::cli::flags::Flags;
use crate::inputs::Input;
use crate::load::{self, Loaded, Purpose};

/// Finished work.
pub(super) enum Done {
    Loaded(anyhow::Result<Arc<Loaded>>),
    Drawn(anyhow::Result<Frame>, Quality, Duration),
    Saved(anyhow::Result<PathBuf>),
}

pub(super) struct Worker {
    send: Sender<Done>,
    receive: Receiver<Done>,
}

impl Worker {
    pub(super) fn new() -> Self {
        let (send, receive) = mpsc::channel();
        Self { send, receive }
    }

    /// Finished work, waiting up to `time` for some.
    pub(super) fn wait(&self, time: Duration) -> Option<Done> {
        self.receive.recv_timeout(time).ok()
    }

    pub(super) fn load(&self, input: Input, flags: Flags, purpose: Purpose) {
        self.start(move || Done::Loaded(load::scene(&input, &flags, purpose).map(Arc::new)));
    }

    pub(super) fn draw(&self, model: Arc<Loaded>, mut settings: Settings, quality: Quality) {
        self.start(move || {
            let start = Instant::now();
            quality.apply(&mut settings);
            Done::Drawn(model.scene.render(&settings).map_err(Into::into), quality, start.elapsed())
        });
    }

    /// Saves the finished picture, with no overlay, under a new name that starts with `stem`.
    pub(super) fn save(&self, model: Arc<Loaded>, settings: Settings, stem: PathBuf) {
        self.start(move || {
            Done::Saved(
                model.scene.render(&settings).map_err(Into::into).and_then(|frame| save_new(&frame, &stem)),
            )
        });
    }

    fn start(&self, work: impl FnOnce() -> Done + Send + 'static) {
        let send = self.send.clone();
        // If the window has closed, nobody needs the result.
        thread::spawn(move || drop(send.send(work())));
    }
}

fn save_new(frame: &Frame, stem: &Path) -> anyhow::Result<PathBuf> {
    let mut number = 0;
    loop {
        number += 1;
        let mut name = stem.as_os_str().to_owned();
        name.push(format!("-{number:03}.png"));
        let path = PathBuf::from(name);
        // Creating the file is what claims its name, even against another window.
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
            claimed => claimed.with_context(|| format!("cannot write {path:?}"))?,
        };
        frame.save(&path).inspect_err(|_| drop(fs::remove_file(&path)))?;
        return Ok(path);
    }
}
