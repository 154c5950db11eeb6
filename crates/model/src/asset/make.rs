//! Makes each of a scene's meshes once, at rest.
//!
//! A mesh that is used once and never moves is put in its place here. It then needs no matrix, and
//! can be drawn together with others.

use std::sync::Arc;

use glam::DAffine3;

use super::deform::Bound;
use super::motion::Motion;
use super::tree::Deformer;
use super::{Influences, Part, Pose, Tree};
use crate::Mesh;
use crate::geometry::{self, Draft, FLAT, Transform};

/// A part under one skin and one source of weights, which becomes one mesh.
pub(super) struct Variant {
    pub(super) part: usize,
    pub(super) skin: Option<usize>,
    /// Its first instance, and whether there are others.
    pub(super) instance: usize,
    pub(super) shared: bool,
    /// Whether a clip changes its vertices.
    pub(super) driven: bool,
}

/// A variant that has been made.
pub(super) struct Made {
    pub(super) mesh: Mesh,
    pub(super) deformer: Option<Deformer>,
    /// Whether its node's matrix has been applied.
    pub(super) placed: bool,
    pub(super) dropped: usize,
}

pub(super) struct Maker<'a> {
    pub(super) tree: &'a Tree,
    pub(super) pose: Pose<'a>,
    pub(super) motions: &'a [Motion],
    pub(super) crease_angle: f64,
}

impl Maker<'_> {
    pub(super) fn make(&self, variant: &Variant, mut part: Part) -> Made {
        let node = self.tree.objects[self.tree.instances[variant.instance].object].node;
        let mut dropped = 0;
        if variant.skin.is_some() || !part.morphs.is_empty() {
            let bound;
            (bound, dropped) = self.bind(&mut part, variant.skin.is_some());
            let deformer = Deformer { mesh: 0, node, skin: variant.skin, bound: Arc::new(bound) };
            let mirrored = self.pose.apply(&deformer, DAffine3::IDENTITY, &mut part.draft.mesh);
            if variant.driven {
                return Made { mesh: part.draft.mesh, deformer: Some(deformer), placed: false, dropped };
            }
            if mirrored {
                part.draft.mesh.reverse_winding();
            }
            part.draft = Draft::faceted(part.draft.mesh);
        }

        // A mirrored mesh keeps its matrix, so that its corners keep their order.
        let matrix = self.pose.place(variant.instance);
        let placed = !variant.shared && !self.motions[node].moves && !Transform::new(matrix).mirrors;
        if placed && matrix != DAffine3::IDENTITY {
            Transform::new(matrix).apply(&mut part.draft.mesh);
        }
        part.draft.mesh.sources = Vec::new();
        dropped += self.finish(&mut part.draft);
        Made { mesh: part.draft.mesh, deformer: None, placed, dropped }
    }

    /// Triangles that are each to look flat get no normals. Those would give every corner a vertex of its
    /// own, and every pose would change them.
    fn finish(&self, draft: &mut Draft) -> usize {
        let bare = draft.mesh.normals.is_empty() && draft.mesh.diagonals.is_empty();
        if bare && !draft.groups.is_empty() && draft.groups.iter().all(|&group| group == FLAT) {
            geometry::clean(draft)
        } else {
            geometry::finish(std::slice::from_mut(draft), self.crease_angle)
        }
    }

    /// Finishes a part's mesh as it was bound.
    fn bind(&self, part: &mut Part, skinned: bool) -> (Bound, usize) {
        let draft = &mut part.draft;
        let own = (0..draft.mesh.positions.len() as u32).collect();
        let in_file = std::mem::replace(&mut draft.mesh.sources, own);
        let dropped = self.finish(draft);

        let mut sources = std::mem::take(&mut draft.mesh.sources);
        let pairs = sources.iter().flat_map(|&vertex| part.influences.of(vertex as usize)).copied();
        let influences = if skinned {
            Influences { width: part.influences.width, pairs: pairs.collect() }
        } else {
            Influences::default()
        };
        sources
            .iter_mut()
            .for_each(|source| *source = in_file.get(*source as usize).copied().unwrap_or(*source));
        (Bound::new(&draft.mesh, sources, influences, std::mem::take(&mut part.morphs)), dropped)
    }
}
