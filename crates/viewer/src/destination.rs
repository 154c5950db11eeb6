//! Where a file goes, and how much of that the user typed.

use std::io::{self, Write};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::Context;
use nearplane_render::write_file;

/// A path to write. Links are followed in the part that the user typed. In the part that was derived,
/// from a model's name for one, they may come from someone else's pull request, and are replaced.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Destination {
    path: PathBuf,
    /// The start of `path` that was typed, if the rest was derived.
    folder: Option<PathBuf>,
}

impl Destination {
    pub(crate) fn typed(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), folder: None }
    }

    pub(crate) fn below(folder: &Path, name: impl AsRef<Path>) -> Self {
        Self { path: folder.join(name), folder: Some(folder.into()) }
    }

    /// A path that was derived from where it leaves `folder`.
    pub(crate) fn derived(path: PathBuf, folder: &Path) -> Self {
        // An empty field can turn `{ext}/tmp/a.png` into an absolute path, all of which was typed.
        Self { folder: (folder.has_root() == path.has_root()).then(|| folder.into()), path }
    }

    /// The same name with another ending.
    pub(crate) fn sibling(&self, ending: &str) -> Self {
        let folder = self.folder.as_deref().or(self.path.parent()).unwrap_or(&self.path);
        Self::derived(self.path.with_extension(ending), folder)
    }

    /// The typed folder and the derived name, if there is one.
    pub(crate) fn parts(&self) -> Option<(&Path, &Path)> {
        let folder = self.folder.as_deref()?;
        Some((folder, self.path.strip_prefix(folder).unwrap_or(&self.path)))
    }

    /// The outermost of its derived folders that is a link.
    pub(crate) fn linked_folder(&self) -> Option<&Path> {
        self.derived_paths().skip(1).filter(|folder| folder.is_symlink()).last()
    }

    /// Writes the file whole or not at all.
    pub(crate) fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
        // Outermost first, so that none is reached through a link.
        for path in self.derived_paths().collect::<Vec<_>>().into_iter().rev() {
            clear(path).with_context(|| format!("cannot replace {path:?}"))?;
        }
        Ok(write_file(&self.path, write)?)
    }

    /// Removes what an earlier run left here. It is no fault if there is nothing.
    pub(crate) fn remove(&self) {
        if self.linked_folder().is_none() && (self.is_file() || self.folder.is_some()) {
            let _ = fs::remove_file(&self.path);
        }
    }

    /// The file and the folders above it, as far as they are derived.
    fn derived_paths(&self) -> impl Iterator<Item = &Path> {
        self.path.ancestors().take(self.parts().map_or(0, |(_, name)| name.iter().count()))
    }
}

/// Removes a link, a pipe or a device: anything that would pass on what is written.
fn clear(path: &Path) -> io::Result<()> {
    let is_planted = || fs::symlink_metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
    if !is_planted() {
        return Ok(());
    }
    let removed = if cfg!(windows) && path.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) };
    // Another thread may have got there first.
    if is_planted() { removed } else { Ok(()) }
}

impl fmt::Debug for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}

impl From<&Path> for Destination {
    fn from(typed: &Path) -> Self {
        Self::typed(typed)
    }
}

impl From<&Self> for Destination {
    fn from(other: &Self) -> Self {
        other.clone()
    }
}

impl Deref for Destination {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}
