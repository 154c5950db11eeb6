//! Gives normals to the vertices that lack them, splitting a vertex where its faces disagree.
//!
//! Corners are gathered by position, not by vertex, so that a surface stays smooth across seams
//! of texture coordinates and materials. `winding` and `smoothing` then work on one position at a time.

use glam::Vec3;
use rayon::prelude::*;

use super::Draft;
use super::fans::{Faces, Fans};
use super::smoothing::{self, BY_ANGLE, Corner, FLAT, Smoother};
use super::winding::Winding;

/// Positions in one task, and tasks whose results are held at once.
const TASK: usize = 2048;
const WAVE: usize = 128;

/// The cosine within which faces are taken to be wound alike, without a look at their edges.
const GENTLE: f32 = 0.9;

/// Fills in each normal that is zero or absent, treating the drafts as one surface. Before each
/// step, `has_room` is told about how many bytes it takes.
pub(super) fn fill<E>(
    drafts: &mut [&mut Draft],
    crease_angle: f64,
    has_room: fn(usize) -> Result<(), E>,
) -> Result<(), E> {
    let lacks = |draft: &Draft| draft.mesh.normals.is_empty() || draft.mesh.normals.contains(&[0.0; 3]);
    if !drafts.iter().any(|draft| lacks(draft)) {
        return Ok(());
    }
    has_room(drafts.iter().map(|draft| 40 * (draft.mesh.count() + draft.mesh.positions.len())).sum())?;
    let (fans, faces) = rayon::join(|| Fans::of(drafts), || Faces::of(drafts));
    let mut groups = Vec::new();
    for (draft, [corner, _]) in drafts.iter().zip(&fans.firsts).filter(|(draft, _)| !draft.groups.is_empty())
    {
        groups.resize(*corner as usize / 3, BY_ANGLE);
        groups.extend(&draft.groups);
    }
    // A fan is worked on whole, however many corners it has.
    let sizes = (0..fans.count()).map(|position| fans.corners(position..position + 1).len());
    has_room(256 * sizes.filter(|&size| size > 256).sum::<usize>())?;
    let surface = Surface { fans, faces, groups };

    // Nearly all positions of a curved surface have one normal, and need no more than a sum.
    let nearest = Smoother::new(crease_angle).half_crease.max(GENTLE);
    let mut means = vec![[0.0; 3]; surface.fans.count()];
    let tasks = means.par_chunks_mut(TASK).enumerate();
    let others: Vec<u32> =
        tasks.flat_map_iter(|(k, means)| surface.gentle_means(k * TASK, nearest, means)).collect();
    drafts.par_iter_mut().enumerate().for_each(|(k, Draft { mesh, .. })| {
        if mesh.normals.is_empty() {
            mesh.normals = vec![[0.0; 3]; mesh.positions.len()];
        }
        mesh.normals.par_iter_mut().with_min_len(TASK).enumerate().for_each(|(vertex, normal)| {
            if *normal == [0.0; 3] {
                *normal = means[surface.fans.position(k, vertex as u32) as usize];
            }
        });
    });
    drop(means);

    // Copies of vertices are made as the waves go, and their positions are those of the originals.
    let copies: usize =
        others.iter().map(|&at| surface.fans.corners(at as usize..at as usize + 1).len()).sum();
    has_room(copies * (8 + drafts.iter().map(|draft| draft.mesh.vertex_bytes()).max().unwrap_or(0)))?;
    let mut originals = vec![Vec::new(); drafts.len()];
    for wave in others.chunks(WAVE * TASK) {
        let smooth = |positions| surface.smooth(drafts, &originals, positions, crease_angle);
        let results: Vec<_> = wave.par_chunks(TASK).map(smooth).collect();
        results.into_iter().for_each(|changes| changes.apply(drafts, &mut originals));
    }
    Ok(())
}

struct Surface {
    fans: Fans,
    faces: Faces,
    /// Each triangle's, up to the last draft that has any.
    groups: Vec<u32>,
}

impl Surface {
    #[inline]
    fn group(&self, corner: u32) -> u32 {
        self.groups.get(corner as usize / 3).copied().unwrap_or(BY_ANGLE)
    }

    /// Fills in the mean at each position from the `first` on, if its faces are of one group and all
    /// within this cosine of it. Returns the other positions.
    fn gentle_means(&self, first: usize, nearest: f32, means: &mut [[f32; 3]]) -> Vec<u32> {
        // Fetched in a loop of their own, where one cache miss need not wait for another.
        let faces: Vec<_> =
            self.fans.corners(first..first + means.len()).iter().map(|&at| self.faces.at(at)).collect();
        let (mut faces, mut others) = (faces.as_slice(), Vec::new());
        for (position, place) in (first..).zip(means) {
            let corners = self.fans.corners(position..position + 1);
            let fan = faces.split_off(..corners.len()).unwrap_or_default();
            let group = corners.first().map_or(FLAT, |&at| self.group(at));
            let is_one_group = self.groups.is_empty() || corners.iter().all(|&at| self.group(at) == group);
            let is_gentle = |mean: &Vec3| fan.iter().all(|(face, _)| face.dot(*mean) >= nearest);
            match smoothing::unit(fan.iter().map(|&(face, angle)| face * angle).sum()).filter(is_gentle) {
                Some(mean) if is_one_group && group != FLAT => *place = mean.into(),
                _ => others.push(position as u32),
            }
        }
        others
    }

    fn smooth(
        &self,
        drafts: &[&mut Draft],
        originals: &[Vec<u32>],
        positions: &[u32],
        crease_angle: f64,
    ) -> Changes {
        let (mut changes, mut fan) = (Changes::default(), Vec::new());
        let (mut winding, mut smoother) = (Winding::default(), Smoother::new(crease_angle));
        for position in positions.iter().map(|&position| position as usize) {
            fan.clear();
            fan.extend(
                self.fans
                    .corners(position..position + 1)
                    .iter()
                    .map(|&at| self.corner(drafts, originals, at)),
            );
            if fan.iter().any(|corner| corner.group != FLAT) {
                winding.align(&mut fan);
            }
            smoother.smooth(&mut fan);
            fan.retain(|at| drafts[at.draft as usize].mesh.normals[at.vertex as usize] == [0.0; 3]);
            changes.record(&mut fan);
        }
        changes
    }

    #[inline]
    fn corner(&self, drafts: &[&mut Draft], originals: &[Vec<u32>], number: u32) -> Corner {
        let draft = self.fans.firsts.partition_point(|&[first, _]| first <= number) - 1;
        let (mesh, index) = (&drafts[draft].mesh, (number - self.fans.firsts[draft][0]) as usize);
        let end = |step: usize| {
            let vertex = mesh.indices[index - index % 3 + (index + step) % 3];
            let copy = (vertex as usize).checked_sub(mesh.positions.len() - originals[draft].len());
            self.fans.position(draft, copy.map_or(vertex, |copy| originals[draft][copy]))
        };
        let (face, angle) = self.faces.at(number);
        Corner {
            draft: draft as u32,
            index: index as u32,
            vertex: mesh.indices[index],
            ends: [end(1), end(2)],
            group: self.group(number),
            surface: 0,
            is_turned: false,
            face,
            angle,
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

    fn apply(self, drafts: &mut [&mut Draft], originals: &mut [Vec<u32>]) {
        let mut moved = self.moved.into_iter();
        for new in self.normals {
            let mesh = &mut drafts[new.draft as usize].mesh;
            let vertex = if new.moved == 0 { new.vertex } else { mesh.duplicate_vertex(new.vertex as usize) };
            originals[new.draft as usize].extend((new.moved > 0).then_some(new.vertex));
            mesh.normals[vertex as usize] = new.normal;
            moved.by_ref().take(new.moved as usize).for_each(|index| mesh.indices[index as usize] = vertex);
        }
    }
}
