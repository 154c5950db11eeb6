//! The images that a model asks for. Each is decoded once, by whichever thread gets to it first.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::Source;
use crate::error::{Result, quote, show};
use crate::files::Files;
use crate::report::Report;
use crate::{Image, Material, limits};

/// One image to decode.
pub(crate) struct Job {
    source: Source,
    result: Mutex<Option<Result<Image>>>,
}

impl Job {
    pub(crate) fn run(&self) {
        self.result
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert_with(|| self.source.decode());
    }

    fn take(&self) -> Result<Image> {
        let result = self.result.lock().unwrap_or_else(PoisonError::into_inner).take();
        result.unwrap_or_else(|| self.source.decode())
    }
}

pub(crate) struct Store {
    files: Files,
    jobs: Vec<Arc<Job>>,
    by_path: HashMap<PathBuf, usize>,
    /// How many of the jobs have been handed out.
    started: usize,
    texels: u64,
}

impl Store {
    pub(crate) fn new(files: &Files) -> Self {
        Self { files: files.clone(), jobs: Vec::new(), by_path: HashMap::new(), started: 0, texels: 0 }
    }

    /// The index of the image in this file.
    pub(crate) fn add_file(&mut self, path: PathBuf) -> usize {
        if let Some(&index) = self.by_path.get(&path) {
            return index;
        }
        self.by_path.insert(path.clone(), self.jobs.len());
        self.add(Source::File(self.files.clone(), path))
    }

    /// The limits are checked here, in the file's order, so that threads have no say in them.
    pub(crate) fn add(&mut self, source: Source) -> usize {
        let admitted = source.texels().and_then(|texels| {
            limits::check(self.texels + texels, limits::TEXELS, "texels in the model's images")?;
            self.texels += texels;
            Ok(())
        });
        self.jobs.push(Arc::new(Job { source, result: Mutex::new(admitted.err().map(Err)) }));
        self.jobs.len() - 1
    }

    /// The jobs added since the last call, for the caller to run beside its own work.
    pub(crate) fn new_jobs(&mut self) -> Vec<Arc<Job>> {
        self.jobs[std::mem::replace(&mut self.started, self.jobs.len())..].to_vec()
    }

    /// Decodes what is left. An image that fails gives a warning, and the maps that use it are removed.
    pub(crate) fn finish(self, materials: &mut [Material], model: &Path, report: &mut Report) -> Vec<Image> {
        let results: Vec<_> = self.jobs.par_iter().with_max_len(1).map(|job| job.take()).collect();
        let (mut images, mut renumbered) = (Vec::new(), Vec::new());
        for (job, result) in self.jobs.iter().zip(results) {
            renumbered.push(result.is_ok().then_some(images.len()));
            let name = match &job.source {
                Source::File(_, path) => {
                    report.depends_on(path);
                    show(path)
                }
                Source::Embedded { name, .. } => quote(name),
            };
            match result {
                Ok(image) => images.push(image),
                Err(fault) => {
                    report.warn(model, format_args!("texture {name} is left out: {}", fault.detail()))
                }
            }
        }
        for place in materials.iter_mut().flat_map(Material::maps_mut) {
            *place = place.and_then(|map| Some(crate::Map { image: renumbered[map.image]?, ..map }));
        }
        images
    }
}
