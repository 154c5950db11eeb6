//! What every format is read into, and how it moves.

mod build;
mod clip;
mod deform;
mod draft;
mod fixtures;
mod layout;
mod make;
mod motion;
mod pose;
mod tree;

use std::path::PathBuf;

use glam::DVec3;

pub use clip::Clip;
pub(crate) use clip::{Channel, Interpolation, Local, Property};
pub(crate) use deform::{Changes, Influences, Morph, Skin};
pub(crate) use draft::{NodeDraft, Part, TreeDraft};
pub use fixtures::{Camera, Lamp, LampKind, Lens};
pub use pose::Pose;
pub use tree::{Instance, Node, Object, Tree};

use crate::geometry::{Bounds, widen};
use crate::{Format, Image, Material, Mesh, Topology};

/// What a file holds: each mesh once, and a tree that places and moves them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Asset {
    /// The geometry, at rest. Triangles that are each to look flat may have no normals.
    pub meshes: Vec<Mesh>,
    /// Nodes, instances, clips, cameras and lamps.
    pub tree: Tree,
    /// The materials that meshes refer to.
    pub materials: Vec<Material>,
    /// The images that materials refer to.
    pub images: Vec<Image>,
    /// Add this to a point of a [`Pose`] to get the file's own coordinates. It keeps the detail of a
    /// model that lies far from zero.
    pub origin: DVec3,
    /// The file's or the format's up axis.
    pub up: DVec3,
    /// The length of one unit of its coordinates in metres, if the file or its format says.
    pub unit: Option<f64>,
    /// The names of the file's scenes. The tree is of one of them.
    pub scenes: Vec<String>,
    /// The names of its sets of materials.
    pub variants: Vec<String>,
    /// The extensions that the file uses and that are drawn only in part.
    pub approximated: Vec<String>,
    /// Those that are not drawn at all.
    pub ignored: Vec<String>,
    /// What was missing or had to be guessed, each naming its file and place.
    pub warnings: Vec<String>,
    /// Every file that was read, or sought and not found, the model's own first.
    pub files: Vec<PathBuf>,
    /// The format of the file; `None` for a model that was built in memory.
    pub format: Option<Format>,
}

impl Asset {
    pub(crate) fn empty() -> Self {
        Self {
            meshes: Vec::new(),
            tree: Tree::default(),
            materials: Vec::new(),
            images: Vec::new(),
            origin: DVec3::ZERO,
            up: DVec3::Y,
            unit: None,
            scenes: Vec::new(),
            variants: Vec::new(),
            approximated: Vec::new(),
            ignored: Vec::new(),
            warnings: Vec::new(),
            files: Vec::new(),
            format: None,
        }
    }

    /// Gives a tree to a format that has none. Each mesh's `object` is an index into `names`.
    pub(crate) fn with_objects(mut self, mut names: Vec<String>) -> Self {
        self.meshes.retain(|mesh| !mesh.indices.is_empty());
        keep_used(&mut names, self.meshes.iter_mut().map(|mesh| &mut mesh.object));

        // Readers choose an origin from the first vertices, which may not be typical of the rest.
        let origin = self.origin;
        if origin != DVec3::ZERO && Bounds::of_meshes(&self.meshes).moved(origin).far_center().is_none() {
            for position in self.meshes.iter_mut().flat_map(|mesh| &mut mesh.positions) {
                *position = (widen(*position) + origin).as_vec3().to_array();
            }
            self.origin = DVec3::ZERO;
        }
        Self { tree: Tree::of_objects(&self.meshes, names), ..self }
    }

    /// Leaves only the materials and images that something refers to.
    pub(crate) fn drop_unused_materials(&mut self) {
        keep_used(&mut self.materials, self.meshes.iter_mut().filter_map(|mesh| mesh.material.as_mut()));
        let maps = self.materials.iter_mut().flat_map(Material::maps_mut).flatten();
        keep_used(&mut self.images, maps.map(|map| &mut map.image));
    }

    /// The number of triangles, lines or points that are drawn at rest, with instances counted.
    pub fn count(&self, topology: Topology) -> usize {
        let meshes = self.at_rest().map(|(mesh, _)| &self.meshes[mesh]);
        meshes.filter(|mesh| mesh.topology == topology).map(Mesh::count).sum()
    }

    /// The least and the greatest corner of the box around what is drawn at rest, in the file's own
    /// coordinates. `None` if nothing is.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let boxes: Vec<_> = self.meshes.iter().map(|mesh| Bounds::of_meshes([mesh])).collect();
        let loose: Vec<_> = (self.at_rest())
            .filter_map(|(mesh, matrix)| Some((boxes[mesh].transformed(&matrix).corners()?, mesh, matrix)))
            .collect();

        // An instance's vertices are only looked at while its box reaches past all so far.
        let reach = |side: usize, axis: usize| {
            let (sign, mut most) = ([-1.0, 1.0][side], f64::NEG_INFINITY);
            let mut order: Vec<_> = loose.iter().map(|item| (sign * item.0[side][axis], item)).collect();
            order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            for (bound, (_, mesh, matrix)) in order {
                if bound > most {
                    let points =
                        self.meshes[*mesh].positions.iter().map(|&at| matrix.transform_point3(widen(at)));
                    most = points.map(|point| sign * point[axis]).fold(most, f64::max);
                }
            }
            sign * most
        };
        let corners = [0, 1].map(|side| DVec3::from([0, 1, 2].map(|axis| reach(side, axis))) + self.origin);
        (!loose.is_empty()).then_some(corners)
    }

    /// The mesh and the matrix of each instance that is visible at rest.
    fn at_rest(&self) -> impl Iterator<Item = (usize, glam::DAffine3)> {
        let (pose, instances) = (self.tree.pose(None, 0.0), self.tree.instances().iter().enumerate());
        instances
            .filter(|(_, instance)| instance.mesh < self.meshes.len())
            .filter_map(move |(index, instance)| Some((instance.mesh, pose.instance(index)?)))
    }
}

/// Removes the items that no index refers to, keeping their order, and renumbers the indices.
fn keep_used<'a, T>(items: &mut Vec<T>, indices: impl Iterator<Item = &'a mut usize>) {
    let indices: Vec<_> = indices.collect();
    let mut used: Vec<usize> = indices.iter().map(|index| **index).collect();
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|other| other < index);
    }
    let numbered = std::mem::take(items).into_iter().enumerate();
    *items = numbered.filter(|(k, _)| used.binary_search(k).is_ok()).map(|(_, item)| item).collect();
}
