//! Making sure that no file is written twice, or over one that is read.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Component, Path, PathBuf};

use anyhow::bail;

use crate::destination::Destination;

/// The files of a run, each with what it is.
#[derive(Default)]
pub(crate) struct Claims {
    read: HashMap<PathBuf, String>,
    written: HashMap<PathBuf, String>,
}

impl Claims {
    pub(crate) fn read(&mut self, path: &Path, what: impl Display) {
        self.read.extend(entries(path).into_iter().map(|key| (key, what.to_string())));
    }

    pub(crate) fn write(&mut self, path: &Destination, what: impl Display) -> anyhow::Result<()> {
        let key = match path.parts() {
            // A link in the derived part is replaced, so where it leads does not matter.
            Some((folder, name)) => joined(identity(&Path::new(".").join(folder)), name),
            // A device such as /dev/null loses nothing.
            None if path.exists() && !path.is_file() && !path.is_dir() => return Ok(()),
            None => identity(path),
        };
        let link = path.linked_folder().and_then(entry);
        if let Some(other) = self.read.get(&key).or(link.as_ref().and_then(|link| self.read.get(link))) {
            bail!("{what} would overwrite {path:?}, which is {other}");
        }
        if let Some(link) = link {
            self.written.entry(link).or_insert_with(|| what.to_string());
        }
        match self.written.insert(key, what.to_string()) {
            Some(other) => bail!("{other} and {what} would both be {path:?}"),
            None => Ok(()),
        }
    }

    /// What would be written over a file.
    pub(crate) fn writer_of(&self, path: &Path) -> Option<&str> {
        entries(path).iter().find_map(|key| self.written.get(key)).map(String::as_str)
    }
}

/// All that a path depends on: its file, and each link on the way there.
fn entries(path: &Path) -> Vec<PathBuf> {
    // More links than a system follows are a loop.
    const MOST: usize = 64;
    let (mut found, mut pending) = (vec![identity(path)], vec![path.to_owned()]);
    while let Some(path) = pending.pop().filter(|_| found.len() < MOST) {
        for (link, target) in path.ancestors().filter_map(|link| Some((link, link.read_link().ok()?))) {
            found.extend(entry(link));
            pending.push(link.with_file_name(target));
        }
    }
    found
}

/// The identity of a link itself.
fn entry(link: &Path) -> Option<PathBuf> {
    Some(joined(identity(&Path::new(".").join(link.parent()?)), link.file_name()?.as_ref()))
}

/// One name for all the ways to spell a path, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let real =
        path.ancestors().find_map(|above| Some((above.canonicalize().ok()?, path.strip_prefix(above).ok()?)));
    real.map_or_else(|| path.clone(), |(real, rest)| joined(real, rest))
}

fn joined(mut real: PathBuf, rest: &Path) -> PathBuf {
    for component in rest.components() {
        match component {
            Component::ParentDir => drop(real.pop()),
            component => real.push(component),
        }
    }
    if cfg!(any(windows, target_os = "macos")) { real.to_string_lossy().to_lowercase().into() } else { real }
}
