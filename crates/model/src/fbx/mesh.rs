//! One material's share of a mesh.

use ufbx::{MeshPart, VertexVec2};

use super::props::vector;
use crate::builder::{Attributes, Builder, Corner};
use crate::error::{Fault, Result};
use crate::{Mesh, Topology, color};

/// Its polygons, lines and points. `sets` names the texture coordinates that its material uses.
pub(super) fn meshes(
    mesh: &ufbx::Mesh,
    part: &MeshPart,
    sets: &[String],
    positions: &[[f32; 3]],
) -> Result<Vec<Mesh>> {
    let set = |name: &str| {
        mesh.uv_sets.iter().find(|set| set.name == name).map_or(&mesh.vertex_uv, |set| &set.vertex_uv)
    };
    let uvs: Vec<&VertexVec2> = (0..sets.len().max(1))
        .map(|k| sets.get(k).map_or(&mesh.vertex_uv, |name| set(name)))
        .filter(|set| set.exists)
        .collect();
    // Programs add a set of colours that is all black or all white, and never show it.
    let (normals, colors) = (&mesh.vertex_normal, &mesh.vertex_color);
    let colored = colors.exists
        && [0.0, 1.0].iter().all(|&plain| colors.values.iter().any(|c| [c.x, c.y, c.z] != [plain; 3]));
    let attributes = Attributes { normals: normals.exists, colors: colored, uv_sets: uvs.len() };

    let topologies = [Topology::Triangles, Topology::Lines, Topology::Points];
    let (mut builders, mut polygon) =
        (topologies.map(|topology| Builder::new(topology, attributes, positions)), Vec::new());
    for (number, face) in
        part.face_indices.iter().filter_map(|&face| Some((face as usize, mesh.faces.get(face as usize)?)))
    {
        let builder = &mut builders[3 - face.num_indices.clamp(1, 3) as usize];
        polygon.clear();
        for k in (face.index_begin as usize..).take(face.num_indices as usize) {
            let source =
                mesh.vertex_indices.get(k).copied().filter(|&source| (source as usize) < positions.len());
            let source = source.ok_or_else(|| {
                Fault::malformed(format!("polygon {number} has a vertex that is not there"))
            })?;
            let mut corner = Corner { source, ..Corner::default() };
            if let Some(normal) = at(&normals.values, &normals.indices, k) {
                corner.normal = vector(normal).as_vec3().into();
            }
            if let Some(color) = at(&colors.values, &colors.indices, k).filter(|_| colored) {
                corner.color = [color.x, color.y, color.z, 1.0].map(|channel| channel as f32);
            }
            for (uv, set) in corner.uvs.iter_mut().zip(&uvs) {
                *uv = at(&set.values, &set.indices, k)
                    .map_or([0.0, 1.0], |uv| [uv.x as f32, (1.0 - uv.y) as f32]);
            }
            polygon.push(builder.vertex(&corner));
        }
        builder.add(&polygon, number)?;
    }
    let mut meshes =
        Vec::from_iter(builders.into_iter().map(Builder::finish).filter(|mesh| mesh.count() > 0));
    meshes.iter_mut().for_each(|mesh| color::linearize(&mut mesh.colors, 1.0));
    Ok(meshes)
}

/// An attribute's value at a corner.
#[inline]
fn at<'a, T>(values: &'a [T], indices: &[u32], corner: usize) -> Option<&'a T> {
    values.get(*indices.get(corner)? as usize)
}
