//! A tree at one time. It follows from the time alone, in `f64`, with the same bits on every machine.

use std::sync::OnceLock;

use glam::DAffine3;

use super::tree::{Anchor, Deformer};
use super::{Clip, Property, Tree};
use crate::Mesh;

/// Where everything in a [`Tree`] is at one time, relative to [`Asset::origin`](crate::Asset::origin).
#[derive(Debug)]
pub struct Pose<'a> {
    tree: &'a Tree,
    clip: Option<&'a Clip>,
    time: f64,
    /// Each node's matrix to the file's coordinates, and whether it is visible.
    nodes: Vec<(DAffine3, bool)>,
    /// Each skin's matrices, once a mesh has asked for them.
    joints: Vec<OnceLock<Vec<DAffine3>>>,
}

impl Tree {
    /// The pose at `seconds` by the file's clock in the clip with this index, held before its first
    /// key and after its last. With no such clip, the rest pose.
    pub fn pose(&self, clip: Option<usize>, seconds: f64) -> Pose<'_> {
        let clip = clip.and_then(|clip| self.clips.get(clip));
        let mut locals: Vec<_> = self.rests.iter().map(|rest| (rest.matrix, rest.visible)).collect();
        for channels in clip.iter().flat_map(|clip| clip.channels.chunk_by(|a, b| a.node == b.node)) {
            let (mut local, (matrix, visible)) =
                (self.rests[channels[0].node].local, &mut locals[channels[0].node]);
            for channel in channels {
                if local.follow(channel, seconds) {
                    *matrix = local.matrix();
                } else if channel.property == Property::Visible {
                    *visible = channel.at(seconds).any(|value| value != 0.0);
                }
            }
        }

        let mut nodes: Vec<(DAffine3, bool)> = Vec::new();
        for node in self.nodes.iter().filter(|_| !locals.is_empty()) {
            let (local, visible) = locals[node.source];
            nodes
                .push(node.parent.map_or((local, visible), |parent| {
                    (nodes[parent].0 * local, nodes[parent].1 && visible)
                }));
        }
        Pose { tree: self, clip, time: seconds, nodes, joints: vec![OnceLock::new(); self.skins.len()] }
    }
}

impl Pose<'_> {
    /// The matrix of the node with this index.
    pub fn node(&self, node: usize) -> DAffine3 {
        self.nodes.get(node).map_or(DAffine3::IDENTITY, |&(matrix, _)| self.near_origin(matrix))
    }

    /// Whether neither the node with this index nor one above it is hidden.
    pub fn is_visible(&self, node: usize) -> bool {
        self.nodes.get(node).is_none_or(|node| node.1)
    }

    /// The matrix of the instance with this index, if it is visible.
    pub fn instance(&self, instance: usize) -> Option<DAffine3> {
        let object = self.tree.objects.get(self.tree.instances.get(instance)?.object);
        object
            .is_none_or(|object| self.is_visible(object.node))
            .then(|| self.place(instance))
            .filter(|matrix| matrix.is_finite())
    }

    /// Its matrix, visible or not.
    pub(super) fn place(&self, instance: usize) -> DAffine3 {
        let instance = &self.tree.instances[instance];
        let node = || self.nodes[self.tree.objects[instance.object].node].0;
        match instance.anchor {
            Anchor::Origin => DAffine3::IDENTITY,
            Anchor::Node => self.near_origin(node()),
            Anchor::Copy(copy) => self.near_origin(node() * self.tree.copies[copy as usize]),
        }
    }

    /// If clips [deform](Tree::deforms) the mesh with this index, writes its positions, normals and
    /// tangents over those of `mesh`, after one more transform. Returns whether its skin mirrors it,
    /// so that its front faces are now the clockwise ones.
    pub fn deform(&self, index: usize, then: DAffine3, mesh: &mut Mesh) -> bool {
        self.tree.deformer(index).is_some_and(|deformer| self.apply(deformer, then, mesh))
    }

    pub(super) fn apply(&self, deformer: &Deformer, then: DAffine3, mesh: &mut Mesh) -> bool {
        let source = self.tree.nodes[deformer.node].source;
        let driven: Option<Vec<f64>> =
            self.clip.and_then(|clip| Some(clip.channel(source, Property::Weights)?.at(self.time).collect()));
        let weights = driven.as_deref().unwrap_or(&self.tree.rests[source].weights);
        let Some(skin) = deformer.skin else { return deformer.bound.pose(weights, &[], then, mesh) };
        let joints: Vec<_> = self.joints(skin).iter().map(|joint| then * *joint).collect();
        deformer.bound.pose(weights, &joints, then * self.node(deformer.node), mesh)
    }

    pub(super) fn joints(&self, skin: usize) -> &[DAffine3] {
        self.joints[skin].get_or_init(|| {
            let joints = self.tree.skins[skin].joints.iter();
            joints
                .map(|&(node, joint_from_mesh)| self.near_origin(self.nodes[node].0 * joint_from_mesh))
                .collect()
        })
    }

    fn near_origin(&self, matrix: DAffine3) -> DAffine3 {
        DAffine3 { translation: matrix.translation - self.tree.origin, ..matrix }
    }
}
