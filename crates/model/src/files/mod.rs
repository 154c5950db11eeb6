//! Where a model's bytes come from. Readers see only [`Files`], and never the disk itself.

mod disk;
mod file;
mod finder;
mod listing;
mod memory;
mod uri;
mod zip;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use disk::Disk;
pub(crate) use file::File;
pub(crate) use finder::Finder;
pub(crate) use listing::plain;
pub(crate) use memory::Memory;
pub(crate) use uri::Resource;
pub(crate) use zip::Zip;

use crate::error::Result;

/// What a path leads to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entry {
    File,
    Folder,
}

/// Something that holds files by path.
pub(crate) trait Volume: Send + Sync {
    /// Opens a regular file, without ever blocking.
    fn open(&self, path: &Path) -> io::Result<File>;

    /// `None` also for what may not be opened.
    fn entry(&self, path: &Path) -> Option<Entry>;

    /// The names in a folder, in any order.
    fn list(&self, folder: &Path) -> Vec<OsString>;

    /// In an archive, a file with this name in any letter case and any folder.
    fn anywhere(&self, _name: &str) -> Option<PathBuf> {
        None
    }

    /// The folder outside which nothing is read.
    fn root(&self) -> Option<&Path> {
        None
    }
}

/// The volume of one load.
#[derive(Clone)]
pub(crate) struct Files(Arc<dyn Volume>);

impl Files {
    pub(crate) fn new(volume: impl Volume + 'static) -> Self {
        Self(Arc::new(volume))
    }

    pub(crate) fn open(&self, path: &Path) -> io::Result<File> {
        self.0.open(path)
    }

    pub(crate) fn is_file(&self, path: &Path) -> bool {
        self.0.entry(path) == Some(Entry::File)
    }

    /// The file at `path`, or the one that it goes on from as if that were a folder.
    pub(crate) fn file_on_the_way<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        path.ancestors().find(|path| self.0.entry(path).is_some()).filter(|path| self.is_file(path))
    }

    /// Reads a file, or its first `most` bytes.
    pub(crate) fn read(&self, path: &Path, most: u64) -> Result<Vec<u8>> {
        let mut file = self.open(path)?;
        file.read_bytes(file.length().min(most))
    }
}
