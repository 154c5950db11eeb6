//! Scenes and frames against closed forms.

mod frames;
mod framing;
mod looks;
mod support;
mod surfaces;
