//! From a command's models to a scene that is posed and ready to draw.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail, ensure};
use nearplane_render::glam::DMat4;
use nearplane_render::model::{self, Asset, LoadOptions, Progress, Topology};
use nearplane_render::{Lights, Scene};

use crate::cli::flags::{Flags, SceneFlags};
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
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub(crate) counts: Counts,
    /// Loading, and preparing.
    pub(crate) times: [Duration; 2],
}

/// Triangles, lines and points.
pub(crate) type Counts = [usize; 3];

pub(crate) const TOPOLOGIES: [Topology; 3] = [Topology::Triangles, Topology::Lines, Topology::Points];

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
    let counts = TOPOLOGIES.map(|kind| assets.iter().map(|asset| asset.count(kind)).sum());
    let loading = start.elapsed();

    let prepare = |(asset, path): (Asset, &Path)| {
        Scene::from_asset(asset)
            .map(|scene| (scene, DMat4::IDENTITY))
            .with_context(|| path.display().to_string())
    };
    let mut scene =
        Scene::merge(assets.into_iter().zip(input.paths()).map(prepare).collect::<Result<Vec<_>, _>>()?)?;
    let mut warnings = arrange(&mut scene, input, &flags.scene, purpose).with_context(|| input.title())?;
    if flags.light.lights == Some(Lights::File) {
        warnings.extend(scene.lamp_faults().iter().map(|fault| format!("{}: {fault}", input.title())));
    }
    if flags.load.strict && !warnings.is_empty() {
        bail!("{}; --strict makes warnings errors", warnings.join("; "));
    }
    warnings.splice(..0, scene.warnings().iter().cloned());
    Ok(Loaded { scene, warnings, files, counts, times: [loading, start.elapsed() - loading] })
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

/// Poses the scene and chooses its objects. Returns the warnings that this gives.
fn arrange(
    scene: &mut Scene,
    input: &Input,
    flags: &SceneFlags,
    purpose: Purpose,
) -> anyhow::Result<Vec<String>> {
    let (mut warnings, clip) = (Vec::new(), flags.animation.as_deref());
    if purpose.plays || clip.is_some() || flags.time.is_some() {
        let clips = scene.clips(clip)?;
        ensure!(!(purpose.plays && clips.is_empty()), "it has no animation to --play");
        warnings.extend(clips.into_iter().flat_map(|clip| clip.warnings.clone()));
        scene.set_time(clip, flags.time.unwrap_or(0.0))?;
    }

    let mut find = |flag: &str, patterns: &[String]| {
        let mut ids = Vec::new();
        for pattern in patterns {
            match scene.find_objects(pattern) {
                Ok(found) => ids.extend(found),
                Err(error) if purpose.among_others => {
                    warnings.push(format!("{}: {flag}: {error}", input.title()))
                }
                Err(error) => bail!("{flag}: {error}"),
            }
        }
        ids.sort_unstable();
        Ok(ids)
    };
    let (only, hidden) = (find("--only", &flags.only)?, find("--hide", &flags.hide)?);
    if !(flags.only.is_empty() && flags.hide.is_empty()) {
        let shown = |id: u32| {
            (flags.only.is_empty() || only.binary_search(&id).is_ok()) && hidden.binary_search(&id).is_err()
        };
        ensure!(scene.find_objects("*")?.into_iter().any(shown), "--only and --hide leave nothing to draw");
        scene.show_only(shown)?;
    }
    scene.set_fit(flags.fit.unwrap_or(100.0))?;
    Ok(warnings)
}

/// Says that `--fit` would help, where a fitted view shows little but the space around a few strays.
pub(crate) fn advice(scene: &Scene, input: &Input, flags: &Flags) -> Option<String> {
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

/// `12 triangles, 4 lines`.
pub(crate) fn describe(counts: Counts) -> String {
    let kinds = counts.into_iter().zip(["triangle", "line", "point"]).filter(|&(count, _)| count > 0);
    kinds.map(|(count, noun)| crate::terminal::counted(count, noun)).collect::<Vec<_>>().join(", ")
}
