//! The work of `render`: planned whole before anything is drawn, then drawn while it is written.

mod draw;
mod plan;
mod run;
mod template;

pub(crate) use plan::Plan;
pub(crate) use run::run;
