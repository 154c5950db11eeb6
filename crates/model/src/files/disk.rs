//! The disk, or one folder of it. Every file that a model makes us read is opened here.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Entry, File, Volume};
use crate::error::show;

pub(crate) struct Disk {
    /// With no link in it.
    root: Option<PathBuf>,
}

impl Disk {
    pub(crate) fn new(root: Option<&Path>) -> io::Result<Self> {
        let root = root.map(fs::canonicalize).transpose()?;
        match &root {
            Some(root) if !root.is_dir() => {
                Err(io::Error::new(ErrorKind::NotADirectory, "it is not a folder"))
            }
            _ => Ok(Self { root }),
        }
    }

    /// The path to use for `path`, with its links followed if they have to be checked.
    fn admit(&self, path: &Path) -> io::Result<PathBuf> {
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let Some(root) = &self.root else { return Ok(path.into()) };
        Some(fs::canonicalize(path)?).filter(|real| real.starts_with(root)).ok_or_else(|| {
            io::Error::new(
                ErrorKind::PermissionDenied,
                format!("it is outside the root folder {}", show(root)),
            )
        })
    }
}

impl Volume for Disk {
    fn open(&self, path: &Path) -> io::Result<File> {
        let path = self.admit(path)?;
        // Asked before opening, because opening a pipe waits for a writer.
        let metadata = fs::metadata(&path)?;
        if metadata.is_dir() {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder, not a file"));
        }
        if !metadata.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is a device or a pipe, not a file"));
        }
        Ok(File::on_disk(fs::File::open(path)?, metadata.len()))
    }

    fn entry(&self, path: &Path) -> Option<Entry> {
        let metadata = fs::metadata(self.admit(path).ok()?).ok()?;
        if metadata.is_dir() { Some(Entry::Folder) } else { metadata.is_file().then_some(Entry::File) }
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        let entries = self.admit(folder).and_then(fs::read_dir).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name()).collect()
    }

    fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }
}
