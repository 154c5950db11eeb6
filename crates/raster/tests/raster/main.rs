//! The rasterizer against geometry, and against a scalar reference.

mod blending;
mod cases;
mod coverage;
mod hits;
mod meshes;
mod reference;
mod support;
mod textures;
