//! Meshes and their clusters, binning and clipping.

pub(crate) mod bin;
pub(crate) mod clip;
pub(crate) mod cluster;
pub(crate) mod draw;
pub(crate) mod mesh;
pub(crate) mod samples;
pub(crate) mod screen;
