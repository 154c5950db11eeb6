//! How far a load has come, for another thread to watch.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How much of a model's own file has been read. Its clones share one count.
///
/// ```
/// use nearplane_model::{Asset, LoadOptions, Progress};
///
/// let (mut options, progress) = (LoadOptions::default(), Progress::default());
/// options.progress = Some(progress.clone());
/// Asset::from_bytes("point", b"v 1 2 3".to_vec(), &options)?;
/// assert_eq!(progress.bytes(), (7, 7));
/// # Ok::<(), nearplane_model::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<[AtomicU64; 2]>);

impl Progress {
    /// The bytes that have been read, and those in all; zeros until reading begins. A file that has to
    /// be read twice starts again, and normals and textures may take a while after the last byte.
    pub fn bytes(&self) -> (u64, u64) {
        let [done, total] = self.0.each_ref().map(|count| count.load(Relaxed));
        (done.min(total), total)
    }

    pub(crate) fn set(&self, done: u64, total: u64) {
        self.0.iter().zip([done, total]).for_each(|(count, value)| count.store(value, Relaxed));
    }
}
