//! The closed surfaces among some parts: those that a section caps.
//!
//! A surface is closed if each of its edges is used an even number of times, whatever the winding.

use rayon::prelude::*;

use crate::glam::{DVec3, Vec3};
use crate::scene::boxes::Aabb;
use crate::scene::part::Part;

/// Faces under one box.
pub(super) const RUN: usize = 64;

/// Cells along a unit of a part's space, within which a seam counts as closed.
const GRID: f32 = (1 << 18) as f32;

#[derive(Clone, Copy)]
pub(crate) struct Face {
    pub(crate) corners: [u32; 3],
    /// Faces with the same one may enclose each other's hollows.
    pub(crate) owner: u32,
    /// Which of the parts it is from, and its index there.
    pub(crate) member: u32,
    pub(crate) primitive: u32,
}

pub(crate) struct Shells {
    /// In the first part's space.
    pub(super) points: Vec<Vec3>,
    /// Those that meet share their corners.
    pub(super) faces: Vec<Face>,
    pub(super) runs: Vec<Aabb>,
    pub(crate) bounds: Aabb,
}

impl Shells {
    /// The parts share one matrix. `object` tells which object a piece's instance belongs to.
    pub(super) fn new(parts: &[&Part], object: impl Fn(usize) -> usize) -> Self {
        let (mut points, mut objects, mut faces) = (Vec::new(), Vec::new(), Vec::new());
        for (member, part) in (0..).zip(parts) {
            let (first, matrix) = (points.len() as u32, part.space.outside_from_inside());
            let moved = |&point| parts[0].space.enter(matrix.transform_point3(Vec3::from(point).as_dvec3()));
            points.extend(part.points().iter().map(|point| moved(point).as_vec3() + 0.0));
            for piece in &part.pieces {
                let owner = piece.instance.map_or(0, &object) as u32;
                objects.resize(first as usize + piece.vertices.end, owner);
                let triangles = &part.mesh.indices.as_chunks::<3>().0[piece.primitives.clone()];
                faces.extend((piece.primitives.start as u32..).zip(triangles).map(|(primitive, corners)| {
                    Face { corners: corners.map(|corner| first + corner), owner, member, primitive }
                }));
            }
        }
        faces.retain(|face| face.corners.iter().all(|&corner| points[corner as usize].is_finite()));

        // Each object first, so that those that touch stay apart. Then the rest together, since a solid
        // may be an object for each side, or have a seam that was rounded.
        let exact = |vertex: usize| (objects[vertex], points[vertex].to_array().map(f32::to_bits));
        let (mut closed, _) = take_closed(&mut faces, points.len(), exact);
        let near =
            |vertex: usize| (0, points[vertex].to_array().map(|x| libm::roundf(x * GRID) as i32 as u32));
        let (joined, shells) = take_closed(&mut faces, points.len(), near);
        closed
            .extend(joined.into_iter().map(|face| Face { owner: !shells[face.corners[0] as usize], ..face }));

        let at = |corner: u32| Aabb::at(DVec3::from(points[corner as usize]));
        let around = |run: &[Face]| Aabb::around(run.iter().flat_map(|face| face.corners).map(at));
        let runs: Vec<_> = closed.par_chunks(RUN).map(around).collect();
        Self { bounds: Aabb::around(runs.iter().copied()), points, faces: closed, runs }
    }
}

/// Joins vertices of equal `key`, and takes out the faces whose surfaces that closes. Also gives each
/// vertex's surface.
fn take_closed(
    faces: &mut Vec<Face>,
    vertices: usize,
    key: impl Fn(usize) -> (u32, [u32; 3]),
) -> (Vec<Face>, Vec<u32>) {
    let mut used = vec![false; vertices];
    faces.iter().flat_map(|face| face.corners).for_each(|corner| used[corner as usize] = true);
    let mut keyed = Vec::from_iter((0..vertices).filter(|&k| used[k]).map(|k| (key(k), k as u32)));
    keyed.par_sort_unstable();
    let mut welded = vec![0; vertices];
    for equal in keyed.chunk_by(|a, b| a.0 == b.0) {
        equal.iter().for_each(|&(_, vertex)| welded[vertex as usize] = equal[0].1);
    }
    let corners = |face: &Face| face.corners.map(|corner| welded[corner as usize]);

    // Around a vertex of a closed surface, each neighbour cancels itself.
    let (mut shells, mut neighbours) = (Vec::from_iter(0..vertices as u32), vec![0; vertices]);
    for [a, b, c] in faces.iter().map(corners) {
        for (here, next, last) in [(a, b, c), (b, c, a), (c, a, b)] {
            neighbours[here as usize] ^= scrambled(next) ^ scrambled(last);
            let (here, next) = (root(&mut shells, here), root(&mut shells, next));
            shells[here.max(next) as usize] = here.min(next);
        }
    }
    let mut open = vec![false; vertices];
    for vertex in 0..vertices {
        shells[vertex] = shells[shells[vertex] as usize];
        open[shells[vertex] as usize] |= neighbours[vertex] != 0;
    }
    let closed = faces.extract_if(.., |face| !open[shells[corners(face)[0] as usize] as usize]);
    (closed.map(|face| Face { corners: corners(&face), ..face }).collect(), shells)
}

/// Of a forest in which each vertex names a lower one, or itself.
fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}

fn scrambled(vertex: u32) -> u64 {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(u64::from(vertex) + 1))
}
