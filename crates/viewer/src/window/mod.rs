//! The window. Only `shell` knows minifb; the rest is plain state that tests drive without a display.

mod app;
mod command;
mod controls;
mod input;
mod overlay;
mod shell;
mod work;

pub(crate) use shell::run;
