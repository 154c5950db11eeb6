//! Meshes and their clusters, projection, clipping and binning.

pub(crate) mod bin;
pub(crate) mod boxes;
pub(crate) mod clip;
pub(crate) mod cluster;
pub(crate) mod draw;
pub(crate) mod mesh;
pub(crate) mod project;
pub(crate) mod samples;
pub(crate) mod screen;
pub(crate) mod wide;
