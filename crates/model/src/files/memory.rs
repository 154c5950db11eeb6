//! Files that are held in memory, alone or in front of others.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::listing::Listing;
use super::{Entry, File, Files, Volume};

pub(crate) struct Memory {
    files: Listing<Arc<Vec<u8>>>,
    /// Where any other file is sought.
    behind: Option<Files>,
}

impl Memory {
    pub(crate) fn new(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>, behind: Option<Files>) -> Self {
        Self { files: Listing::new(files.into_iter().map(|(path, bytes)| (path, Arc::new(bytes)))), behind }
    }
}

impl Volume for Memory {
    fn open(&self, path: &Path) -> io::Result<File> {
        match (self.files.get(path), &self.behind) {
            (Some(bytes), _) => Ok(File::in_memory(bytes.clone())),
            (None, Some(others)) => others.open(path),
            (None, None) => Err(io::Error::new(ErrorKind::NotFound, "it is not among the files given")),
        }
    }

    fn entry(&self, path: &Path) -> Option<Entry> {
        self.files.entry(path).or_else(|| self.behind.as_ref()?.0.entry(path))
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        self.files.names(folder).chain(self.behind.iter().flat_map(|others| others.0.list(folder))).collect()
    }

    fn anywhere(&self, name: &str) -> Option<PathBuf> {
        self.behind.as_ref()?.0.anywhere(name)
    }

    fn root(&self) -> Option<&Path> {
        self.behind.as_ref()?.0.root()
    }
}
