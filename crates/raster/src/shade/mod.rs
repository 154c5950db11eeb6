//! From a tile's triangles to its pixels.

pub(crate) mod batch;
pub(crate) mod blend;
pub(crate) mod fragments;
pub(crate) mod group;
pub(crate) mod resolve;
pub(crate) mod shader;
