//! The work of `render`: planned whole before anything is drawn, then drawn while it is written.

mod claims;
mod draw;
mod plan;
mod run;
mod template;

pub(crate) use claims::Claims;
pub(crate) use draw::{check_not_blank, with_camera};
pub(crate) use plan::Plan;
pub(crate) use run::run;
