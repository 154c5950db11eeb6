//! Skins and blend shapes.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use ufbx::{BlendChannel, BlendShape, Mesh, SkinDeformer};

use super::props::{matrix, property, vector};
use crate::asset::{Changes, Influences, Morph, Skin};

pub(super) fn skin_of(mesh: &Mesh) -> Option<&SkinDeformer> {
    (&mesh.skin_deformers).into_iter().find(|skin| !skin.weights.is_empty())
}

/// The skin of a mesh that `placement` puts within `node`. After the bones comes that node, which
/// holds the vertices that no bone does.
pub(super) fn skin(skin: &SkinDeformer, node: usize, placement: DAffine3) -> Skin {
    let joint = |cluster: &ufbx::SkinCluster| match &cluster.bone_node {
        Some(bone) => (bone.element.typed_id as usize, matrix(&cluster.mesh_node_to_bone) * placement),
        None => (node, placement),
    };
    Skin { joints: (&skin.clusters).into_iter().map(joint).chain([(node, placement)]).collect() }
}

pub(super) fn influences(skin: &SkinDeformer, sources: &[u32]) -> Influences {
    let of = |source: u32| {
        let range =
            skin.vertices.get(source as usize).map_or((0, 0), |own| (own.weight_begin, own.num_weights));
        let weights = skin.weights.iter().skip(range.0 as usize).take(range.1 as usize);
        weights.map(|weight| (weight.cluster_index, weight.weight as f32))
    };
    Influences::gather(sources, of, skin.clusters.len() as u32)
}

/// Each has one shape, or several that it passes through. Every shape is a morph target.
pub(super) fn channels(mesh: &Mesh) -> impl Iterator<Item = &BlendChannel> {
    (&mesh.blend_deformers).into_iter().flat_map(|deformer| &deformer.channels)
}

pub(super) fn morphs(mesh: &Mesh) -> Vec<Morph> {
    let mut users = BTreeMap::<u32, (&BlendShape, Vec<usize>)>::new();
    for (target, key) in channels(mesh).flat_map(|channel| &channel.keyframes).enumerate() {
        users.entry(key.shape.element.typed_id).or_insert((&key.shape, Vec::new())).1.push(target);
    }
    let morph = |(shape, targets): (&BlendShape, Vec<usize>)| {
        let offsets = [&shape.position_offsets, &shape.normal_offsets].into_iter().enumerate();
        let given = offsets.filter_map(|(attribute, offsets)| Some((attribute, changes(shape, offsets)?)));
        Vec::from_iter(given.map(|(attribute, changes)| Morph {
            attribute,
            targets: targets.clone(),
            changes,
        }))
    };
    users.into_values().flat_map(morph).collect()
}

fn changes(shape: &BlendShape, offsets: &[ufbx::Vec3]) -> Option<Arc<Changes>> {
    let mut sums = BTreeMap::<u32, DVec3>::new();
    for (k, (&vertex, offset)) in shape.offset_vertices.iter().zip(offsets).enumerate() {
        let offset = vector(offset) * shape.offset_weights.get(k).copied().unwrap_or(1.0);
        if offset != DVec3::ZERO && offset.as_vec3().is_finite() {
            *sums.entry(vertex).or_default() += offset;
        }
    }
    let (vertices, values): (Vec<_>, Vec<_>) =
        sums.into_iter().map(|(vertex, sum)| (vertex, sum.as_vec3().to_array())).unzip();
    (!values.is_empty()).then(|| Arc::new(Changes { vertices: Some(vertices), values }))
}

pub(super) fn weights_at_rest(mesh: &Mesh) -> Arc<[f64]> {
    weights(mesh, |channel| property(&channel.element, "DeformPercent", 0.0).x).into()
}

/// The weight of each target, from each channel's percentage.
pub(super) fn weights(mesh: &Mesh, percent: impl Fn(&BlendChannel) -> f64) -> Vec<f64> {
    let mut weights = Vec::new();
    for channel in channels(mesh) {
        // The mesh itself is the shape at zero. Beyond the ends, the nearest two go on.
        let mut stops = Vec::from_iter(
            channel.keyframes.iter().zip(weights.len()..).map(|(key, k)| (key.target_weight, Some(k))),
        );
        weights.resize(weights.len() + stops.len(), 0.0);
        stops.insert(stops.partition_point(|stop| stop.0 < 0.0), (0.0, None));
        let value = percent(channel) / 100.0;
        let next = stops.partition_point(|stop| stop.0 <= value).min(stops.len() - 1).max(1);
        let Some(&[from, to]) = stops.get(next - 1..=next) else { continue };
        let share = Some((value - from.0) / (to.0 - from.0)).filter(|share| share.is_finite()).unwrap_or(0.0);
        for (target, weight) in [(from.1, 1.0 - share), (to.1, share)] {
            target.into_iter().for_each(|target| weights[target] = weight);
        }
    }
    weights
}
