//! Loading and drawing in the background, and when to do each.

pub(super) mod pacer;
pub(super) mod posed;
pub(super) mod source;
pub(super) mod watch;
pub(super) mod worker;
