//! Flattens a glTF node tree into instances of meshes.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::accessor::Accessor;
use super::data::Data;
use super::document::{Document, Node, item};
use crate::error::{Fault, Result};
use crate::geometry::widen;
use crate::limits;

/// A mesh in its place.
pub(super) struct Instance<'a> {
    pub(super) name: &'a str,
    pub(super) mesh: usize,
    pub(super) world_from_mesh: DAffine3,
    /// Each joint's world from mesh, if there is a skin.
    pub(super) joints: Option<Arc<[DAffine3]>>,
    pub(super) morph_weights: &'a [f32],
}

pub(super) struct Scene<'a> {
    pub(super) instances: Vec<Instance<'a>>,
}

impl<'a> Scene<'a> {
    pub(super) fn flatten(data: &'a Data) -> Result<Self> {
        let document = data.document;
        let placed = place_nodes(document)?;
        let worlds: HashMap<usize, DAffine3> = placed.iter().copied().collect();
        let (mut instances, mut skins) = (Vec::new(), HashMap::<usize, Arc<[DAffine3]>>::new());
        for (index, world) in placed {
            let node = &document.nodes[index];
            let mut add = |mesh: usize| {
                let json = item(&document.meshes, mesh, "meshes")?;
                if let Some(skin) = node.skin.filter(|skin| !skins.contains_key(skin)) {
                    skins.insert(skin, joints(data, skin, &worlds)?);
                }
                for node_from_mesh in copies(data, node)? {
                    instances.push(Instance {
                        name: node.name.as_deref().or(json.name.as_deref()).unwrap_or_default(),
                        mesh,
                        world_from_mesh: world * node_from_mesh,
                        joints: node.skin.map(|skin| skins[&skin].clone()),
                        morph_weights: node
                            .weights
                            .as_deref()
                            .or(json.weights.as_deref())
                            .unwrap_or_default(),
                    });
                }
                limits::check(instances.len() as u64, limits::INSTANCES, "or more instances")
            };
            node.mesh.map_or(Ok(()), &mut add).map_err(|fault| fault.at(format_args!("nodes[{index}]")))?;
        }

        // A file may be a library of meshes, with no node to place them.
        if document.nodes.is_empty() {
            instances.extend(document.meshes.iter().enumerate().map(|(mesh, json)| Instance {
                name: json.name.as_deref().unwrap_or_default(),
                mesh,
                world_from_mesh: DAffine3::IDENTITY,
                joints: None,
                morph_weights: json.weights.as_deref().unwrap_or_default(),
            }));
        }
        if instances.is_empty() {
            return Err(Fault::empty("its scene has no mesh"));
        }
        Ok(Self { instances })
    }
}

/// The nodes of the default scene, or the first with any, or else all that have no parent.
fn roots(document: &Document) -> Result<Vec<usize>> {
    let chosen = document.scene.map(|scene| item(&document.scenes, scene, "scenes")).transpose()?;
    if let Some(scene) = chosen.into_iter().chain(&document.scenes).find(|scene| !scene.nodes.is_empty()) {
        return Ok(scene.nodes.clone());
    }
    let mut children: Vec<_> = document.nodes.iter().flat_map(|node| &node.children).collect();
    children.sort_unstable();
    Ok((0..document.nodes.len()).filter(|node| children.binary_search(&node).is_err()).collect())
}

/// Each node of the scene with its world transform, parents before their children.
fn place_nodes(document: &Document) -> Result<Vec<(usize, DAffine3)>> {
    let roots = roots(document)?;
    let (mut placed, mut on_path) = (Vec::new(), vec![false; document.nodes.len()]);
    let mut path = vec![(None, DAffine3::IDENTITY, roots.iter())];
    while let Some((parent, world, children)) = path.last_mut() {
        let Some(&index) = children.next() else {
            parent.iter().for_each(|&parent: &usize| on_path[parent] = false);
            path.pop();
            continue;
        };
        let node = item(&document.nodes, index, "nodes")?;
        if std::mem::replace(&mut on_path[index], true) {
            return Err(Fault::malformed(format!("nodes[{index}] is its own ancestor")));
        }
        let world = *world * parent_from_node(node);
        placed.push((index, world));
        limits::check(path.len() as u64, limits::NODE_DEPTH, "or more levels of nodes")?;
        limits::check(placed.len() as u64, limits::INSTANCES, "or more nodes")?;
        path.push((Some(index), world, node.children.iter()));
    }
    Ok(placed)
}

fn parent_from_node(node: &Node) -> DAffine3 {
    match node.matrix {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(&matrix)),
        None => compose(node.translation.into(), node.rotation.map(DVec4::from), node.scale.map(DVec3::from)),
    }
}

fn compose(translation: DVec3, rotation: Option<DVec4>, scale: Option<DVec3>) -> DAffine3 {
    let rotation = rotation.and_then(DVec4::try_normalize).map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DAffine3::from_scale_rotation_translation(scale.unwrap_or(DVec3::ONE), rotation, translation)
}

/// The transforms of `EXT_mesh_gpu_instancing`, or just the identity.
fn copies(data: &Data, node: &Node) -> Result<Vec<DAffine3>> {
    let attribute = |name: &str, width: usize| {
        let index = node.extensions["EXT_mesh_gpu_instancing"]["attributes"][name].as_u64();
        index.map(|index| Accessor::new(data, index as usize, width..=width)).transpose()
    };
    let parts = [attribute("TRANSLATION", 3)?, attribute("ROTATION", 4)?, attribute("SCALE", 3)?];
    let count = parts.iter().flatten().map(|accessor| accessor.count).min().unwrap_or(1);
    limits::check(count as u64, limits::INSTANCES, "instances")?;
    let [translations, rotations, scales] = parts.each_ref().map(Option::as_ref);
    let copy = |k| {
        let translation = translations.map_or(DVec3::ZERO, |accessor| widen(accessor.floats(k)));
        let rotation = rotations.map(|accessor| accessor.floats(k).map(f64::from).into());
        compose(translation, rotation, scales.map(|accessor| widen(accessor.floats(k))))
    };
    Ok((0..count).map(copy).collect())
}

fn joints(data: &Data, skin: usize, worlds: &HashMap<usize, DAffine3>) -> Result<Arc<[DAffine3]>> {
    let skin = item(&data.document.skins, skin, "skins")?;
    let matrices = |index: gltf_json::Index<_>| {
        Accessor::new(data, index.value(), 16..=16)?.covering(skin.joints.len(), "joints")
    };
    let inverse_binds = skin.inverse_bind_matrices.map(matrices).transpose()?;
    let joint = |(k, node): (usize, &gltf_json::Index<_>)| {
        let alone = parent_from_node(item(&data.document.nodes, node.value(), "nodes")?);
        let joint_from_mesh = inverse_binds
            .as_ref()
            .map_or(DMat4::IDENTITY, |accessor| DMat4::from_cols_array(&accessor.floats(k).map(f64::from)));
        Ok(worlds.get(&node.value()).copied().unwrap_or(alone) * DAffine3::from_mat4(joint_from_mesh))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}
