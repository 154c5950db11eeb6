//! The nodes of a scene, and the instances of meshes that they carry.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::deform::{Bound, Skin};
use super::{Camera, Clip, Lamp, Local};
use crate::choice::choose;
use crate::{Mesh, NoSuchName};

/// Where an asset's meshes are, how they move, and its cameras and lamps. [`Tree::pose`] works it out.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    /// Parents first. After the first `listed` come the joints that are outside the scene.
    pub(super) nodes: Vec<Node>,
    pub(super) listed: usize,
    /// By the file's numbering of nodes. Empty in a format that has no transforms.
    pub(super) rests: Vec<Rest>,
    pub(super) objects: Vec<Object>,
    pub(super) instances: Vec<Instance>,
    pub(super) copies: Vec<DAffine3>,
    /// Their joints are indices into `nodes`.
    pub(super) skins: Vec<Skin>,
    /// Sorted by mesh.
    pub(super) deformers: Vec<Deformer>,
    pub(super) clips: Vec<Clip>,
    pub(super) cameras: Vec<Camera>,
    pub(super) lamps: Vec<Lamp>,
    /// What is taken from the file's coordinates.
    pub(super) origin: DVec3,
}

/// A place in the tree. One that a file gives several parents is here once for each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// Empty where the file gives none.
    pub name: Arc<str>,
    /// Index into [`Tree::nodes`], below this one's.
    pub parent: Option<usize>,
    /// The file's number for it.
    pub(super) source: usize,
}

/// One of the file's nodes when no clip drives it.
#[derive(Clone, Debug)]
pub(super) struct Rest {
    pub(super) matrix: DAffine3,
    pub(super) local: Local,
    pub(super) visible: bool,
    pub(super) weights: Arc<[f64]>,
}

/// What has an id in a picture: a node's meshes, or one copy of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// Its node's name, or else its mesh's.
    pub name: Arc<str>,
    /// Index into [`Tree::nodes`].
    pub node: usize,
}

/// One use of a mesh.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// Index into [`Asset::meshes`](crate::Asset::meshes).
    pub mesh: usize,
    /// Index into [`Tree::objects`].
    pub object: usize,
    /// Whether it is its mesh's only use, its matrix is the identity, and no clip changes it.
    pub fixed: bool,
    pub(super) anchor: Anchor,
}

/// What a mesh's coordinates are relative to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    Origin,
    Node,
    /// One of the tree's `copies`, within the node.
    Copy(u32),
}

/// A mesh that clips change.
#[derive(Clone, Debug)]
pub(super) struct Deformer {
    pub(super) mesh: usize,
    /// The node whose weights it takes.
    pub(super) node: usize,
    pub(super) skin: Option<usize>,
    pub(super) bound: Arc<Bound>,
}

impl Tree {
    /// A node for each object, and a fixed instance of each mesh.
    pub(crate) fn of_objects(meshes: &[Mesh], names: Vec<String>) -> Self {
        let objects: Vec<_> =
            names.into_iter().enumerate().map(|(node, name)| Object { name: name.into(), node }).collect();
        let node = |object: &Object| Node { name: object.name.clone(), parent: None, source: object.node };
        let instance = |(mesh, Mesh { object, .. }): (usize, &Mesh)| Instance {
            mesh,
            object: *object,
            fixed: true,
            anchor: Anchor::Origin,
        };
        Self {
            nodes: objects.iter().map(node).collect(),
            listed: objects.len(),
            instances: meshes.iter().enumerate().map(instance).collect(),
            objects,
            ..Self::default()
        }
    }

    /// Each node before its children, and those before its next sibling.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.listed]
    }

    /// In the order of their nodes. An object's id is its index plus one.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// In the file's order.
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    /// The file's animations.
    pub fn clips(&self) -> &[Clip] {
        &self.clips
    }

    /// The cameras in the scene, in the file's order.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// The lamps in the scene, in the file's order.
    pub fn lamps(&self) -> &[Lamp] {
        &self.lamps
    }

    /// The index of the clip with this name, or with this index.
    pub fn find_clip(&self, name: &str) -> Result<usize, NoSuchName> {
        choose("animation", name, self.clips.iter().map(|clip| clip.name.as_str()))
    }

    /// The index of the camera with this name or index, or on a node with this name.
    pub fn find_camera(&self, name: &str) -> Result<usize, NoSuchName> {
        let on_node = || self.cameras.iter().position(|camera| *self.nodes[camera.node].name == *name);
        choose("camera", name, self.cameras.iter().map(|camera| &*camera.name))
            .or_else(|error| on_node().ok_or(error))
    }

    /// Whether [`Pose::deform`](crate::Pose::deform) changes the mesh with this index.
    pub fn deforms(&self, mesh: usize) -> bool {
        self.deformer(mesh).is_some()
    }

    pub(super) fn deformer(&self, mesh: usize) -> Option<&Deformer> {
        self.deformers
            .binary_search_by_key(&mesh, |deformer| deformer.mesh)
            .ok()
            .map(|index| &self.deformers[index])
    }
}
