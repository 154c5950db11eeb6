//! The flat faces that close solids where a plane cuts them.

use std::sync::Arc;

use earcut::Earcut;
use nearplane_model::{Mesh, Topology};
use rayon::prelude::*;

use super::shells::{Face, Shells};
use super::slice::{Loop, regions};
use crate::Error;
use crate::glam::{DVec2, DVec3, DVec4, Vec4};
use crate::material::Materials;
use crate::scene::batch::Piece;
use crate::scene::part::Part;
use crate::scene::space::Space;

/// A face that lies in the plane must be kept, however it is rounded. So the cut is made this far beyond,
/// in a part's space.
const ALLOWANCE: f64 = 1.0 / (1 << 20) as f64;

/// The plane to cut at, for one with a unit normal.
pub(crate) fn lenient(plane: DVec4) -> DVec4 {
    plane + DVec4::W * ALLOWANCE
}

pub(crate) struct Cap {
    /// In the space of its shells.
    pub(crate) part: Arc<Part>,
    pub(crate) area: f64,
    /// The face that it takes its object and its material from.
    pub(crate) face: Face,
}

/// One for each outer loop. `parts` are those that the shells were found in.
pub(crate) fn caps(
    shells: &Shells,
    parts: &[&Part],
    materials: &Materials,
    plane: DVec4,
) -> Result<Vec<Cap>, Error> {
    let outward = -plane.truncate();
    let across = outward.any_orthonormal_vector();
    let axes = [across, outward.cross(across)];
    let cap = |(outer, holes): (Loop, Vec<Loop>)| {
        let longest = |a: (Face, f64), &b: &(Face, f64)| if b.1 > a.1 { b } else { a };
        let face = outer.faces.iter().fold(outer.faces[0], longest).0;
        let source = &parts[face.member as usize].mesh;

        let (points, mut mesh) = triangulated(&outer, &holes);
        let lifted = |point: &DVec2| axes[0] * point.x + axes[1] * point.y + outward * plane.w;
        mesh.positions = points.iter().map(|point| lifted(point).as_vec3().into()).collect();
        mesh.normals = vec![outward.as_vec3().into(); points.len()];
        mesh.colors = vec![color(&outer, face.member, source, materials).into(); points.len()];
        (mesh.material, mesh.faces) = (materials.of_cap(source), vec![Part::NO_FACE; mesh.count()]);

        let piece = Piece { mesh: 0, instance: None, primitives: 0..mesh.count(), vertices: 0..points.len() };
        let part = Part::new(mesh, vec![piece], Space { origin: DVec3::ZERO, unit: 1.0 })?;
        Ok(Cap { part: part.into(), area: outer.area.abs(), face })
    };
    regions(shells, lenient(plane), axes).into_par_iter().map(cap).collect()
}

/// The points of all the loops, and a mesh with counter-clockwise triangles of them and their diagonals.
fn triangulated(outer: &Loop, holes: &[Loop]) -> (Vec<DVec2>, Mesh) {
    let (mut points, mut starts, mut indices) = (outer.points.clone(), Vec::new(), Vec::new());
    for hole in holes {
        starts.push(points.len() as u32);
        points.extend(&hole.points);
    }
    Earcut::new().earcut(points.iter().map(DVec2::to_array), &starts, &mut indices);

    let mut uses = std::collections::HashSet::new();
    for triangle in indices.as_chunks_mut::<3>().0 {
        let [a, b, c] = triangle.map(|corner| points[corner as usize]);
        if (b - a).perp_dot(c - a) < 0.0 {
            triangle.swap(1, 2);
        }
        uses.extend([0, 1, 2].map(|k| (triangle[k], triangle[(k + 1) % 3])));
    }
    let shared = |triangle: &[u32], k: usize| u8::from(uses.contains(&(triangle[(k + 1) % 3], triangle[k])));
    let diagonals =
        indices.chunks(3).map(|triangle| (0..3).map(|k| shared(triangle, k) << k).sum()).collect();
    let mut mesh = Mesh::new(Topology::Triangles, Vec::new(), indices);
    mesh.diagonals = diagonals;
    (points, mesh)
}

/// The mean along the part of a loop that lies on one mesh.
fn color(outer: &Loop, member: u32, mesh: &Mesh, materials: &Materials) -> Vec4 {
    let (mut sum, mut total) = (DVec4::ZERO, 0.0);
    for (face, length) in outer.faces.iter().filter(|(face, _)| face.member == member) {
        let vertices = [0, 1, 2].map(|k| mesh.indices[3 * face.primitive as usize + k] as usize);
        sum += materials.cap_color(mesh, vertices).as_dvec4() * *length;
        total += length;
    }
    (sum / total).as_vec4()
}
