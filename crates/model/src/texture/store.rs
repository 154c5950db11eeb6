//! The images that a model asks for. Each is decoded once, by whichever thread gets to it first.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::decode::{Decoded, Source};
use crate::error::{Fault, Result, quote, show};
use crate::files::Files;
use crate::report::Report;
use crate::{Image, Map, Material, limits};

/// One image to decode.
pub(crate) struct Job {
    source: Source,
    result: Mutex<Option<Result<Decoded>>>,
}

impl Job {
    pub(crate) fn run(&self) {
        self.result
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert_with(|| self.source.decode_all());
    }

    /// The image, or else a warning.
    fn outcome(&self, model: &Path, report: &mut Report) -> Option<Decoded> {
        let name = match &self.source {
            Source::File(_, path) => {
                report.depends_on(path);
                show(path)
            }
            Source::Embedded { name, .. } => quote(name),
        };
        self.run();
        let result = self.result.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        let warn = |fault: &Fault| {
            report.warn(model, format_args!("texture {name} is left out: {}", fault.detail()))
        };
        result.inspect_err(warn).ok()
    }
}

pub(crate) struct Store {
    files: Files,
    jobs: Vec<Arc<Job>>,
    by_path: HashMap<PathBuf, usize>,
    /// For an image, the one to take if it fails.
    fallbacks: HashMap<usize, Source>,
    /// How many of the jobs have been handed out.
    started: usize,
    texels: u64,
}

impl Store {
    pub(crate) fn new(files: &Files) -> Self {
        Self {
            files: files.clone(),
            jobs: Vec::new(),
            by_path: HashMap::new(),
            fallbacks: HashMap::new(),
            started: 0,
            texels: 0,
        }
    }

    /// The index of the image in this file.
    pub(crate) fn add_file(&mut self, path: PathBuf) -> usize {
        if let Some(&index) = self.by_path.get(&path) {
            return index;
        }
        self.by_path.insert(path.clone(), self.jobs.len());
        self.add(Source::File(self.files.clone(), path))
    }

    pub(crate) fn add(&mut self, source: Source) -> usize {
        let job = self.admit(source);
        self.jobs.push(job);
        self.jobs.len() - 1
    }

    /// Has `source` stand in for the image with this index if that fails. It is not opened before.
    pub(crate) fn fall_back(&mut self, index: usize, source: Source) {
        self.fallbacks.entry(index).or_insert(source);
    }

    /// The limits are checked here, in the file's order, so that threads have no say in them.
    fn admit(&mut self, source: Source) -> Arc<Job> {
        let admitted = source.texels().and_then(|texels| {
            limits::check(self.texels + texels, limits::TEXELS, "texels in the model's images")?;
            self.texels += texels;
            Ok(())
        });
        Arc::new(Job { source, result: Mutex::new(admitted.err().map(Err)) })
    }

    /// The jobs added since the last call, for the caller to run beside its own work.
    pub(crate) fn new_jobs(&mut self) -> Vec<Arc<Job>> {
        self.jobs[std::mem::replace(&mut self.started, self.jobs.len())..].to_vec()
    }

    /// Decodes what is left. An image that fails gives a warning, and the maps that use it are removed.
    pub(crate) fn finish(
        mut self,
        materials: &mut [Material],
        model: &Path,
        report: &mut Report,
    ) -> Vec<Image> {
        let jobs = std::mem::take(&mut self.jobs);
        jobs.par_iter().with_max_len(1).for_each(|job| job.run());
        // For each job, its image as a colour and as numbers.
        let (mut images, mut renumbered) = (Vec::new(), Vec::new());
        for (index, job) in jobs.iter().enumerate() {
            let decoded = job.outcome(model, report).or_else(|| {
                let fallback = self.fallbacks.remove(&index)?;
                self.admit(fallback).outcome(model, report)
            });
            renumbered.push(decoded.map(|Decoded { image, numbers }| {
                let first = images.len();
                images.extend([image].into_iter().chain(numbers));
                [first, images.len() - 1]
            }));
        }
        let renumber = |map: Option<Map>, kind: usize| {
            map.and_then(|map| Some(Map { image: renumbered[map.image]?[kind], ..map }))
        };
        for material in materials {
            for (k, place) in material.maps_mut().into_iter().enumerate() {
                *place = renumber(*place, usize::from(k >= Material::COLOR_MAPS));
            }
        }
        images
    }
}
