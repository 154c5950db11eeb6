//! Every picture of a run and every file that it writes, worked out before any work.

use std::path::Path;

use nearplane_render::Settings;

use super::job::{self, Form, Job};
use super::protect;
use crate::claims::Claims;
use crate::cli::RenderArgs;
use crate::encode::sheet::Layout;
use crate::inputs::{self, Input};
use crate::load::{self, Purpose};
use crate::series;

/// Up to so many bytes of files and pixels in a picture, every core can hold a model of its own.
const SMALL_BYTES: u64 = 8 << 20;
const SMALL_PIXELS: u32 = 1 << 22;

pub(crate) struct Plan {
    pub(super) inputs: Vec<Input>,
    pub(super) settings: Settings,
    pub(super) purpose: Purpose,
    /// This shard's.
    pub(super) jobs: Vec<Job>,
    pub(super) claims: Claims,
    /// The size of each input's files together, where that was needed.
    bytes: Vec<u64>,
}

impl Plan {
    pub(crate) fn new(args: &RenderArgs) -> anyhow::Result<Self> {
        // Sorted, so that shards agree whatever order a shell's locale gave the files.
        let mut inputs =
            inputs::scenes(&args.models, args.flags.scene.merge, &args.formats.clone().unwrap_or_default())?;
        inputs.sort_by(|a, b| a.path.cmp(&b.path));
        let mut flags = args.flags.clone();
        if args.series.sheet && flags.camera.saved.is_none() {
            flags.camera.size.get_or_insert(Layout::CELL);
        }
        let (settings, purpose) =
            (flags.settings()?, Purpose { plays: args.series.play, among_others: inputs.len() > 1 });

        let frames: Vec<_> = inputs.iter().map(|input| frames(args, input, purpose)).collect();
        let mut jobs = job::jobs(args, &inputs, &frames)?;
        for job in jobs.iter_mut().filter(|_| args.series.sheet) {
            job.form = Form::Sheet(Layout::new(job.shots.len(), settings.size)?);
        }
        let claims = protect::claim(args, &inputs, &jobs)?;
        if let Some([part, parts]) = args.shard {
            // In runs, so that a model's pictures mostly share one load.
            let bound = |part: u32| (jobs.len() as u64 * u64::from(part)).div_ceil(parts.into()) as usize;
            let run = bound(part - 1)..bound(part);
            jobs = jobs.drain(run).collect();
        }

        let needed = inputs.len() > 1 || protect::replaces_any(args, &jobs);
        let named = if needed { protect::named_files(args, &inputs) } else { Vec::new() };
        protect::refuse(args, &inputs, &named, &mut jobs)?;
        let size = |path: &Path| inputs::on_disk(path).metadata().map_or(0, |metadata| metadata.len());
        let bytes = inputs
            .iter()
            .zip(&named)
            .map(|(input, named)| input.paths().chain(named.iter().map(AsRef::as_ref)).map(size).sum());
        Ok(Self { bytes: bytes.collect(), inputs, settings, purpose, jobs, claims })
    }

    /// Whether the input with this index can be drawn beside others.
    pub(super) fn is_small(&self, model: usize) -> bool {
        let [width, height] = self.settings.size;
        width * height <= SMALL_PIXELS && self.bytes.get(model).is_some_and(|&bytes| bytes <= SMALL_BYTES)
    }
}

/// How many frames an input gets. For a clip's length it has to be loaded; one that fails to gets a
/// single frame, which will say why.
fn frames(args: &RenderArgs, input: &Input, purpose: Purpose) -> u32 {
    let of_clip = || {
        load::scene(input, &args.flags, purpose)
            .and_then(|loaded| series::times(&loaded.scene, args.series, &args.flags))
    };
    args.series.frames.or_else(|| Some(args.series.play.then(of_clip)?.ok()?.len() as u32)).unwrap_or(1)
}
