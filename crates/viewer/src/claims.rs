//! Making sure that no file is written twice, or over one that is read.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Component, Path, PathBuf};

use anyhow::bail;

/// The files of a run, each with what it is.
#[derive(Default)]
pub(crate) struct Claims {
    read: HashMap<PathBuf, String>,
    written: HashMap<PathBuf, String>,
}

impl Claims {
    pub(crate) fn read(&mut self, path: &Path, what: impl Display) {
        self.read.insert(identity(path), what.to_string());
    }

    pub(crate) fn write(&mut self, path: &Path, what: impl Display) -> anyhow::Result<()> {
        // A device such as /dev/null loses nothing.
        if path.exists() && !path.is_file() && !path.is_dir() {
            return Ok(());
        }
        let key = identity(path);
        if let Some(other) = self.read.get(&key) {
            bail!("{what} would overwrite {path:?}, which is {other}");
        }
        match self.written.insert(key, what.to_string()) {
            Some(other) => bail!("{other} and {what} would both be {path:?}"),
            None => Ok(()),
        }
    }

    /// What would be written over a file.
    pub(crate) fn writer_of(&self, path: &Path) -> Option<&str> {
        self.written.get(&identity(path)).map(String::as_str)
    }
}

/// One name for all the ways to spell a path, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let real =
        path.ancestors().find_map(|above| Some((above.canonicalize().ok()?, path.strip_prefix(above).ok()?)));
    let Some((mut real, rest)) = real else { return path };
    for component in rest.components() {
        match component {
            Component::ParentDir => drop(real.pop()),
            component => real.push(component),
        }
    }
    if cfg!(any(windows, target_os = "macos")) { real.to_string_lossy().to_lowercase().into() } else { real }
}
