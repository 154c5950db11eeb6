//! The stage behind tobj: makes each batch into primitives, and joins the batches into meshes.

use std::collections::HashMap;

use rayon::prelude::*;

use super::batch::Batch;
use super::vertex::NO_COLOR;
use crate::geometry::{self, BY_ANGLE, Draft, FLAT, Triangulator};
use crate::{Mesh, Topology};

/// One mesh for each object, material and topology. Its `material` counts the names that `usemtl`
/// gave, and its colours are still the file's own.
pub(super) fn meshes(
    parsed: Vec<tobj::Model>,
    batches: Vec<Batch>,
    has_objects: bool,
    crease_angle: f64,
) -> Vec<Mesh> {
    let has_groups = batches.iter().flat_map(|batch| &batch.runs).any(|run| run.group != BY_ANGLE);

    let mut parts: Vec<Vec<(tobj::Mesh, Batch)>> = Vec::new();
    let mut numbers = HashMap::new();
    for (model, batch) in parsed.into_iter().zip(batches) {
        let key = (batch.state.object, batch.state.material, batch.state.topology.corners());
        let number = *numbers.entry(key).or_insert(parts.len());
        parts.resize_with(numbers.len(), Vec::new);
        parts[number].push((model.mesh, batch));
    }
    let mut drafts: Vec<Draft> = parts.into_par_iter().map(|batches| join(batches, has_groups)).collect();

    // Groups are parts of one surface, and are smoothed together. Objects are not.
    drafts.sort_by_key(|draft| draft.mesh.object);
    drafts
        .par_chunk_by_mut(|a, b| !has_objects || a.mesh.object == b.mesh.object)
        .for_each(|surface| _ = geometry::finish(surface, crease_angle));
    for [_, v] in drafts.iter_mut().flat_map(|draft| &mut draft.mesh.uvs).flatten() {
        *v = 1.0 - *v;
    }
    drafts.into_iter().map(|draft| draft.mesh).collect()
}

fn join(batches: Vec<(tobj::Mesh, Batch)>, has_groups: bool) -> Draft {
    let several = batches.len() > 1;
    let mut drafts = batches.into_iter().map(|(parsed, batch)| draft(parsed, &batch, has_groups));
    let mut whole = drafts.next().unwrap_or_default();
    for Draft { mesh, groups, .. } in drafts {
        whole.mesh.append(mesh, [NO_COLOR; 4]);
        whole.groups.extend(groups);
    }
    // Each batch has its own copy of the vertices that it shares. A closed surface needs half as
    // many vertices as triangles, so with not many more there is little to gain by welding them.
    if several && whole.mesh.positions.len() > whole.mesh.count() {
        geometry::weld_vertices(&mut whole.mesh);
    }
    whole
}

fn draft(parsed: tobj::Mesh, batch: &Batch, has_groups: bool) -> Draft {
    let tobj::Mesh { positions, normals, texcoords, vertex_color, indices, .. } = parsed;
    let mut mesh = Mesh::new(batch.state.topology, positions.as_chunks().0.to_vec(), Vec::new());
    (mesh.object, mesh.material) = (batch.state.object, batch.state.material);
    mesh.normals = normals.as_chunks().0.to_vec();
    mesh.colors = vertex_color.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 1.0]).collect();
    if !texcoords.is_empty() {
        mesh.uvs = vec![texcoords.as_chunks().0.to_vec()];
    }

    let (mut groups, mut triangulator, mut rest) = (Vec::new(), Triangulator::default(), indices.as_slice());
    mesh.indices.reserve(indices.len());
    for run in &batch.runs {
        let corners;
        (corners, rest) = rest.split_at(run.corners * run.elements);
        let elements = corners.chunks(run.corners);
        match mesh.topology {
            Topology::Triangles if run.corners == 3 && mesh.diagonals.is_empty() => {
                mesh.indices.extend(corners)
            }
            Topology::Triangles => elements.for_each(|polygon| triangulator.add(&mut mesh, polygon)),
            Topology::Lines => mesh.indices.extend(elements.flat_map(|line| line.windows(2)).flatten()),
            Topology::Points => mesh.indices.extend(corners),
        }
        // In a file with smoothing groups, they are off until the first one.
        if has_groups {
            groups.resize(mesh.count(), if run.group == BY_ANGLE { FLAT } else { run.group });
        }
    }
    Draft { groups, ..mesh.into() }
}
