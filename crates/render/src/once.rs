//! Values that are worked out when they are first needed.

use std::sync::OnceLock;

/// Makes the value outside the lock. A thread that waits for rayon may pick up another frame of the
/// same scene, and would then wait for itself.
pub(crate) fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}
