//! From a frustum to a matrix, to normalised device coordinates (NDC), to pixels, and back.
//!
//! Vectors are columns. A [`Frustum`] goes to the cube `[-1, 1]³` with its **near plane at +1** and
//! its far plane at -1, so a larger depth is closer. Everything is `f64` with portable
//! trigonometry, and gives the same bits on every machine.
//!
//! ```
//! use nearplane_projection::{Camera, Frustum, Viewport, glam::DVec3};
//!
//! let viewport = Viewport::new(640, 480)?;
//! let frustum = Frustum::from_fov(40.0, viewport.aspect(), 0.1, 100.0)?;
//! let camera = Camera::look_at(DVec3::new(0.0, 0.0, 5.0), DVec3::ZERO, DVec3::Y, frustum)?;
//!
//! // The target lands in the middle of the picture, five units away.
//! assert_eq!(camera.project(viewport, DVec3::ZERO), Some(DVec3::new(320.0, 240.0, 5.0)));
//! # Ok::<(), nearplane_projection::Error>(())
//! ```
#![no_std]

mod camera;
mod error;
mod fit;
mod frustum;
mod matrix;
mod orbit;
mod viewport;

pub use camera::Camera;
pub use error::Error;
pub use fit::Aim;
pub use frustum::Frustum;
pub use glam;
pub use matrix::Convention;
pub use orbit::Orbit;
pub use viewport::{Viewport, ndc_from_clip};
