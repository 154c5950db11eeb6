//! The corners that meet at each position of a surface, and the faces that they are corners of.
//!
//! Corners, triangles and vertices are each numbered through all the drafts of the surface.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::{Draft, SAME_POLYGON, direction, weld, widen};
use crate::Mesh;

/// Triangles in one task, and in one step of it.
const TASK: usize = 2048;
const BATCH: usize = 32;

/// For each triangle, its normal and the angles at its first two corners. The normal is of unit
/// length or zero, and the triangles of a polygon all take the polygon's.
pub(super) struct Faces(Vec<[f32; 5]>);

impl Faces {
    pub(super) fn of(drafts: &[&mut Draft]) -> Self {
        let mut faces = vec![[0.0; 5]; drafts.iter().map(|draft| draft.mesh.count()).sum()];
        let mut rest = faces.as_mut_slice();
        let mut tasks = Vec::new();
        for Draft { mesh, .. } in drafts.iter().map(|draft| &**draft) {
            let mut first = 0;
            while first < mesh.count() {
                let begins_polygon =
                    |&k: &usize| mesh.diagonals.get(k).is_none_or(|bits| bits & SAME_POLYGON == 0);
                let end = (first + TASK..mesh.count()).find(begins_polygon).unwrap_or(mesh.count());
                tasks.extend(rest.split_off_mut(..end - first).map(|faces| (mesh, first, faces)));
                first = end;
            }
        }
        tasks.into_par_iter().for_each(|(mesh, first, faces)| measure(mesh, first, faces));
        Self(faces)
    }

    /// The normal of a corner's face, and its angle there. That is never zero, so that a sliver alone
    /// still has a normal. `max` also takes care of NaN.
    #[inline]
    pub(super) fn at(&self, corner: u32) -> (Vec3, f32) {
        let [x, y, z, a, b] = self.0[corner as usize / 3];
        (Vec3::new(x, y, z), [a, b, PI - a - b][corner as usize % 3].max(1e-6))
    }
}

/// Fills in the `faces` of some whole polygons, from the triangle numbered `first`.
fn measure(mesh: &Mesh, first: usize, faces: &mut [[f32; 5]]) {
    let edges = |&[a, b, c]: &[u32; 3]| {
        let at = |index: u32| widen(mesh.positions[index as usize]);
        (at(b) - at(a), at(c) - at(a))
    };
    let triangles = &mesh.indices.as_chunks().0[first..first + faces.len()];

    // Each step is a loop of its own, so that roots and quotients are taken several at a time.
    for (triangles, faces) in triangles.chunks(BATCH).zip(faces.chunks_mut(BATCH)) {
        let (mut crosses, mut dots, mut squares) =
            ([DVec3::ZERO; BATCH], [[0.0; BATCH]; 3], [[1.0; BATCH]; 3]);
        for (k, (u, v)) in triangles.iter().map(edges).enumerate() {
            (crosses[k], dots[0][k], dots[1][k], dots[2][k]) = (u.cross(v), u.dot(v), u.dot(u - v), 1.0);
            squares[0][k] = u.length_squared() * v.length_squared();
            squares[1][k] = u.length_squared() * (u - v).length_squared();
            squares[2][k] = crosses[k].length_squared();
        }
        dots.as_flattened_mut()
            .iter_mut()
            .zip(squares.as_flattened())
            .for_each(|(dot, square)| *dot /= square.sqrt());
        let mut angles = [0.0; 2 * BATCH];
        for (angle, cosine) in angles.iter_mut().zip(dots.as_flattened()) {
            *angle = arc_cosine((*cosine as f32).clamp(-1.0, 1.0));
        }
        for (k, face) in faces.iter_mut().enumerate() {
            let normal = if dots[2][k].is_finite() { crosses[k] * dots[2][k] } else { DVec3::ZERO };
            *face = [normal.x as f32, normal.y as f32, normal.z as f32, angles[k], angles[BATCH + k]];
        }
    }

    let (diagonals, mut polygon) = (mesh.diagonals.get(first..first + faces.len()).unwrap_or_default(), 0..0);
    for bits in diagonals.chunk_by(|_, next| next & SAME_POLYGON != 0) {
        polygon = polygon.end..polygon.end + bits.len();
        let normal = direction(triangles[polygon.clone()].iter().map(edges).map(|(u, v)| u.cross(v)).sum());
        faces[polygon.clone()].iter_mut().for_each(|face| face[..3].copy_from_slice(&normal));
    }
}

/// Abramowitz and Stegun's 4.4.46, which is as good as f32. It has no branch, where libm's has one at
/// 60 degrees, just where most corners are.
#[inline]
fn arc_cosine(cosine: f32) -> f32 {
    const TERMS: [f32; 8] = [
        -0.001_262_491_1,
        0.006_670_09,
        -0.017_088_126,
        0.030_891_88,
        -0.050_174_303,
        0.088_978_99,
        -0.214_598_8,
        FRAC_PI_2,
    ];
    let acute = (1.0 - cosine.abs()).sqrt() * TERMS.iter().fold(0.0, |sum, term| sum * cosine.abs() + term);
    if cosine < 0.0 { PI - acute } else { acute }
}

pub(super) struct Fans {
    /// The number of each vertex's position. Empty where no two are the same.
    positions: Vec<u32>,
    /// Where each position's corners begin in `corners`, and where the last one's end.
    starts: Vec<u32>,
    corners: Vec<u32>,
    /// The numbers of each draft's first corner and first vertex.
    pub(super) firsts: Vec<[u32; 2]>,
}

impl Fans {
    pub(super) fn of(drafts: &[&mut Draft]) -> Self {
        let (positions, count) = match drafts {
            [only] if only.welded => (Vec::new(), only.mesh.positions.len()),
            [only] => weld::number_positions(&only.mesh.positions),
            _ => {
                let all: Vec<_> = drafts.iter().flat_map(|draft| &draft.mesh.positions).copied().collect();
                weld::number_positions(&all)
            }
        };
        let mut next = [0; 2];
        let first = |draft: &&mut Draft| {
            let after =
                [next[0] + draft.mesh.indices.len() as u32, next[1] + draft.mesh.positions.len() as u32];
            std::mem::replace(&mut next, after)
        };
        let firsts = drafts.iter().map(first).collect();
        let fans = Self { positions, starts: Vec::new(), corners: Vec::new(), firsts };
        let each_corner = || {
            let (fans, drafts) = (&fans, drafts.iter().enumerate());
            drafts.flat_map(move |(k, draft)| {
                draft.mesh.indices.iter().map(move |&vertex| fans.position(k, vertex) as usize)
            })
        };

        // A counting sort. Counts sit two places up, so that placing the corners leaves the starts.
        let mut starts = vec![0; count + 2];
        each_corner().for_each(|position| starts[position + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut corners = vec![0; next[0] as usize];
        each_corner().enumerate().for_each(|(corner, position)| {
            corners[starts[position + 1] as usize] = corner as u32;
            starts[position + 1] += 1;
        });
        starts.pop();
        Self { starts, corners, ..fans }
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of the position that a draft's vertex is at.
    #[inline]
    pub(super) fn position(&self, draft: usize, vertex: u32) -> u32 {
        let vertex = self.firsts[draft][1] + vertex;
        self.positions.get(vertex as usize).copied().unwrap_or(vertex)
    }

    /// Those of one position after another, each in rising order.
    #[inline]
    pub(super) fn corners(&self, positions: Range<usize>) -> &[u32] {
        &self.corners[self.starts[positions.start] as usize..self.starts[positions.end] as usize]
    }
}
