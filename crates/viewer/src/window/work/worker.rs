//! Loading, drawing and saving, away from the thread that answers the user.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use nearplane_render::Frame;
use nearplane_render::projection::Camera;

use super::pacer::Quality;
use super::posed::Posed;
use crate::cli::flags::Flags;
use crate::inputs::Input;
use crate::load::{self, Purpose};

/// A picture to draw.
pub(crate) struct Order {
    /// The scene to start from.
    pub(crate) posed: Arc<Posed>,
    pub(crate) flags: Flags,
    pub(crate) held: bool,
    pub(crate) quality: Quality,
    /// The id of an object to find in it.
    pub(crate) marked: Option<u32>,
}

pub(crate) struct Picture {
    pub(crate) frame: Frame,
    /// Which pixels show the marked object; empty if there is none.
    pub(crate) mask: Vec<bool>,
    pub(crate) camera: Camera,
    pub(crate) posed: Arc<Posed>,
    /// What a lower quality could shorten.
    pub(crate) time: Duration,
}

impl Order {
    fn draw(&self) -> anyhow::Result<Picture> {
        let posed = self.posed.clone().following(&self.flags.scene, self.held)?;
        let (start, settings, mut frame) = (Instant::now(), self.flags.settings()?, Frame::default());
        let camera = posed.scene.camera(&settings)?;
        let mut settings = settings.with_camera(camera);
        self.quality.apply(&mut settings);
        let ids = match self.marked {
            Some(_) => posed.scene.render_traced(&settings, &mut frame)?.0.object_ids()?,
            None => posed.scene.render_into(&settings, &mut frame).map(|_| Vec::new())?,
        };
        let mask = ids.into_iter().map(|id| Some(id) == self.marked).collect();
        Ok(Picture { frame, mask, camera, posed, time: start.elapsed() })
    }
}

/// Finished work.
pub(crate) enum Done {
    Loaded(anyhow::Result<Arc<Posed>>),
    Drawn(anyhow::Result<Box<Picture>>, Quality),
    Saved(anyhow::Result<PathBuf>),
}

pub(crate) struct Worker {
    send: Sender<Done>,
    receive: Receiver<Done>,
}

impl Worker {
    pub(crate) fn new() -> Self {
        let (send, receive) = mpsc::channel();
        Self { send, receive }
    }

    /// Finished work, waiting up to `time` for some.
    pub(crate) fn wait(&self, time: Duration) -> Option<Done> {
        self.receive.recv_timeout(time).ok()
    }

    pub(crate) fn load(&self, input: Input, flags: Flags, purpose: Purpose) {
        self.start(move || {
            Done::Loaded(load::scene(&input, &flags, purpose).map(|model| Posed::new(model, flags.scene)))
        });
    }

    pub(crate) fn draw(&self, order: Order) {
        self.start(move || Done::Drawn(order.draw().map(Box::new), order.quality));
    }

    /// Saves the picture, with no overlay, under a new name that starts with `stem`.
    pub(crate) fn save(&self, order: Order, stem: PathBuf) {
        self.start(move || Done::Saved(order.draw().and_then(|picture| save_new(&picture.frame, &stem))));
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
