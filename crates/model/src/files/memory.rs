//! Files that are held in memory, alone or in front of the disk.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Disk, Entry, File, Volume};

pub(crate) struct Memory {
    files: BTreeMap<PathBuf, Arc<Vec<u8>>>,
    /// Where any other file is sought.
    behind: Option<Disk>,
}

impl Memory {
    pub(crate) fn new(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>, behind: Option<Disk>) -> Self {
        Self {
            files: files.into_iter().map(|(path, bytes)| (plain(&path), Arc::new(bytes))).collect(),
            behind,
        }
    }

    /// The rest of the path of each file at or below `path`.
    fn below(&self, path: &Path) -> impl Iterator<Item = &Path> {
        let path = plain(path);
        self.files.range(path.clone()..).map_while(move |(file, _)| file.strip_prefix(&path).ok())
    }
}

impl Volume for Memory {
    fn open(&self, path: &Path) -> io::Result<File> {
        match (self.files.get(&plain(path)), &self.behind) {
            (Some(bytes), _) => Ok(File::in_memory(bytes.clone())),
            (None, Some(disk)) => disk.open(path),
            (None, None) => Err(io::Error::new(ErrorKind::NotFound, "it is not among the files given")),
        }
    }

    fn entry(&self, path: &Path) -> Option<Entry> {
        let held = self.below(path).next();
        held.map(|rest| if rest.as_os_str().is_empty() { Entry::File } else { Entry::Folder })
            .or_else(|| self.behind.as_ref()?.entry(path))
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        let held = self.below(folder).filter_map(|rest| Some(rest.iter().next()?.to_owned()));
        held.chain(self.behind.iter().flat_map(|disk| disk.list(folder))).collect()
    }

    fn root(&self) -> Option<&Path> {
        self.behind.as_ref()?.root()
    }
}

/// A path without `.`, and with `..` only at its start.
fn plain(path: &Path) -> PathBuf {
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
