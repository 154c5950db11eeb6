//! The commands that need no window.

pub(crate) mod bench;
pub(crate) mod diff;
pub(crate) mod info;
pub(crate) mod manual;
pub(crate) mod render;
