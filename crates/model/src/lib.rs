//! Reads OBJ, STL, PLY and glTF files into one [`Model`].

mod material;
mod mesh;
mod model;

pub use glam;
pub use material::{AlphaMode, Image, Map, Material, Wrap};
pub use mesh::{Mesh, Topology};
pub use model::Model;
