//! Works on the pieces of a file side by side, and joins the results in the file's order.
//!
//! Each task reads a piece, leaves the next to whichever thread is free, and works on its own. There
//! are no rounds to wait for, so a thread may go off to decode a texture without holding up the rest.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use rayon::Scope;

use crate::error::Result;

/// How many finished pieces may wait for an earlier one before reading stops for them.
const BACKLOG: usize = 32;

/// Calls `read` until it returns false, `work` on each piece that it filled, and `join` on those in
/// order. The first fault in that order ends it. Pieces are used again, as fresh memory is slow to
/// touch. None of the three may wait for other tasks of the pool, as a parallel iterator does.
pub(crate) fn run<T: Default + Send>(
    mut read: impl FnMut(&mut T) -> Result<bool> + Send,
    work: impl Fn(&mut T) + Sync,
    mut join: impl FnMut(&mut T) -> Result<()> + Send,
) -> Result<()> {
    let pipeline = Pipeline {
        work: &work,
        working: RwLock::default(),
        done: Mutex::default(),
        spare: Mutex::default(),
        joiner: Mutex::new(Joiner { join: &mut join, next: 0, result: Ok(()) }),
        failed: AtomicBool::new(false),
    };
    rayon::scope(|scope| pipeline.step(&mut read, 0, scope));
    let mut joiner = lock(&pipeline.joiner);
    pipeline.join_ready(&mut joiner);
    std::mem::replace(&mut joiner.result, Ok(()))
}

/// As [`run`], for items that are at hand and work that cannot fail.
pub(crate) fn each<I: Sync, T: Default + Send>(
    items: &[I],
    work: impl Fn(&I, &mut T) + Sync,
    mut join: impl FnMut(&I, &mut T) + Send,
) {
    if let [only] = items {
        let mut result = T::default();
        work(only, &mut result);
        return join(only, &mut result);
    }
    let mut indices = 0..items.len();
    _ = run(
        |(index, _): &mut (usize, T)| Ok(indices.next().map(|next| *index = next).is_some()),
        |(index, result)| work(&items[*index], result),
        |(index, result)| {
            join(&items[*index], result);
            Ok(())
        },
    );
}

struct Pipeline<'a, T> {
    work: &'a (dyn Fn(&mut T) + Sync),
    /// Shared by all who work on a piece, so that taking it alone waits for them.
    working: RwLock<()>,
    done: Mutex<BTreeMap<usize, Result<T>>>,
    spare: Mutex<Vec<T>>,
    joiner: Mutex<Joiner<'a, T>>,
    failed: AtomicBool,
}

struct Joiner<'a, T> {
    join: &'a mut (dyn FnMut(&mut T) -> Result<()> + Send),
    next: usize,
    result: Result<()>,
}

impl<T: Default + Send> Pipeline<'_, T> {
    fn step<'s>(
        &'s self,
        read: &'s mut (dyn FnMut(&mut T) -> Result<bool> + Send),
        number: usize,
        scope: &Scope<'s>,
    ) {
        if lock(&self.done).len() > BACKLOG {
            drop(self.working.write());
            self.join_ready(&mut lock(&self.joiner));
        }
        if self.failed.load(Relaxed) {
            return;
        }
        let mut piece = lock(&self.spare).pop().unwrap_or_default();
        let working = self.working.read();
        let result = match read(&mut piece) {
            Ok(true) => {
                scope.spawn(move |scope| self.step(read, number + 1, scope));
                (self.work)(&mut piece);
                Ok(piece)
            }
            Ok(false) => return,
            Err(fault) => Err(fault),
        };
        lock(&self.done).insert(number, result);
        drop(working);
        if let Ok(mut joiner) = self.joiner.try_lock() {
            self.join_ready(&mut joiner);
        }
    }

    fn join_ready(&self, joiner: &mut Joiner<T>) {
        while joiner.result.is_ok() {
            let Some(result) = lock(&self.done).remove(&joiner.next) else { return };
            joiner.next += 1;
            joiner.result = result.and_then(|mut piece| {
                (joiner.join)(&mut piece)?;
                lock(&self.spare).push(piece);
                Ok(())
            });
        }
        self.failed.store(true, Relaxed);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
