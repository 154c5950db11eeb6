//! Makes meshes of a PLY file's vertices, faces and edges.

use std::collections::BTreeMap;

use super::body::{Body, Faces};
use crate::geometry::{self, Draft, Triangulator};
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
    } else if faces.count > 0 {
        meshes.push(triangulated(vertices, faces.corners, &faces.sizes));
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

fn triangulated(mut mesh: Mesh, corners: Vec<u32>, sizes: &[u32]) -> Mesh {
    if sizes.is_empty() {
        return Mesh { indices: corners, ..mesh };
    }
    mesh.indices.reserve_exact(3 * (corners.len() - 2 * sizes.len()));
    let (mut triangulator, mut rest) = (Triangulator::default(), corners.as_slice());
    for &size in sizes {
        let polygon;
        (polygon, rest) = rest.split_at(size as usize);
        triangulator.add(&mut mesh, polygon);
    }
    mesh
}

/// Gives each corner its own vertex to hold what its face says, then welds those that agree.
fn with_face_attributes(vertices: &Mesh, faces: &Faces) -> Vec<Mesh> {
    let mut by_texture = BTreeMap::<u32, (Mesh, Vec<u32>)>::new();
    let mut corners = faces.corners.iter().map(|&vertex| vertex as usize).enumerate();
    let has_uvs = !faces.uvs.is_empty() || !vertices.uvs.is_empty();
    for face in 0..faces.count {
        let (mesh, sizes) = by_texture.entry(faces.textures.get(face).copied().unwrap_or(0)).or_default();
        let size = faces.sizes.get(face).copied().unwrap_or(3);
        sizes.push(size);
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
    let finish = |(texture, (mesh, sizes)): (u32, (Mesh, Vec<u32>))| {
        let corners = (0..mesh.positions.len() as u32).collect();
        let mut mesh = triangulated(mesh, corners, &sizes);
        geometry::weld_vertices(&mut mesh);
        Mesh { material: Some(texture as usize), ..mesh }
    };
    by_texture.into_iter().map(finish).collect()
}
