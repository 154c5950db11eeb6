//! Joins small meshes that never move, so that thousands of objects are drawn as one.

use std::collections::HashMap;
use std::ops::Range;

use nearplane_model::{Mesh, Tree};

/// A mesh with fewer primitives than this costs more for its draw than for them.
const SMALL: usize = 2048;

/// One of the asset's meshes within a joined one.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) mesh: usize,
    /// Its only instance, if that is fixed.
    pub(super) instance: Option<usize>,
    pub(super) primitives: Range<usize>,
    pub(super) vertices: Range<usize>,
}

/// The meshes that are to be joined, each with its piece.
pub(super) fn groups(meshes: Vec<Mesh>, tree: &Tree) -> Vec<Vec<(Piece, Mesh)>> {
    let mut fixed = vec![None; meshes.len()];
    for (index, instance) in tree.instances().iter().enumerate().filter(|(_, instance)| instance.fixed) {
        fixed.get_mut(instance.mesh).into_iter().for_each(|slot| *slot = Some(index));
    }
    let (mut groups, mut numbers) = (Vec::<Vec<_>>::new(), HashMap::new());
    for (index, (mesh, instance)) in meshes.into_iter().zip(fixed).enumerate() {
        let present = [mesh.normals.is_empty(), mesh.tangents.is_empty(), mesh.colors.is_empty()];
        let key = (mesh.material, mesh.topology.corners(), present, mesh.uvs.len());
        let joins = instance.is_some() && mesh.count() < SMALL && is_regular(&mesh);
        let number = if joins { *numbers.entry(key).or_insert(groups.len()) } else { groups.len() };
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        let (primitive, vertex) = groups[number]
            .last()
            .map_or((0, 0), |(last, _): &(Piece, _)| (last.primitives.end, last.vertices.end));
        let (primitives, vertices) =
            (primitive..primitive + mesh.count(), vertex..vertex + mesh.positions.len());
        groups[number].push((Piece { mesh: index, instance, primitives, vertices }, mesh));
    }
    groups
}

/// A caller may have changed a mesh in any way. One that breaks the rules stays alone, and spoils no other.
fn is_regular(mesh: &Mesh) -> bool {
    let (vertices, count) = (mesh.positions.len(), mesh.count());
    [mesh.normals.len(), mesh.tangents.len(), mesh.colors.len(), mesh.sources.len()]
        .iter()
        .all(|length| [0, vertices].contains(length))
        && [mesh.diagonals.len(), mesh.faces.len()].iter().all(|length| [0, count].contains(length))
        && mesh.uvs.iter().all(|set| set.len() == vertices)
        && mesh.indices.len() == count * mesh.topology.corners()
        && mesh.indices.iter().all(|&index| (index as usize) < vertices)
}

/// One mesh of a group's.
pub(super) fn join(group: Vec<(Piece, Mesh)>) -> (Vec<Piece>, Mesh) {
    let (pieces, mut meshes): (Vec<Piece>, Vec<Mesh>) = group.into_iter().unzip();
    let mut all = Mesh::default();
    let [first, _, ..] = &meshes[..] else { return (pieces, meshes.pop().unwrap_or(all)) };
    (all.topology, all.material) = (first.topology, first.material);
    let sets = first.uvs.len();

    for (mesh, piece) in meshes.iter_mut().zip(&pieces) {
        mesh.indices.iter_mut().for_each(|index| *index += piece.vertices.start as u32);
    }
    all.indices = gather(&mut meshes, |mesh| &mut mesh.indices);
    all.positions = gather(&mut meshes, |mesh| &mut mesh.positions);
    all.normals = gather(&mut meshes, |mesh| &mut mesh.normals);
    all.tangents = gather(&mut meshes, |mesh| &mut mesh.tangents);
    all.colors = gather(&mut meshes, |mesh| &mut mesh.colors);
    all.uvs = (0..sets).map(|set| gather(&mut meshes, |mesh| &mut mesh.uvs[set])).collect();

    let (primitives, vertices) = (|k: usize| pieces[k].primitives.len(), |k: usize| pieces[k].vertices.len());
    all.diagonals = gather_implied(&mut meshes, |mesh| &mut mesh.diagonals, |k| vec![0; primitives(k)]);
    all.faces = gather_implied(&mut meshes, |mesh| &mut mesh.faces, |k| (0..primitives(k) as u32).collect());
    all.sources =
        gather_implied(&mut meshes, |mesh| &mut mesh.sources, |k| (0..vertices(k) as u32).collect());
    (pieces, all)
}

/// Moves a list out of each mesh, so that nothing is held twice for long.
fn gather<T>(meshes: &mut [Mesh], list: impl Fn(&mut Mesh) -> &mut Vec<T>) -> Vec<T> {
    let mut all = Vec::with_capacity(meshes.iter_mut().map(|mesh| list(mesh).len()).sum());
    meshes.iter_mut().for_each(|mesh| all.extend(std::mem::take(list(mesh))));
    all
}

/// The same for a list that, where it is empty, stands for the `implied` one.
fn gather_implied<T>(
    meshes: &mut [Mesh],
    list: impl Fn(&mut Mesh) -> &mut Vec<T>,
    implied: impl Fn(usize) -> Vec<T>,
) -> Vec<T> {
    if meshes.iter_mut().any(|mesh| !list(mesh).is_empty()) {
        for (k, values) in meshes.iter_mut().map(&list).enumerate().filter(|(_, values)| values.is_empty()) {
            *values = implied(k);
        }
    }
    gather(meshes, list)
}
