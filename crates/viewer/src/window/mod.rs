//! The window. Only `shell` knows minifb; the rest is plain state that tests drive without a display.

mod app;
mod command;
mod controls;
mod input;
mod keyboard;
mod navigate;
mod overlay;
mod pacer;
mod shell;
mod watch;
mod worker;

pub(crate) use shell::run;
