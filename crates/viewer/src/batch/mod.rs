//! The work of `render`: planned whole before anything is drawn, then drawn while it is written.

mod draw;
mod job;
mod plan;
mod protect;
mod run;
mod schedule;
mod template;

pub(crate) use plan::Plan;
pub(crate) use run::run;
