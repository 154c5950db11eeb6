//! A scene as a reader finds it. [`TreeDraft::finish`] checks it and makes an asset of it.

use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;

use super::{Camera, Clip, Influences, Lamp, Local, Morph, Skin};
use crate::geometry::Draft;

/// Indices are by the file's numbering, and in range.
#[derive(Default)]
pub(crate) struct TreeDraft {
    pub(crate) nodes: Vec<NodeDraft>,
    pub(crate) roots: Vec<usize>,
    pub(crate) parts: Vec<Part>,
    pub(crate) skins: Vec<Skin>,
    pub(crate) clips: Vec<Clip>,
    /// One whose node is not in the scene is dropped.
    pub(crate) cameras: Vec<Camera>,
    pub(crate) lamps: Vec<Lamp>,
}

/// A node. It may be the child of several.
#[derive(Clone, Default)]
pub(crate) struct NodeDraft {
    pub(crate) name: Arc<str>,
    pub(crate) children: Vec<usize>,
    pub(crate) local: Local,
    /// In place of `local`, unless a channel drives that.
    pub(crate) matrix: Option<DAffine3>,
    pub(crate) hidden: bool,
    /// Its meshes, and what they are called where the node has no name.
    pub(crate) parts: Range<usize>,
    pub(crate) mesh_name: Arc<str>,
    /// With these, it has one object for each, placed so within it.
    pub(crate) copies: Option<Vec<DAffine3>>,
    pub(crate) skin: Option<usize>,
    /// Of its morph targets. Nodes that hold the same list share one deformed mesh.
    pub(crate) weights: Arc<[f64]>,
}

/// A mesh, and what deforms it.
#[derive(Clone, Default)]
pub(crate) struct Part {
    /// What messages call it.
    pub(crate) place: String,
    /// With morphs, its `sources` are the numbers that they know its vertices by, unless those are
    /// its own.
    pub(crate) draft: Draft,
    pub(crate) influences: Influences,
    pub(crate) morphs: Vec<Morph>,
}
