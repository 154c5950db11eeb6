//! A file's rest pose as one list of meshes.

use std::path::PathBuf;

use glam::DVec3;

use crate::geometry::Bounds;
use crate::{Format, Image, Material, Mesh, Topology};

/// A file's rest pose, flattened into one space with a copy of a mesh for each use of it.
///
/// An [`Asset`](crate::Asset) keeps instances, clips, cameras and lamps.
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
    /// The format of the file; `None` for a model that was built in memory.
    pub format: Option<Format>,
}

impl Model {
    /// The least and the greatest corner of the box around what is drawn, in the file's own
    /// coordinates. `None` if nothing is.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        Bounds::of_meshes(&self.meshes).corners().map(|corners| corners.map(|corner| corner + self.origin))
    }

    /// The number of triangles, lines or points.
    pub fn count(&self, topology: Topology) -> usize {
        self.meshes.iter().filter(|mesh| mesh.topology == topology).map(Mesh::count).sum()
    }
}
