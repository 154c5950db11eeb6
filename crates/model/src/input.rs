//! What a reader is given.

use std::io;
use std::path::{Path, PathBuf};

use crate::LoadOptions;
use crate::error::Result;
use crate::files::{File, Files, Finder};

/// A model's file, the others around it, and the user's choices.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) path: &'a Path,
    pub(crate) files: &'a Files,
    pub(crate) options: &'a LoadOptions,
}

impl Input<'_> {
    pub(crate) fn open(self) -> io::Result<File> {
        Ok(self.files.open(self.path)?.watched_by(self.options.progress.clone()))
    }

    /// The file's first `most` bytes.
    pub(crate) fn head(self, most: u64) -> Result<Vec<u8>> {
        self.files.read(self.path, most)
    }

    pub(crate) fn finder(self) -> Finder {
        Finder::new(self.files, self.path)
    }
}

/// The path that a gzip file would be unpacked to; any other as it is.
pub(crate) fn without_gz(path: &Path) -> PathBuf {
    let packed = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    if packed { path.with_extension("") } else { path.into() }
}
