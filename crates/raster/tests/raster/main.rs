//! The rasterizer against geometry, and against a scalar reference.

mod blending;
mod cases;
mod coverage;
mod reference;
mod support;
mod textures;
