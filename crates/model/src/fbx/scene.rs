//! The node tree, with each mesh made once for each list of materials that it is given.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use ufbx::{ElementType, Node, Scene};

use super::material::Materials;
use super::node::{Nodes, geometric};
use super::props::vector;
use super::{camera, deform, mesh};
use crate::asset::{NodeDraft, Part, TreeDraft};
use crate::error::{Result, quote};
use crate::geometry::Recentered;
use crate::report::Report;
use crate::{Mesh, limits};

/// Its nodes are the file's, then their spacers, then those that aim cameras.
pub(super) fn draft(
    scene: &Scene,
    nodes: &Nodes,
    materials: &mut Materials,
    report: &mut Report,
) -> Result<TreeDraft> {
    limits::check(nodes.rigs.len() as u64, limits::INSTANCES, "nodes")?;
    let number = |node: &Node| node.element.typed_id as usize;
    let children = |node: &Node| {
        Vec::from_iter(
            (&node.children)
                .into_iter()
                .map(|child| nodes.rigs[number(child)].spacer.unwrap_or(number(child))),
        )
    };
    let (mut draft, mut spacers) =
        (TreeDraft { roots: children(&scene.root_node), ..TreeDraft::default() }, Vec::new());
    // A file in which every mesh is hidden is not meant to show nothing.
    let hides = nodes.rigs.iter().any(|rig| rig.node.mesh.is_some() && rig.node.visible);
    for (index, rig) in nodes.rigs.iter().enumerate() {
        let ([local, outer], node) = (nodes.at_rest(rig), rig.node);
        // Of a group's levels of detail, the first is the finest.
        let coarse = node.parent.as_ref().is_some_and(|parent| {
            parent.attrib_type == ElementType::LodGroup
                && parent.children.first().is_some_and(|first| number(first) != index)
        });
        let (name, hidden) = (Arc::from(&*node.element.name), coarse || (hides && !node.visible));
        draft.nodes.push(NodeDraft { name, children: children(node), local, hidden, ..NodeDraft::default() });
        spacers.extend(rig.spacer.map(|_| NodeDraft {
            children: vec![index],
            local: outer,
            ..NodeDraft::default()
        }));
    }
    draft.nodes.append(&mut spacers);

    let mut maker = Maker { materials, made: HashMap::new(), size: limits::Size::default(), links: 0 };
    for (index, node) in nodes.rigs.iter().map(|rig| rig.node).enumerate() {
        if let Some(mesh) = &node.mesh {
            maker.fill(&mut draft, index, node, mesh, report).map_err(|fault| fault.at(label(node)))?;
        }
        camera::add(&mut draft, index, node);
    }
    Ok(draft)
}

fn label(node: &Node) -> String {
    format!("mesh {}", quote(&*node.element.name))
}

/// A mesh's parts, the point that their positions are relative to, and its blend shapes' weights.
type Made = (Range<usize>, DVec3, Arc<[f64]>);

struct Maker<'a, 'b> {
    materials: &'a mut Materials<'b>,
    /// By the numbers of a mesh and of its materials.
    made: HashMap<(u32, Vec<u32>), Made>,
    size: limits::Size,
    /// Joints of skins and morphs of parts, which a file can ask for many times over.
    links: u64,
}

impl Maker<'_, '_> {
    fn fill(
        &mut self,
        draft: &mut TreeDraft,
        index: usize,
        node: &Node,
        mesh: &ufbx::Mesh,
        report: &mut Report,
    ) -> Result<()> {
        let key = (
            mesh.element.typed_id,
            node.materials.iter().map(|material| material.element.typed_id).collect(),
        );
        let (parts, origin, weights) = match self.made.get(&key) {
            Some(known) => known.clone(),
            None => self.make(&mut draft.parts, node, mesh, report)?,
        };
        self.made.insert(key, (parts.clone(), origin, weights.clone()));
        let (own, placement) =
            (&mut draft.nodes[index], geometric(node) * DAffine3::from_translation(origin));
        (own.parts, own.weights) = (parts, weights);
        if own.name.is_empty() {
            own.mesh_name = Arc::from(&*mesh.element.name);
        }
        match deform::skin_of(mesh) {
            Some(skin) => {
                self.link(skin.clusters.len())?;
                own.skin = Some(draft.skins.len());
                draft.skins.push(deform::skin(skin, index, placement));
            }
            None => own.copies = (placement != DAffine3::IDENTITY).then(|| vec![placement]),
        }
        Ok(())
    }

    fn make(
        &mut self,
        parts: &mut Vec<Part>,
        node: &Node,
        mesh: &ufbx::Mesh,
        report: &mut Report,
    ) -> Result<Made> {
        let mut positions = Recentered::filling(limits::room_for(mesh.vertices.len())?);
        mesh.vertices.iter().for_each(|position| positions.push(vector(position)));
        let ((origin, positions), first, morphs) = (positions.finish(), parts.len(), deform::morphs(mesh));
        let mut meshes = Vec::new();
        for share in mesh.material_parts.iter().filter(|share| share.num_faces > 0) {
            let material = node
                .materials
                .get(share.index as usize)
                .map(|material| self.materials.number(material, report));
            let (material, sets) = material.transpose()?.unzip();
            for made in mesh::meshes(mesh, share, &sets.unwrap_or_default(), &positions)? {
                self.size.add(made.count(), made.positions.len(), made.bytes())?;
                meshes.push(Mesh { material, ..made });
            }
        }
        self.materials.palette.separate_sides(&mut meshes);
        for made in meshes {
            self.link(1 + morphs.len())?;
            let influences =
                deform::skin_of(mesh).map(|skin| deform::influences(skin, &made.sources)).unwrap_or_default();
            parts.push(Part { place: label(node), draft: made.into(), influences, morphs: morphs.clone() });
        }
        Ok((first..parts.len(), origin, deform::weights_at_rest(mesh)))
    }

    fn link(&mut self, count: usize) -> Result<()> {
        self.links += count as u64;
        limits::check(self.links, limits::INSTANCES, "or more joints and blend shapes in its instances")
    }
}
