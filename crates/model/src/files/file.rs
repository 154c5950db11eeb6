//! An open file, wherever it is.

use std::fs;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

use rayon::prelude::*;

use crate::error::Result;
use crate::{Progress, limits};

const PAGE: usize = 4096;

/// It keeps the length that it had when it was opened. Files that the kernel makes up have none,
/// and so are never read, which could block.
pub(crate) struct File {
    source: Source,
    length: u64,
    position: u64,
    progress: Option<Progress>,
}

enum Source {
    Disk(fs::File),
    Memory(Cursor<Shared>),
}

struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl File {
    pub(super) fn on_disk(file: fs::File, length: u64) -> Self {
        Self { source: Source::Disk(file), length, position: 0, progress: None }
    }

    pub(crate) fn in_memory(bytes: Arc<Vec<u8>>) -> Self {
        Self {
            length: bytes.len() as u64,
            source: Source::Memory(Cursor::new(Shared(bytes))),
            position: 0,
            progress: None,
        }
    }

    pub(crate) fn watched_by(self, progress: Option<Progress>) -> Self {
        Self { progress, ..self }
    }

    fn advance(&mut self, count: usize) -> usize {
        self.position += count as u64;
        self.progress.iter().for_each(|progress| progress.set(self.position, self.length));
        count
    }

    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    /// The next `count` bytes, which the file must have. Most of the time for a large read goes in
    /// touching fresh memory, so all cores do that first.
    pub(crate) fn read_bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let mut pages = limits::room_for(count.div_ceil(PAGE))?;
        pages.par_extend(rayon::iter::repeat_n([0; PAGE], count.div_ceil(PAGE)).with_min_len(256));
        let mut bytes = pages.into_flattened();
        bytes.truncate(count);
        bytes.chunks_mut(1 << 24).try_for_each(|piece| self.read_exact(piece))?;
        Ok(bytes)
    }

    /// The bytes that have not been read.
    pub(crate) fn left(&self) -> u64 {
        self.length.saturating_sub(self.position)
    }
}

impl Read for File {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let left = self.left();
        let count = match &mut self.source {
            Source::Disk(file) => file.take(left).read(out)?,
            Source::Memory(bytes) => bytes.read(out)?,
        };
        Ok(self.advance(count))
    }

    /// The sources' own fill a vector without clearing it first.
    fn read_to_end(&mut self, out: &mut Vec<u8>) -> io::Result<usize> {
        let left = self.left();
        let count = match &mut self.source {
            Source::Disk(file) => file.take(left).read_to_end(out)?,
            Source::Memory(bytes) => bytes.read_to_end(out)?,
        };
        Ok(self.advance(count))
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match &mut self.source {
            Source::Disk(file) => file.seek(to)?,
            Source::Memory(bytes) => bytes.seek(to)?,
        };
        Ok(self.position)
    }
}
