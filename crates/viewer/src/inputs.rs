//! Finding the models that a command was given.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use crate::endings::{Endings, is_model, lower_ending, without_ending};
use crate::terminal;

/// The files of one scene, and what `{model}` stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    /// Those that are merged with it.
    others: Vec<PathBuf>,
    /// Its name without the ending; in a folder, its path from there.
    pub(crate) name: PathBuf,
}

impl Input {
    pub(crate) fn file(path: &Path) -> Self {
        let name = if is_piped(path) {
            "stdin".into()
        } else {
            without_ending(path.file_name().unwrap_or_default().as_ref())
        };
        Self { path: path.into(), others: Vec::new(), name }
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.path).chain(&self.others).map(PathBuf::as_path)
    }

    /// What messages call it.
    pub(crate) fn title(&self) -> String {
        match self.others.len() {
            0 => self.path.display().to_string(),
            others => format!("{} and {}", self.path.display(), terminal::counted(others, "other")),
        }
    }
}

/// A scene for each of the [`models`], or with `merge` one for them all, in their order.
pub(crate) fn scenes(given: &[PathBuf], merge: bool, endings: &Endings) -> anyhow::Result<Vec<Input>> {
    let mut inputs = models(given, endings)?;
    if merge && !inputs.is_empty() {
        inputs[0].others = inputs.drain(1..).map(|input| input.path).collect();
    }
    Ok(inputs)
}

/// The files given, with each folder replaced by the models in it and below it that have these endings.
fn models(given: &[PathBuf], endings: &Endings) -> anyhow::Result<Vec<Input>> {
    let (mut inputs, mut passed) = (Vec::new(), Vec::new());
    for path in given {
        if !path.is_dir() || is_piped(path) {
            inputs.push(Input::file(path));
            continue;
        }
        let (found, others) = endings.split(files_below(path, usize::MAX, is_model)?);
        ensure!(!found.is_empty() || !others.is_empty(), "the folder {path:?} holds no model");
        ensure!(!found.is_empty(), "the folder {path:?} holds none of --formats, only {}", kinds(&others));
        inputs.extend(
            found.iter().map(|name| Input { name: without_ending(name), ..Input::file(&path.join(name)) }),
        );
        passed.extend(others.iter().map(|name| path.join(name)));
    }
    passed.retain(|path| !given.contains(path));
    if !passed.is_empty() {
        let count = terminal::counted(passed.len(), "model");
        terminal::note(format_args!(
            "note: {count} passed over ({}); `render --formats all` takes every ending",
            kinds(&passed)
        ));
    }
    Ok(inputs)
}

/// `dae, fbx`.
fn kinds(paths: &[PathBuf]) -> String {
    Vec::from_iter(BTreeSet::from_iter(paths.iter().map(|path| lower_ending(path)))).join(", ")
}

/// The scenes that the window steps through, and the first to show. One file brings its folder.
#[cfg(feature = "window")]
pub(crate) fn to_browse(given: &[PathBuf], merge: bool) -> anyhow::Result<(Vec<Input>, usize)> {
    for path in given.iter().filter(|path| !is_piped(path)) {
        on_disk(path).metadata().with_context(|| format!("cannot open {path:?}"))?;
    }
    match given {
        [path] if !path.is_dir() && !is_piped(path) => {
            let folder = path.parent().unwrap_or(Path::new(""));
            // A folder that cannot be listed only means that there are no others to step to.
            let names = files_below(&Path::new(".").join(folder), 1, is_model).unwrap_or_default();
            let mut files: Vec<PathBuf> =
                names.iter().map(|name| folder.join(name)).filter(|other| other != path).collect();
            let index = files.partition_point(|other| other < path);
            files.insert(index, path.clone());
            Ok((files.iter().map(|file| Input::file(file)).collect(), index))
        }
        _ => Ok((scenes(given, merge, &Endings::All)?, 0)),
    }
}

/// Whether a model is `-`, which stands for standard input.
pub(crate) fn is_piped(path: &Path) -> bool {
    path == Path::new("-")
}

/// The file on the disk that a model is read from: its own, or the archive that its path goes on from.
pub(crate) fn on_disk(path: &Path) -> &Path {
    path.ancestors().find(|path| path.exists()).filter(|path| path.is_file()).unwrap_or(path)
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
