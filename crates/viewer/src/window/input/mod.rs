//! From keys and the pointer to what the user means by them.

pub(super) mod action;
pub(super) mod gestures;
pub(super) mod keyboard;
