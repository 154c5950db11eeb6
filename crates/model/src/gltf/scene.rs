//! A glTF file's nodes and skins.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, DVec4};

use super::accessor::Accessor;
use super::data::Data;
use super::document::{Document, Node, item};
use crate::asset::{Local, NodeDraft, Skin, TreeDraft};
use crate::error::Result;
use crate::geometry::widen;
use crate::limits;

/// The nodes of a scene, or of the file's own choice; and each of them that has a mesh, with that mesh.
pub(super) fn draft(data: &Data, scene: Option<usize>) -> Result<(TreeDraft, Vec<(usize, usize)>)> {
    let document = data.document;
    // A file may be a library of meshes, with no node to place them.
    let library: Vec<Node> = (0..document.meshes.len())
        .filter(|_| document.nodes.is_empty())
        .map(|mesh| Node { mesh: Some(mesh), ..Node::default() })
        .collect();
    let nodes = if library.is_empty() { &document.nodes } else { &library };
    let roots = if library.is_empty() { roots(document, scene)? } else { (0..library.len()).collect() };
    roots.iter().try_for_each(|&root| item(nodes, root, "nodes").map(drop))?;
    let mut draft = TreeDraft {
        nodes: nodes.iter().map(|node| bare(node, nodes.len())).collect(),
        roots,
        ..TreeDraft::default()
    };

    let (mut reader, mut meshes) = (
        Reader { data, skins: HashMap::new(), shared: HashMap::new(), lists: HashMap::new(), copies: 0 },
        Vec::new(),
    );
    for index in draft.in_scene()? {
        let node = &nodes[index];
        let children = node.children.iter().try_for_each(|&child| item(nodes, child, "nodes").map(drop));
        children
            .and_then(|()| node.mesh.map_or(Ok(()), |mesh| reader.add_mesh(&mut draft, index, node, mesh)))
            .map_err(|fault| fault.at(format_args!("nodes[{index}]")))?;
        meshes.extend(node.mesh.map(|mesh| (index, mesh)));
    }
    Ok((draft, meshes))
}

/// The nodes of the scene that was asked for; else of the default one, or the first with any; else all
/// that have no parent.
fn roots(document: &Document, scene: Option<usize>) -> Result<Vec<usize>> {
    if let Some(scene) = scene {
        return Ok(item(&document.scenes, scene, "scenes")?.nodes.clone());
    }
    let chosen = document.scene.map(|scene| item(&document.scenes, scene, "scenes")).transpose()?;
    if let Some(scene) = chosen.into_iter().chain(&document.scenes).find(|scene| !scene.nodes.is_empty()) {
        return Ok(scene.nodes.clone());
    }
    let mut children: Vec<_> = document.nodes.iter().flat_map(|node| &node.children).collect();
    children.sort_unstable();
    let orphans: Vec<_> =
        (0..document.nodes.len()).filter(|node| children.binary_search(&node).is_err()).collect();
    // With none, walking from them all finds the cycle.
    Ok(if orphans.is_empty() { (0..document.nodes.len()).collect() } else { orphans })
}

/// A node without its mesh, among `count`.
fn bare(node: &Node, count: usize) -> NodeDraft {
    NodeDraft {
        name: node.name.as_deref().map_or_else(Arc::default, Arc::from),
        children: node.children.iter().copied().filter(|&child| child < count).collect(),
        local: Local {
            translation: node.translation.into(),
            rotation: node.rotation.map_or(DVec4::W, DVec4::from),
            scale: node.scale.map_or(DVec3::ONE, DVec3::from),
        },
        matrix: node.matrix.map(|matrix| DAffine3::from_mat4(DMat4::from_cols_array(&matrix))),
        hidden: node.extensions["KHR_node_visibility"]["visible"] == false,
        ..NodeDraft::default()
    }
}

/// Reads what nodes share only once.
struct Reader<'a> {
    data: &'a Data<'a>,
    skins: HashMap<usize, usize>,
    /// Each mesh's name and weights.
    shared: HashMap<usize, (Arc<str>, Arc<[f64]>)>,
    /// Lists of weights, by their bits.
    lists: HashMap<Vec<u32>, Arc<[f64]>>,
    copies: u64,
}

impl Reader<'_> {
    fn add_mesh(&mut self, draft: &mut TreeDraft, index: usize, node: &Node, mesh: usize) -> Result<()> {
        let json = item(&self.data.document.meshes, mesh, "meshes")?;
        let skin = match node.skin.map(|skin| self.skins.entry(skin)) {
            Some(Entry::Occupied(known)) => Some(*known.get()),
            Some(Entry::Vacant(new)) => {
                draft.skins.push(skin(self.data, *new.key())?);
                Some(*new.insert(draft.skins.len() - 1))
            }
            None => None,
        };
        let mut list = |weights: &[f32]| {
            let entry = self.lists.entry(weights.iter().map(|weight| weight.to_bits()).collect());
            entry.or_insert_with(|| weights.iter().map(|&weight| weight.into()).collect()).clone()
        };
        let (name, weights) = self.shared.entry(mesh).or_insert_with(|| {
            (
                json.name.as_deref().unwrap_or_default().into(),
                list(json.weights.as_deref().unwrap_or_default()),
            )
        });
        let own = &mut draft.nodes[index];
        (own.mesh_name, own.weights) =
            (name.clone(), node.weights.as_deref().map_or_else(|| weights.clone(), list));
        (own.skin, own.copies) = (skin, self.copies(node)?);
        Ok(())
    }

    /// The transforms of `EXT_mesh_gpu_instancing`.
    fn copies(&mut self, node: &Node) -> Result<Option<Vec<DAffine3>>> {
        let attribute = |name: &str, width: usize| {
            let index = node.extensions["EXT_mesh_gpu_instancing"]["attributes"][name].as_u64();
            index.map(|index| Accessor::new(self.data, index as usize, width..=width)).transpose()
        };
        let parts = [attribute("TRANSLATION", 3)?, attribute("ROTATION", 4)?, attribute("SCALE", 3)?];
        let Some(count) = parts.iter().flatten().map(|accessor| accessor.count).min() else {
            return Ok(None);
        };
        self.copies += count as u64;
        limits::check(self.copies, limits::INSTANCES, "or more instances")?;
        let [translations, rotations, scales] = parts.each_ref().map(Option::as_ref);
        let copy = |k| Local {
            translation: translations.map_or(DVec3::ZERO, |accessor| widen(accessor.floats(k))),
            rotation: rotations.map_or(DVec4::W, |accessor| accessor.floats(k).map(f64::from).into()),
            scale: scales.map_or(DVec3::ONE, |accessor| widen(accessor.floats(k))),
        };
        Ok(Some((0..count).map(|k| copy(k).matrix()).collect()))
    }
}

fn skin(data: &Data, index: usize) -> Result<Skin> {
    let skin = item(&data.document.skins, index, "skins")?;
    let matrices = |index: gltf_json::Index<_>| {
        Accessor::new(data, index.value(), 16..=16)?.covering(skin.joints.len(), "joints")
    };
    let inverse_binds = skin.inverse_bind_matrices.map(matrices).transpose()?;
    let joint = |(k, node): (usize, &gltf_json::Index<_>)| {
        item(&data.document.nodes, node.value(), "nodes")?;
        let joint_from_mesh = inverse_binds
            .as_ref()
            .map_or(DMat4::IDENTITY, |accessor| DMat4::from_cols_array(&accessor.floats(k).map(f64::from)));
        Ok((node.value(), DAffine3::from_mat4(joint_from_mesh)))
    };
    Ok(Skin { joints: skin.joints.iter().enumerate().map(joint).collect::<Result<_>>()? })
}
