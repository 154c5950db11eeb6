//! Finding the models that a command was given, and loading one.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use nearplane_render::Scene;
use nearplane_render::model::{Format, LoadOptions, Model, Topology};

/// A model's file, and what `{model}` stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    /// Its name without the ending; in a folder, its path from there.
    pub(crate) name: PathBuf,
}

/// The files given, with each folder replaced by the models in it and below it.
pub(crate) fn models(given: &[PathBuf]) -> anyhow::Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for path in given {
        if !path.is_dir() {
            inputs.push(Input { path: path.clone(), name: path.file_stem().unwrap_or_default().into() });
            continue;
        }
        let found = files_below(path, usize::MAX, is_model)?;
        ensure!(!found.is_empty(), "the folder {path:?} holds no OBJ, STL, PLY, glTF or GLB file");
        inputs.extend(
            found.into_iter().map(|name| Input { path: path.join(&name), name: name.with_extension("") }),
        );
    }
    Ok(inputs)
}

pub(crate) fn is_model(path: &Path) -> bool {
    Format::from_path(path).is_some()
}

/// The `wanted` files down to `depth`, from `folder` and sorted. Hidden names are passed over.
pub(crate) fn files_below(
    folder: &Path,
    depth: usize,
    wanted: fn(&Path) -> bool,
) -> anyhow::Result<Vec<PathBuf>> {
    let visible = |entry: &walkdir::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut found = Vec::new();
    for entry in walkdir::WalkDir::new(folder).min_depth(1).max_depth(depth).into_iter().filter_entry(visible)
    {
        let entry = entry.with_context(|| format!("cannot list {folder:?}"))?;
        if wanted(entry.path()) && !entry.path().is_dir() {
            found.push(entry.path().strip_prefix(folder)?.to_owned());
        }
    }
    found.sort();
    Ok(found)
}

/// A prepared scene, and what else commands want to know of its file.
pub(crate) struct Loaded {
    pub(crate) scene: Scene,
    /// The model's own file, and those that it refers to.
    pub(crate) files: Vec<PathBuf>,
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub(crate) counts: Counts,
    /// Loading, and preparing.
    pub(crate) times: [Duration; 2],
}

/// Triangles, lines and points.
pub(crate) type Counts = [usize; 3];

pub(crate) const TOPOLOGIES: [Topology; 3] = [Topology::Triangles, Topology::Lines, Topology::Points];

pub(crate) fn load(path: &Path, options: &LoadOptions) -> anyhow::Result<Loaded> {
    let start = Instant::now();
    let mut model = Model::load_with(path, options)?;
    let (files, counts) = (std::mem::take(&mut model.files), TOPOLOGIES.map(|kind| model.count(kind)));
    let loading = start.elapsed();
    let scene = Scene::new(model).with_context(|| path.display().to_string())?;
    Ok(Loaded { scene, files, counts, times: [loading, start.elapsed() - loading] })
}

/// `12 triangles, 4 lines`.
pub(crate) fn describe(counts: Counts) -> String {
    let kinds = counts.into_iter().zip(["triangle", "line", "point"]).filter(|&(count, _)| count > 0);
    kinds.map(|(count, noun)| crate::terminal::counted(count, noun)).collect::<Vec<_>>().join(", ")
}
