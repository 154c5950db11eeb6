//! Operations on all the attributes of a mesh's vertices at once.

use rayon::prelude::*;

use super::{Draft, SAME_POLYGON, direction, widen};
use crate::{Mesh, Topology};

/// Runs `$body` for each attribute of a mesh, whatever its type.
macro_rules! for_each_attribute {
    ($mesh:expr, |$values:ident| $body:expr) => {{
        for $values in [&mut $mesh.positions, &mut $mesh.normals] {
            $body
        }
        for $values in [&mut $mesh.tangents, &mut $mesh.colors] {
            $body
        }
        for $values in &mut $mesh.uvs {
            $body
        }
        let $values = &mut $mesh.sources;
        $body
    }};
}

impl Mesh {
    /// Adds a copy of a vertex, and returns its index.
    pub(super) fn duplicate_vertex(&mut self, vertex: usize) -> u32 {
        for_each_attribute!(self, |values| if let Some(&value) = values.get(vertex) {
            // Doubling would ask for far more than the few copies that most meshes need.
            if values.len() == values.capacity() {
                values.reserve_exact(values.len() / 8 + 16);
            }
            values.push(value);
        });
        self.positions.len() as u32 - 1
    }

    pub(super) fn vertex_bytes(&self) -> usize {
        let wide = [&self.tangents, &self.colors].into_iter().filter(|values| !values.is_empty()).count();
        24 + 8 * self.uvs.len() + 16 * wide
    }

    /// Leaves only these vertices, which are in rising order. The caller renumbers the indices.
    pub(super) fn keep_vertices(&mut self, kept: &[u32]) {
        for_each_attribute!(self, |values| if !values.is_empty() {
            kept.iter().enumerate().for_each(|(new, &old)| values[new] = values[old as usize]);
            values.truncate(kept.len());
            values.shrink_to_fit();
        });
    }

    /// Leaves only the primitives that are `kept`, with their faces' numbers.
    fn keep_primitives(&mut self, kept: &[bool]) {
        if self.faces.is_empty() {
            self.faces.extend(0..self.count() as u32);
        }
        retain(&mut self.faces, kept, 1);
        retain(&mut self.indices, kept, self.topology.corners());
        retain(&mut self.diagonals, kept, 1);
        if self.faces.iter().zip(0..).all(|(&face, own)| face == own) {
            self.faces = Vec::new();
        }
    }

    /// The primitives that are `kept`, and their vertices.
    pub(super) fn with_only(mut self, kept: &[bool]) -> Self {
        self.keep_primitives(kept);
        drop_unused(&mut self);
        self
    }

    /// Turns each triangle over.
    pub(crate) fn reverse_winding(&mut self) {
        if self.topology == Topology::Triangles {
            self.indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            self.diagonals
                .iter_mut()
                .for_each(|bits| *bits = *bits & !0b101 | (*bits & 1) << 2 | *bits >> 2 & 1);
        }
    }
}

/// Drops what cannot be drawn, and leaves each normal of unit length or zero. Returns the number
/// of primitives that were dropped.
pub(crate) fn clean(draft: &mut Draft) -> usize {
    let dropped = drop_unplaced(draft);
    let mesh = &mut draft.mesh;
    drop_unused(mesh);

    for value in
        mesh.uvs.iter_mut().flat_map(|set| set.as_flattened_mut()).chain(mesh.colors.as_flattened_mut())
    {
        *value = if value.is_finite() { *value } else { 0.0 };
    }
    mesh.normals.par_iter_mut().with_min_len(1 << 13).for_each(|normal| *normal = direction(widen(*normal)));
    if mesh.topology != Topology::Triangles && mesh.normals.contains(&[0.0; 3]) {
        mesh.normals = Vec::new();
    }
    for [tangent @ .., sign] in &mut mesh.tangents {
        (*tangent, *sign) = (direction(widen(*tangent)), if *sign < 0.0 { -1.0 } else { 1.0 });
    }
    if mesh.tangents.iter().any(|tangent| tangent[..3] == [0.0; 3]) {
        mesh.tangents = Vec::new();
    }
    dropped
}

/// Drops the primitives that have a position which is not finite.
fn drop_unplaced(Draft { mesh, groups, .. }: &mut Draft) -> usize {
    let finite = |values: &[f32]| values.iter().fold(true, |all, x| all & x.is_finite());
    if finite(mesh.positions.as_flattened()) {
        return 0;
    }
    let (before, corners) = (mesh.count(), mesh.topology.corners());
    let placed = |primitive: &[u32]| primitive.iter().all(|&index| finite(&mesh.positions[index as usize]));
    let kept: Vec<bool> = mesh.indices.chunks(corners).map(placed).collect();
    for (bits, _) in mesh.diagonals.iter_mut().skip(1).zip(&kept).filter(|(_, kept)| !**kept) {
        *bits &= !SAME_POLYGON;
    }
    mesh.keep_primitives(&kept);
    retain(groups, &kept, 1);
    before - mesh.count()
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool], each: usize) {
    let mut counter = 0..;
    items.retain(|_| counter.next().is_some_and(|k| kept[k / each]));
}

fn drop_unused(mesh: &mut Mesh) {
    let mut used = vec![false; mesh.positions.len()];
    mesh.indices.iter().for_each(|&index| used[index as usize] = true);
    if !used.contains(&false) {
        return;
    }
    let kept: Vec<u32> = (0..used.len() as u32).filter(|&vertex| used[vertex as usize]).collect();
    let mut renumbered = vec![0; used.len()];
    kept.iter().zip(0..).for_each(|(&old, new)| renumbered[old as usize] = new);
    mesh.indices.iter_mut().for_each(|index| *index = renumbered[*index as usize]);
    mesh.keep_vertices(&kept);
}
