//! Where the work runs: on a pool of this process's own, with the GIL released.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::raised;

type Outcome<T> = Result<T, nearplane_render::Error>;

/// A forked child has none of its parent's threads, so it starts a pool of its own. The lock is only
/// taken under the GIL, as a fork is, so no child finds it held.
fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let (mut known, process) = (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some((_, pool)) = known.filter(|known| known.0 == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new()
        .build()
        .map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
    Ok(known.insert((process, Box::leak(pool.into()))).1)
}

pub(crate) fn run<T: Send>(py: Python, work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    let pool = pool(py)?;
    py.detach(|| pool.install(work)).map_err(raised)
}

/// Works on several items at once. A signal, such as Ctrl+C, stops it after those that have begun.
pub(crate) fn run_each<I: Sync, T: Send>(
    py: Python,
    items: &[I],
    work: impl Fn(&I) -> Outcome<T> + Sync,
) -> PyResult<Vec<T>> {
    const PATIENCE: Duration = Duration::from_millis(25);
    let (pool, stopped, mut results) = (pool(py)?, AtomicBool::new(false), Vec::new());
    let unless_stopped = |item| (!stopped.load(Ordering::Relaxed)).then(|| work(item));
    py.detach(|| {
        let (working, ended) = mpsc::channel::<()>();
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _working = working;
                results = items.par_iter().with_max_len(1).filter_map(unless_stopped).collect();
            });
            while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
            }
            PyResult::Ok(())
        })
    })?;
    results.into_iter().collect::<Outcome<_>>().map_err(raised)
}
