//! `nearplane show`: pictures in the terminal.

mod answers;
mod blocks;
mod inline;
mod interrupts;
#[cfg(unix)]
mod query;
mod run;
mod screen;
mod sixel;

pub(crate) use run::run;
