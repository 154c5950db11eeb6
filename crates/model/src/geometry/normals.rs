//! Gives normals to the vertices that lack them, splitting a vertex where its faces disagree.
//!
//! Corners are gathered by position, not by vertex, so that a surface stays smooth across seams
//! of texture coordinates and materials. `smoothing` then works on one position at a time.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::smoothing::{BY_ANGLE, Corner, Smoother};
use super::{Draft, SAME_POLYGON, direction, weld, widen};
use crate::Mesh;

/// Positions in one task, and tasks whose results are held at once.
const TASK: usize = 2048;
const WAVE: usize = 128;

/// Fills in each normal that is zero or absent, treating the drafts as one surface.
pub(super) fn fill(drafts: &mut [&mut Draft], crease_angle: f64) {
    let lacks = |draft: &Draft| draft.mesh.normals.is_empty() || draft.mesh.normals.contains(&[0.0; 3]);
    if !drafts.iter().any(|draft| lacks(draft)) {
        return;
    }
    let faces: Vec<_> = drafts.par_iter().map(|draft| faces(&draft.mesh)).collect();
    let fans = Fans::of(drafts);
    for draft in drafts.iter_mut() {
        draft.mesh.normals.resize(draft.mesh.positions.len(), [0.0; 3]);
    }

    let tasks: Vec<_> = (0..fans.count()).step_by(TASK).map(|k| k..(k + TASK).min(fans.count())).collect();
    for wave in tasks.chunks(WAVE) {
        let surface = Surface { drafts, faces: &faces, fans: &fans };
        let results: Vec<_> =
            wave.par_iter().map(|task| surface.smooth(task.clone(), crease_angle)).collect();
        results.into_iter().for_each(|changes| changes.apply(drafts));
    }
}

struct Face {
    /// Of unit length, or zero. The triangles of a polygon all take the polygon's.
    normal: [f32; 3],
    /// At the first two corners.
    angles: [f32; 2],
}

fn faces(mesh: &Mesh) -> Vec<Face> {
    let edges = |&[a, b, c]: &[u32; 3]| {
        let at = |index: u32| widen(mesh.positions[index as usize]);
        (at(b) - at(a), at(c) - at(a))
    };
    let angle = |u: DVec3, v: DVec3| {
        let cosine = u.dot(v) / (u.length_squared() * v.length_squared()).sqrt();
        libm::acosf(cosine.clamp(-1.0, 1.0) as f32)
    };
    let face = |(u, v): (DVec3, DVec3)| Face {
        normal: direction(u.cross(v)),
        angles: [angle(u, v), angle(u, u - v)],
    };
    let triangles = mesh.indices.as_chunks().0;
    let mut faces: Vec<_> = triangles.par_iter().with_min_len(TASK).map(edges).map(face).collect();

    let mut polygon = 0..0;
    for bits in mesh.diagonals.chunk_by(|_, next| next & SAME_POLYGON != 0) {
        polygon = polygon.end..polygon.end + bits.len();
        let normal = direction(triangles[polygon.clone()].iter().map(edges).map(|(u, v)| u.cross(v)).sum());
        faces[polygon.clone()].iter_mut().for_each(|face| face.normal = normal);
    }
    faces
}

/// The corners at each distinct position. Corners are numbered through all the drafts.
struct Fans {
    /// Where each position's corners begin in `corners`, and where the last one's end.
    starts: Vec<u32>,
    corners: Vec<u32>,
    /// The number of each draft's first corner.
    first_corners: Vec<u32>,
}

impl Fans {
    fn of(drafts: &[&mut Draft]) -> Self {
        let (numbers, count) = match drafts {
            [only] if only.welded => {
                ((0..only.mesh.positions.len() as u32).collect(), only.mesh.positions.len())
            }
            [only] => weld::number_positions(&only.mesh.positions),
            _ => {
                let all: Vec<_> = drafts.iter().flat_map(|draft| &draft.mesh.positions).copied().collect();
                weld::number_positions(&all)
            }
        };
        let for_each_corner = |visit: &mut dyn FnMut(usize)| {
            let mut numbers = numbers.as_slice();
            for Draft { mesh, .. } in drafts.iter().map(|draft| &**draft) {
                mesh.indices.iter().for_each(|&index| visit(numbers[index as usize] as usize));
                numbers = &numbers[mesh.positions.len()..];
            }
        };

        // A counting sort. Counts sit two places up, so that placing the corners leaves the starts.
        let mut starts = vec![0; count + 2];
        for_each_corner(&mut |position| starts[position + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let (mut corners, mut corner) = (vec![0; starts[count + 1] as usize], 0);
        for_each_corner(&mut |position| {
            corners[starts[position + 1] as usize] = corner;
            starts[position + 1] += 1;
            corner += 1;
        });
        starts.pop();

        let lengths = drafts.iter().map(|draft| draft.mesh.indices.len() as u32);
        let first_corners =
            lengths.scan(0, |sum, length| Some(std::mem::replace(sum, *sum + length))).collect();
        Self { starts, corners, first_corners }
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }
}

struct Surface<'a> {
    drafts: &'a [&'a mut Draft],
    faces: &'a [Vec<Face>],
    fans: &'a Fans,
}

impl Surface<'_> {
    fn smooth(&self, positions: Range<usize>, crease_angle: f64) -> Changes {
        let (mut changes, mut fan, mut smoother) =
            (Changes::default(), Vec::new(), Smoother::new(crease_angle));
        for position in positions {
            let corners = self.fans.starts[position] as usize..self.fans.starts[position + 1] as usize;
            fan.clear();
            fan.extend(self.fans.corners[corners].iter().map(|&corner| self.corner(corner)));
            smoother.smooth(&mut fan);
            fan.retain(|at| self.drafts[at.draft as usize].mesh.normals[at.vertex as usize] == [0.0; 3]);
            changes.record(&mut fan);
        }
        changes
    }

    #[inline]
    fn corner(&self, number: u32) -> Corner {
        let draft = self.fans.first_corners.partition_point(|&first| first <= number) - 1;
        let Draft { mesh, groups, .. } = &*self.drafts[draft];
        let index = (number - self.fans.first_corners[draft]) as usize;
        let Face { normal, angles: [a, b] } = self.faces[draft][index / 3];
        Corner {
            draft: draft as u32,
            index: index as u32,
            vertex: mesh.indices[index],
            group: groups.get(index / 3).copied().unwrap_or(BY_ANGLE),
            face: normal.into(),
            // Never zero, so that a sliver alone still has a normal. `max` also takes care of NaN.
            angle: [a, b, std::f32::consts::PI - a - b][index % 3].max(1e-6),
            normal: [0.0; 3],
        }
    }
}

/// What one task wants done to the drafts.
#[derive(Default)]
struct Changes {
    normals: Vec<NewNormal>,
    /// The corners that move to a copy of their vertex, in the order of `normals`.
    moved: Vec<u32>,
}

struct NewNormal {
    draft: u32,
    vertex: u32,
    normal: [f32; 3],
    /// How many corners move to a copy of the vertex with this normal; 0 sets it on the vertex itself.
    moved: u32,
}

impl Changes {
    fn record(&mut self, fan: &mut [Corner]) {
        let key = |at: &Corner| (at.draft, at.vertex, at.normal);
        if let Some(first) = fan.first().filter(|first| fan.iter().all(|at| key(at) == key(first))) {
            // A smooth vertex, as nearly all are.
            let Corner { draft, vertex, normal, .. } = *first;
            return self.normals.push(NewNormal { draft, vertex, normal, moved: 0 });
        }
        fan.sort_unstable_by_key(|at| (at.draft, at.vertex, at.normal.map(f32::to_bits)));
        for vertex in fan.chunk_by(|a, b| (a.draft, a.vertex) == (b.draft, b.vertex)) {
            for (k, alike) in vertex.chunk_by(|a, b| a.normal == b.normal).enumerate() {
                let moved = if k == 0 { &[] } else { alike };
                let Corner { draft, vertex, normal, .. } = alike[0];
                self.normals.push(NewNormal { draft, vertex, normal, moved: moved.len() as u32 });
                self.moved.extend(moved.iter().map(|at| at.index));
            }
        }
    }

    fn apply(self, drafts: &mut [&mut Draft]) {
        let mut moved = self.moved.into_iter();
        for new in self.normals {
            let mesh = &mut drafts[new.draft as usize].mesh;
            let vertex = if new.moved == 0 { new.vertex } else { mesh.duplicate_vertex(new.vertex as usize) };
            mesh.normals[vertex as usize] = new.normal;
            moved.by_ref().take(new.moved as usize).for_each(|index| mesh.indices[index as usize] = vertex);
        }
    }
}
