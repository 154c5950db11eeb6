//! Finished pictures: in memory, on disk, and against each other.

mod compare;
mod decode;
mod encode;
mod file;
mod frame;

pub use compare::{Difference, Tolerance};
pub use file::write_file;
pub use frame::Frame;
pub(crate) use frame::zeroed;
