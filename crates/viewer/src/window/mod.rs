//! The window. Only `shell` knows minifb; the rest is plain state that tests drive without a display.

mod app;
mod command;
mod controls;
mod cutter;
mod gestures;
mod input;
mod inspector;
mod keyboard;
mod marks;
mod navigate;
mod overlay;
mod pacer;
mod paint;
mod player;
mod posed;
mod shell;
mod source;
mod timeline;
mod watch;
mod worker;

pub(crate) use shell::run;
