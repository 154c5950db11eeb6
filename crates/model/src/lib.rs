//! Reads OBJ, STL, PLY, glTF, FBX, 3MF, COLLADA, OFF and Draco files, as they are really exported,
//! into one [`Asset`]: meshes, a node tree, clips, cameras and lamps. A [`Model`] is its rest pose as
//! one list of meshes.
//!
//! ```
//! use nearplane_model::{Model, Topology};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("square.obj");
//! std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")?;
//!
//! let model = Model::load(&path)?;
//! assert_eq!(model.count(Topology::Triangles), 2);
//! assert_eq!(model.meshes[0].normals[0], [0.0, 0.0, 1.0]);
//! assert!(model.warnings.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Polygons arrive as triangles with normals, colours in linear light, and textures decoded. What
//! cannot be read is an [`Error`]; what is only missing, such as a texture, is one of
//! [`Model::warnings`]. [`Model::from_meshes`] builds a model in memory instead.
//!
//! Loading uses the current [rayon](https://docs.rs/rayon) pool. The result is the same, bit for
//! bit, on every machine and with any number of threads.

mod angles;
mod asset;
mod builder;
mod choice;
mod codepage;
mod collada;
mod color;
mod draco;
mod error;
#[cfg(feature = "fbx")]
mod fbx;
mod files;
mod flatten;
mod foreign;
mod format;
mod geometry;
mod gltf;
mod in_memory;
mod input;
mod limits;
mod load;
mod material;
mod mesh;
mod model;
mod named;
mod obj;
mod off;
mod options;
mod packed;
mod phong;
mod pipeline;
mod ply;
mod progress;
mod report;
mod srgb;
mod stl;
mod text;
mod texture;
mod threemf;
mod xml;

pub use asset::{Asset, Camera, Clip, Instance, Lamp, LampKind, Lens, Node, Object, Pose, Tree};
pub use choice::NoSuchName;
pub use error::Error;
pub use format::Format;
pub use glam;
pub use material::{AlphaMode, Image, Map, Material, Wrap};
pub use mesh::{Mesh, Topology};
pub use model::Model;
pub use options::LoadOptions;
pub use progress::Progress;
pub use texture::LightImage;
