//! Makes meshes of a PLY file's vertices, faces and edges.

use std::collections::BTreeMap;

use super::body::{Body, Faces};
use crate::geometry::{self, Draft, Elements};
use crate::{Mesh, Topology};

/// A mesh with texture coordinates gets the number of one of the file's `textures` as its material.
pub(super) fn drafts(Body { vertices, faces, edges, .. }: Body, textures: usize) -> Vec<Draft> {
    let mut meshes = Vec::new();
    let lines =
        (!edges.is_empty()).then(|| Mesh { topology: Topology::Lines, indices: edges, ..vertices.clone() });
    if !faces.uvs.is_empty()
        || !faces.textures.is_empty()
        || (!faces.colors.is_empty() && vertices.colors.is_empty())
    {
        meshes = with_face_attributes(&vertices, &faces);
    } else if faces.polygons.count() > 0 {
        meshes.push(faces.polygons.into_mesh(vertices));
    } else if lines.is_none() && !vertices.positions.is_empty() {
        let indices = (0..vertices.positions.len() as u32).collect();
        meshes.push(Mesh { topology: Topology::Points, indices, ..vertices });
    }
    meshes.extend(lines);
    for mesh in &mut meshes {
        mesh.material =
            mesh.material.or(Some(0)).filter(|&texture| texture < textures && !mesh.uvs.is_empty());
    }
    meshes.into_iter().map(Draft::from).collect()
}

/// Gives each corner its own vertex to hold what its face says, then welds those that agree.
fn with_face_attributes(vertices: &Mesh, faces: &Faces) -> Vec<Mesh> {
    let mut by_texture = BTreeMap::<u32, (Mesh, Elements)>::new();
    let mut corners = faces.polygons.corners.iter().map(|&vertex| vertex as usize).enumerate();
    let has_uvs = !faces.uvs.is_empty() || !vertices.uvs.is_empty();
    for (face, (size, number)) in faces.polygons.iter().enumerate() {
        let (mesh, polygons) = by_texture.entry(faces.textures.get(face).copied().unwrap_or(0)).or_default();
        polygons.push(size, number);
        mesh.uvs.resize(usize::from(has_uvs), Vec::new());
        for (corner, vertex) in corners.by_ref().take(size as usize) {
            mesh.positions.push(vertices.positions[vertex]);
            mesh.normals.extend(vertices.normals.get(vertex));
            mesh.colors
                .extend(vertices.colors.get(vertex).or(faces.colors.get(face)).or(faces.colors.last()));
            let uv = faces.uvs.get(corner).or_else(|| vertices.uvs.first()?.get(vertex));
            mesh.uvs.iter_mut().for_each(|set| set.push(uv.copied().unwrap_or([0.0, 1.0])));
        }
    }
    let finish = |(texture, (mesh, mut polygons)): (u32, (Mesh, Elements))| {
        polygons.corners = (0..mesh.positions.len() as u32).collect();
        let mut mesh = polygons.into_mesh(mesh);
        geometry::weld_vertices(&mut mesh);
        Mesh { material: Some(texture as usize), ..mesh }
    };
    by_texture.into_iter().map(finish).collect()
}
