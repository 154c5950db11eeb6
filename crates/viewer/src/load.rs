//! From a command's models to a scene that is posed and ready to draw.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail, ensure};
use nearplane_render::glam::DMat4;
use nearplane_render::model::{self, Asset, LoadOptions, Progress};
use nearplane_render::{Lights, Scene};

use crate::arrange::arrange;
use crate::cli::flags::{Flags, SceneFlags};
use crate::contents::Contents;
use crate::inputs::{Input, is_piped};
use crate::terminal;

/// More than any model within the limits takes as a binary file, and an end to an endless pipe.
const MOST_PIPED_BYTES: u64 = 8 << 30;

/// A prepared scene, and what else commands want to know of its files.
pub(crate) struct Loaded {
    pub(crate) scene: Scene,
    /// The scene's own, and those of the clip and the choice of objects.
    pub(crate) warnings: Vec<String>,
    /// The models' own files, and those that they refer to.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) contents: Contents,
    /// Loading, and preparing.
    pub(crate) times: [Duration; 2],
}

/// What a command will do with a scene.
#[derive(Clone, Copy, Default)]
pub(crate) struct Purpose {
    /// It plays the clip.
    pub(crate) plays: bool,
    /// The same flags serve other models, so a pattern need not match in this one.
    pub(crate) among_others: bool,
}

pub(crate) fn scene(input: &Input, flags: &Flags, purpose: Purpose) -> anyhow::Result<Loaded> {
    watched(&input.title(), &flags.load.options(), |options| prepared(input, options, flags, purpose))
}

pub(crate) fn asset(path: &Path, options: &LoadOptions) -> anyhow::Result<Asset> {
    watched(&Input::file(path).title(), options, |options| read(path, options))
}

/// The files that an input and the flags name, whether or not they are read.
pub(crate) fn named_files(input: &Input, flags: &Flags) -> Vec<PathBuf> {
    let options = flags.load.options();
    let own =
        input.paths().filter(|path| !is_piped(path)).flat_map(|path| Asset::named_files(path, &options));
    own.chain([&flags.load.texture, &flags.light.environment].into_iter().flatten().cloned()).collect()
}

/// Does `work` with options through which a terminal can show how far it is.
fn watched<T>(title: &str, options: &LoadOptions, work: impl FnOnce(&LoadOptions) -> T) -> T {
    let (mut options, progress) = (options.clone(), Progress::default());
    options.progress = Some(progress.clone());
    let status = || match progress.bytes() {
        (_, 0) => format!("reading {title}"),
        (done, total) if done < total => {
            format!("{}% of {} MiB read: {title}", 100 * done / total, total >> 20)
        }
        _ => format!("preparing {title}"),
    };
    terminal::with_status(status, || work(&options))
}

fn prepared(input: &Input, options: &LoadOptions, flags: &Flags, purpose: Purpose) -> anyhow::Result<Loaded> {
    let start = Instant::now();
    let assets = assets(input, options)?;
    let files = assets.iter().flat_map(|asset| asset.files.clone()).collect();
    let contents = Contents::of(&assets);
    let loading = start.elapsed();

    let prepare = |(asset, path): (Asset, &Path)| {
        Scene::from_asset(asset)
            .map(|scene| (scene, DMat4::IDENTITY))
            .with_context(|| path.display().to_string())
    };
    let mut scene =
        Scene::merge(assets.into_iter().zip(input.paths()).map(prepare).collect::<Result<Vec<_>, _>>()?)?;
    let mut warnings =
        set_up(&mut scene, &input.title(), &flags.scene, purpose).with_context(|| input.title())?;
    if flags.light.lights == Some(Lights::File) {
        warnings.extend(scene.lamp_faults().iter().map(|fault| format!("{}: {fault}", input.title())));
    }
    if flags.load.strict && !warnings.is_empty() {
        bail!("{}; --strict makes warnings errors", warnings.join("; "));
    }
    warnings.splice(..0, scene.warnings().iter().cloned());
    Ok(Loaded { scene, warnings, files, contents, times: [loading, start.elapsed() - loading] })
}

/// An input's files. Of several, one that lacks the scene or the variant takes its own, unless all do.
fn assets(input: &Input, options: &LoadOptions) -> anyhow::Result<Vec<Asset>> {
    let lacks = |loaded: &anyhow::Result<Asset>| {
        matches!(
            loaded.as_ref().map_err(anyhow::Error::downcast_ref),
            Err(Some(model::Error::NotFound { .. }))
        )
    };
    let loaded: Vec<_> = input.paths().map(|path| read(path, options)).collect();
    let mut plain = options.clone();
    if !loaded.iter().all(lacks) {
        (plain.scene, plain.variant) = (None, None);
    }
    let retry = |(loaded, path)| {
        if lacks(&loaded) && input.paths().count() > 1 { read(path, &plain) } else { loaded }
    };
    loaded.into_iter().zip(input.paths()).map(retry).collect()
}

fn read(path: &Path, options: &LoadOptions) -> anyhow::Result<Asset> {
    if !is_piped(path) {
        return Ok(Asset::load_with(path, options)?);
    }
    // Kept, since it can be read only once and may be loaded again.
    static PIPED: OnceLock<Result<Vec<u8>, String>> = OnceLock::new();
    let bytes = PIPED.get_or_init(|| read_standard_input().map_err(|error| error.to_string()));
    let bytes = bytes.as_ref().map_err(|cause| anyhow!("standard input cannot be read: {cause}"))?;
    let mut copy = Vec::new();
    copy.try_reserve_exact(bytes.len()).context("standard input is too large for the memory")?;
    copy.extend_from_slice(bytes);
    Ok(Asset::from_bytes("standard input", copy, options)?)
}

fn read_standard_input() -> anyhow::Result<Vec<u8>> {
    ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe a model into it");
    let mut bytes = Vec::new();
    io::stdin().lock().take(MOST_PIPED_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MOST_PIPED_BYTES, "it is past the limit of {} GiB", MOST_PIPED_BYTES >> 30);
    Ok(bytes)
}

/// Poses a new scene and chooses its objects. Returns the warnings that this gives.
fn set_up(
    scene: &mut Scene,
    title: &str,
    flags: &SceneFlags,
    purpose: Purpose,
) -> anyhow::Result<Vec<String>> {
    let flags = SceneFlags { time: flags.time.or(purpose.plays.then_some(0.0)), ..flags.clone() };
    let clips = if flags.is_posed() { scene.clips(flags.animation.as_deref())? } else { Vec::new() };
    ensure!(!(purpose.plays && clips.is_empty()), "it has no animation to --play");
    let mut warnings: Vec<String> = clips.into_iter().flat_map(|clip| clip.warnings.clone()).collect();
    let unmatched = arrange(scene, &SceneFlags::default(), &flags, purpose.among_others)?;
    warnings.extend(unmatched.iter().map(|complaint| format!("{title}: {complaint}")));
    Ok(warnings)
}

impl Loaded {
    /// Prints its warnings, and any advice.
    pub(crate) fn report(&self, input: &Input, flags: &Flags) {
        self.warnings.iter().for_each(terminal::warning);
        advice(&self.scene, input, flags).inspect(|advice| terminal::note(advice));
    }
}

/// Says that `--fit` would help, where a fitted view shows little but the space around a few strays.
fn advice(scene: &Scene, input: &Input, flags: &Flags) -> Option<String> {
    const WORTHWHILE: f64 = 8.0;
    let helps = |percent: &f64| scene.gain_from_fit(*percent) > WORTHWHILE;
    let fitted = flags.scene.fit.is_none() && !flags.camera.is_placed();
    let percent =
        Some(95.0).filter(|_| fitted).filter(helps).map(|least| Some(99.0).filter(helps).unwrap_or(least))?;
    let gain = scene.gain_from_fit(percent);
    Some(format!(
        "note: {}: a few far points make it small; --fit {percent} shows it {gain:.0} times as large",
        input.title()
    ))
}
