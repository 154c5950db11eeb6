//! Which work runs side by side.
//!
//! A small model cannot keep several cores busy, so each core takes whole ones. A large model has all
//! the cores and the memory to itself.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::terminal;

/// Whether a piece of work has the cores to itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    Alone,
    /// It is on one of the pool's threads, and must not wait for a thread outside it.
    Shared,
}

/// Results, and the lines that `work` prints, come in the order of the units.
pub(super) fn each<U: Sync, T: Send>(
    units: &[U],
    is_small: impl Fn(&U) -> bool,
    work: impl Fn(&U, Company) -> T + Sync,
) -> Vec<T> {
    let mut results = Vec::new();
    for run in units.chunk_by(|a, b| is_small(a) && is_small(b)) {
        match run {
            [unit] => results.push(work(unit, Company::Alone)),
            _ => results.extend(side_by_side(run, |unit| work(unit, Company::Shared))),
        }
    }
    results
}

fn side_by_side<U: Sync, T: Send>(units: &[U], work: impl Fn(&U) -> T + Sync) -> Vec<T> {
    let (next, finished) = (AtomicUsize::new(0), Mutex::new((Vec::new(), BTreeMap::new())));
    // One loop on each thread, so that one which waits for its own tasks never begins another model.
    rayon::broadcast(|_| {
        for (index, unit) in std::iter::from_fn(|| {
            Some(next.fetch_add(1, Ordering::Relaxed)).and_then(|k| Some((k, units.get(k)?)))
        }) {
            let done = terminal::holding_notes(|| work(unit));
            let (results, early) = &mut *finished.lock().unwrap_or_else(PoisonError::into_inner);
            early.insert(index, done);
            while let Some((result, notes)) = early.remove(&results.len()) {
                notes.into_iter().for_each(terminal::note);
                results.push(result);
            }
        }
    });
    finished.into_inner().unwrap_or_else(PoisonError::into_inner).0
}
