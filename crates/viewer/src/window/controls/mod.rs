//! What each action does to the flags. They are the window's whole picture, so printing them gives
//! the command for it.

mod cutter;
pub(super) mod inspector;
pub(super) mod navigate;
pub(super) mod player;
pub(super) mod view;
