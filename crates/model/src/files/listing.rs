//! Folders made of nothing but the paths of their files.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use super::Entry;

pub(super) struct Listing<T>(BTreeMap<PathBuf, T>);

impl<T> Listing<T> {
    pub(super) fn new(files: impl IntoIterator<Item = (PathBuf, T)>) -> Self {
        Self(files.into_iter().map(|(path, file)| (plain(&path), file)).collect())
    }

    pub(super) fn get(&self, path: &Path) -> Option<&T> {
        self.0.get(&plain(path))
    }

    /// In the order of their paths.
    pub(super) fn files(&self) -> impl Iterator<Item = (&PathBuf, &T)> {
        self.0.iter()
    }

    pub(super) fn entry(&self, path: &Path) -> Option<Entry> {
        self.below(path)
            .next()
            .map(|rest| if rest.as_os_str().is_empty() { Entry::File } else { Entry::Folder })
    }

    pub(super) fn names(&self, folder: &Path) -> impl Iterator<Item = OsString> {
        self.below(folder).filter_map(|rest| Some(rest.iter().next()?.to_owned()))
    }

    /// The rest of the path of each file at or below `path`.
    fn below(&self, path: &Path) -> impl Iterator<Item = &Path> {
        let path = plain(path);
        self.0.range(path.clone()..).map_while(move |(file, _)| file.strip_prefix(&path).ok())
    }
}

/// A path without `.`, and with `..` only at its start.
pub(crate) fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}
