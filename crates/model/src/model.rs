//! What every format is read into.

use std::path::PathBuf;

use glam::DVec3;

use crate::{Image, Material, Mesh};

/// Everything that a file holds, with its node tree flattened into one space.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The geometry, in the file's order.
    pub meshes: Vec<Mesh>,
    /// The name of each object; empty where the file gives none.
    pub objects: Vec<String>,
    /// The materials that meshes refer to.
    pub materials: Vec<Material>,
    /// The images that materials refer to.
    pub images: Vec<Image>,
    /// Add this to a position to get the file's own coordinates. It keeps the detail of a model
    /// that lies far from zero.
    pub origin: DVec3,
    /// The format's up axis.
    pub up: DVec3,
    /// What was missing or had to be guessed, each naming its file and place.
    pub warnings: Vec<String>,
    /// Every file that was read, or sought and not found, the model's own first.
    pub files: Vec<PathBuf>,
}
