//! Finished pictures: in memory, on disk, and against each other.

mod compare;
mod file;
mod frame;
mod png;

pub use compare::{Difference, Tolerance};
pub use file::write_file;
pub use frame::Frame;
pub(crate) use frame::zeroed;
