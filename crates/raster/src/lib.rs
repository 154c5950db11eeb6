//! A software rasterizer that draws the same pixels on every CPU, SIMD level and thread count.
//!
//! A [`Mesh`] holds positions, a [`Shader`] holds everything else and colours sixteen fragments at a
//! time, a [`Draw`] pairs the two with a matrix, and a [`Pass`] turns draws into pixels. The work
//! runs on the current [rayon](https://docs.rs/rayon) pool.
//!
//! ```
//! use nearplane_raster::{Draw, F32, Fragments, Mesh, Pass, Shader, Simd, Viewport, glam::DMat4};
//!
//! struct Colors([[f32; 4]; 3]);
//!
//! impl Shader for Colors {
//!     #[inline(always)]
//!     fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
//!         fragments.interpolate(&self.0)
//!     }
//! }
//!
//! let mesh = Mesh::triangles(&[[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]], &[0, 1, 2])?;
//! let red = Colors([[1.0, 0.0, 0.0, 1.0]; 3]);
//! let mut pixels = vec![[0; 4]; 64 * 64];
//! Pass::new(Viewport::new(64, 64)?).draw(&[Draw::new(&mesh, &red, DMat4::IDENTITY)], &mut pixels)?;
//! assert_eq!(pixels[32 * 64 + 32], [255, 0, 0, 255]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The rules are Vulkan's: pixel centres at +0.5, 8 subpixel bits, the top-left fill rule and the
//! standard sample patterns. At equal depth the lower [rank](Shader::rank) wins, then the earlier
//! draw, then the earlier primitive.

#[macro_use]
mod lanes;

mod error;
mod geometry;
mod pass;
mod shade;
mod texture;
mod visibility;

pub use error::Error;
pub use geometry::draw::{Coverage, Cull, Draw};
pub use geometry::mesh::Mesh;
pub use geometry::samples::Samples;
pub use lanes::level::{Simd, SimdLevel};
pub use lanes::vector::{F32, Gradient, Mask, Operand};
pub use nearplane_projection::{Viewport, glam};
pub use pass::{Pass, hit::Hit, tiles::Stats};
pub use shade::{fragments::Fragments, shader::Shader};
pub use texture::image::{Encoding, Texture};
pub use texture::sampler::{Sampler, Wrap};
pub use texture::srgb::linear_from_srgb;
