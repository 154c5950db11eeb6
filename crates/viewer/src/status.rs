//! How a command ends.

/// The exit status, as `diff(1)` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    Different = 1,
    Error = 2,
}
