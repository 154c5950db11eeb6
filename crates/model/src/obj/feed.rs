//! Runs tobj on the repaired text, while other threads repair the next block and decode textures.
//!
//! tobj never waits for a task that has not begun: it repairs the block itself instead. So a pool
//! with one thread, or with all of them busy, cannot deadlock.

use std::io::{self, BufRead, Read};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::library::Libraries;
use super::repair::Repair;
use crate::error::{Fault, Result};
use crate::report::Report;

/// Small enough to stay in cache between the two threads.
const BLOCK: usize = 128 << 10;

type Parsed = Result<Vec<tobj::Model>, tobj::LoadError>;

pub(super) fn parse<R: Read + Send>(
    repair: Repair<R>,
    libraries: &mut Libraries,
    report: &mut Report,
) -> Result<(Repair<R>, Parsed)> {
    let ahead = Mutex::new(Ahead { repair, block: Vec::new(), fault: None });
    let parsed = rayon::scope(|scope| {
        let next_block = |block: &mut Vec<u8>| {
            let mut guard = lock(&ahead);
            guard.prepare();
            block.clear();
            std::mem::swap(block, &mut guard.block);
            let jobs = libraries.keep_up(guard.repair.notes(), report);
            drop(guard);
            scope.spawn(|_| lock(&ahead).prepare());
            jobs.into_iter().for_each(|job| scope.spawn(move |_| job.run()));
        };
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let mut feed = Feed { next_block, block: Vec::new(), read: 0 };
        // No `mtllib` line gets through to ask for a library.
        tobj::load_obj_buf(&mut feed, &options, |_| Err(tobj::LoadError::OpenFileFailed))
    });
    let Ahead { repair, fault, .. } = ahead.into_inner().unwrap_or_else(PoisonError::into_inner);
    fault.map_or(Ok((repair, parsed.map(|(models, _)| models))), Err)
}

/// The repair stage, with the block that it has ready.
struct Ahead<R> {
    repair: Repair<R>,
    block: Vec<u8>,
    fault: Option<Fault>,
}

impl<R: Read> Ahead<R> {
    /// After a fault the blocks are empty, which tobj takes for the end.
    fn prepare(&mut self) {
        if self.fault.is_none() {
            self.fault = self.repair.fill(&mut self.block, BLOCK).err();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The blocks as one stream.
struct Feed<F> {
    next_block: F,
    block: Vec<u8>,
    read: usize,
}

impl<F: FnMut(&mut Vec<u8>)> BufRead for Feed<F> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.read == self.block.len() {
            (self.next_block)(&mut self.block);
            self.read = 0;
        }
        Ok(&self.block[self.read..])
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.read += amount;
    }
}

impl<F: FnMut(&mut Vec<u8>)> Read for Feed<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(out)?;
        self.consume(amount);
        Ok(amount)
    }
}
