//! The binary as its users run it, with no display.

mod batches;
mod errors;
mod formats;
mod images;
mod light;
#[cfg(unix)]
mod links;
mod outputs;
mod pictures;
mod readme;
mod references;
mod scenes;
mod show;
mod support;
