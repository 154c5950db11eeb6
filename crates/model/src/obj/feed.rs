//! Runs tobj on the repaired text, while another thread repairs further ahead and decodes textures.
//!
//! tobj never waits for a task that has not begun: it repairs the next block itself instead. So a
//! pool with one thread, or with all of them busy, cannot deadlock.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};

use rayon::Scope;

use super::library::Libraries;
use super::repair::Repair;
use crate::error::{Fault, Result};
use crate::report::Report;

const BLOCK: usize = 128 << 10;

/// How many blocks the repair stage may get ahead. It works in long bursts, because a scheduler
/// keeps a thread that wakes for short ones on the core of the thread that woke it.
const LEAD: usize = 160;

type Parsed = Result<Vec<tobj::Model>, tobj::LoadError>;

pub(super) fn parse<R: Read + Send>(
    repair: Repair<R>,
    libraries: &mut Libraries,
    report: &mut Report,
) -> Result<(Repair<R>, Parsed)> {
    let source = Mutex::new(Source { repair, libraries, report, fault: None });
    let pipe = Pipe { source, queue: Mutex::default(), changed: Condvar::new() };
    let parsed = rayon::scope(|scope| {
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let mut feed =
            Feed { next_block: |block: &mut _| pipe.next(block, scope), block: Vec::new(), read: 0 };
        // No `mtllib` line gets through to ask for a library.
        tobj::load_obj_buf(&mut feed, &options, |_| Err(tobj::LoadError::OpenFileFailed))
    });
    let Source { repair, fault, .. } = pipe.source.into_inner().unwrap_or_else(PoisonError::into_inner);
    fault.map_or(Ok((repair, parsed.map(|(models, _)| models))), Err)
}

struct Source<'a, 'b, R> {
    repair: Repair<R>,
    libraries: &'a mut Libraries<'b>,
    report: &'a mut Report,
    fault: Option<Fault>,
}

#[derive(Default)]
struct Queue {
    ready: VecDeque<Vec<u8>>,
    /// Blocks that tobj is done with, kept because fresh memory is slow to touch.
    spare: Vec<Vec<u8>>,
    /// Whether a burst has been asked for and is not over.
    bursting: bool,
    ended: bool,
}

struct Pipe<'a, 'b, R> {
    source: Mutex<Source<'a, 'b, R>>,
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl<R: Read + Send> Pipe<'_, '_, R> {
    /// Exchanges `block` for the next one, which is empty at the end.
    fn next<'s>(&'s self, block: &mut Vec<u8>, scope: &Scope<'s>) {
        let mut queue = lock(&self.queue);
        queue.spare.push(std::mem::take(block));
        while queue.ready.is_empty() && !queue.ended {
            match self.source.try_lock() {
                Ok(mut source) => {
                    drop(queue);
                    self.produce(&mut source, scope);
                    queue = lock(&self.queue);
                }
                Err(TryLockError::WouldBlock) => {
                    queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                }
                Err(TryLockError::Poisoned(_)) => return,
            }
        }
        *block = queue.ready.pop_front().unwrap_or_default();
        if queue.ready.len() < LEAD / 8 && !queue.ended && !std::mem::replace(&mut queue.bursting, true) {
            scope.spawn(|scope| self.burst(scope));
        }
    }

    fn burst<'s>(&'s self, scope: &Scope<'s>) {
        // Dropped after `source` is unlocked, however that comes about.
        let _end = EndOfBurst(&self.queue, &self.changed);
        let mut source = lock(&self.source);
        while self.produce(&mut source, scope) {}
    }

    /// Repairs one block. Returns whether there is more to repair, and room for it.
    fn produce(&self, source: &mut Source<R>, scope: &Scope) -> bool {
        let mut block = match &mut *lock(&self.queue) {
            queue if queue.ended => return false,
            queue => queue.spare.pop().unwrap_or_default(),
        };
        block.clear();
        block.reserve(BLOCK + 256);
        source.fault = source.repair.fill(&mut block, BLOCK).err();
        for job in source.libraries.keep_up(source.repair.notes(), source.report) {
            scope.spawn(move |_| job.run());
        }
        let mut queue = lock(&self.queue);
        queue.ended = block.is_empty() || source.fault.is_some();
        queue.ready.push_back(block);
        self.changed.notify_one();
        !queue.ended && queue.ready.len() < LEAD
    }
}

/// Wakes tobj's thread, in case it found the source locked just after the last block.
struct EndOfBurst<'a>(&'a Mutex<Queue>, &'a Condvar);

impl Drop for EndOfBurst<'_> {
    fn drop(&mut self) {
        lock(self.0).bursting = false;
        self.1.notify_one();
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
