//! The normals of the places where faces may disagree, and the copies of vertices that those need.

use rayon::prelude::*;

use super::faces::{self, Face};
use super::smoothing::{Corner, Smoother};
use super::surface::{Stretch, Surface};
use super::winding::Winding;
use crate::geometry::{Draft, FLAT, SAME_POLYGON};

/// Places in one task, and tasks whose results are held at once.
const TASK: usize = 1024;
const WAVE: usize = 256;

/// Stretches whose triangles are gathered at once.
const GATHERED: usize = 64;

/// A triangle with a corner at a sharp place.
struct Triangle {
    draft: u32,
    /// In its draft.
    number: u32,
    group: u32,
    places: [u32; 3],
    face: Face,
}

/// The corners at each sharp place.
pub(super) struct Fans {
    triangles: Vec<Triangle>,
    /// Three times the index of a triangle, plus which of its corners. They are sorted by place.
    corners: Vec<u32>,
    /// Where each sharp place's begin, and where the last one's end.
    starts: Vec<u32>,
}

impl Fans {
    pub(super) fn of<E>(
        surface: &Surface,
        is_sharp: &[bool],
        has_room: fn(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let chosen: Vec<_> =
            surface.stretches.par_iter().map(|stretch| choose(surface, stretch, is_sharp)).collect();
        let count = chosen.iter().map(Vec::len).sum();
        has_room(count * (size_of::<Triangle>() + 12))?;
        let mut triangles = Vec::with_capacity(count);
        for (stretches, chosen) in surface.stretches.chunks(GATHERED).zip(chosen.chunks(GATHERED)) {
            let gather = |(stretch, chosen): (_, &Vec<u32>)| gather(surface, stretch, chosen);
            triangles.extend(
                stretches.par_iter().zip(chosen).map(gather).collect::<Vec<_>>().into_iter().flatten(),
            );
        }

        // A counting sort. Counts sit two places up, so that placing the corners leaves the starts.
        let places = || triangles.iter().flat_map(|triangle| triangle.places).map(|place| place as usize);
        let mut starts = vec![0; if count > 0 { is_sharp.len() + 2 } else { 1 }];
        places().for_each(|place| starts[place + 2] += u32::from(is_sharp[place]));
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut corners = vec![0; starts[starts.len() - 1] as usize];
        places().enumerate().filter(|(_, place)| is_sharp[*place]).for_each(|(corner, place)| {
            corners[starts[place + 1] as usize] = corner as u32;
            starts[place + 1] += 1;
        });
        starts.dedup();
        Ok(Self { triangles, corners, starts })
    }

    pub(super) fn smooth<E>(
        self,
        drafts: &mut [&mut Draft],
        crease_angle: f64,
        has_room: fn(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        // Each corner may get a vertex, and a fan is worked on whole however many it has.
        let vertex = drafts.iter().map(|draft| draft.mesh.vertex_bytes()).max().unwrap_or(0);
        let crowded: u32 = self.starts.windows(2).map(|fan| fan[1] - fan[0]).filter(|&size| size > 256).sum();
        has_room((vertex + 4) * self.corners.len() + 256 * crowded as usize)?;

        let count = self.starts.len() - 1;
        let tasks: Vec<_> = (0..count).step_by(TASK).map(|k| &self.starts[k..=count.min(k + TASK)]).collect();
        for wave in tasks.chunks(WAVE) {
            let results: Vec<_> =
                wave.par_iter().map(|starts| self.changes(drafts, starts, crease_angle)).collect();
            results.into_iter().for_each(|changes| changes.apply(drafts));
        }
        Ok(())
    }

    /// For the fans between these `starts`.
    fn changes(&self, drafts: &[&mut Draft], starts: &[u32], crease_angle: f64) -> Changes {
        // Fetched in a loop of their own, where one cache miss need not wait for another.
        let numbers = &self.corners[starts[0] as usize..starts[starts.len() - 1] as usize];
        let mut corners: Vec<_> =
            numbers.iter().map(|&number| self.corner(drafts, number as usize)).collect();
        let mut rest = corners.as_mut_slice();

        let (mut changes, mut winding, mut smoother) =
            (Changes::default(), Winding::default(), Smoother::new(crease_angle));
        for fan in starts.windows(2).filter_map(|fan| rest.split_off_mut(..(fan[1] - fan[0]) as usize)) {
            if fan.iter().any(|corner| corner.group != FLAT) {
                winding.align(fan);
            }
            smoother.smooth(fan);
            changes.record(fan, drafts);
        }
        changes
    }

    #[inline]
    fn corner(&self, drafts: &[&mut Draft], number: usize) -> Corner {
        let (&Triangle { draft, number, group, ref places, ref face }, k) =
            (&self.triangles[number / 3], number % 3);
        let index = 3 * number + k as u32;
        Corner {
            draft,
            index,
            vertex: drafts[draft as usize].mesh.indices[index as usize],
            ends: [places[(k + 1) % 3], places[(k + 2) % 3]],
            group,
            surface: 0,
            is_turned: false,
            face: face.normal,
            angle: face.angle(k),
            normal: [0.0; 3],
        }
    }
}

/// The triangles of those polygons in a stretch that have a corner at a sharp place.
fn choose(surface: &Surface, stretch: &Stretch, is_sharp: &[bool]) -> Vec<u32> {
    let (mut chosen, mut polygon, mut is_chosen) = (Vec::new(), 0, false);
    for (k, places) in (0..).zip(surface.corners(stretch)) {
        if stretch.diagonals.get(k as usize).is_none_or(|bits| bits & SAME_POLYGON == 0) {
            (polygon, is_chosen) = (k, false);
        }
        is_chosen |= places.iter().fold(false, |any, &place| any | is_sharp[place as usize]);
        if is_chosen {
            chosen.extend(polygon..k + 1);
            polygon = k + 1;
        }
    }
    chosen
}

fn gather(surface: &Surface, stretch: &Stretch, chosen: &[u32]) -> Vec<Triangle> {
    fn pick<T: Copy>(values: &[T], chosen: &[u32]) -> Vec<T> {
        chosen.iter().map_while(|&k| values.get(k as usize).copied()).collect()
    }
    let (triangles, diagonals) = (&pick(stretch.triangles, chosen), &pick(stretch.diagonals, chosen));
    let (picked, mut faces) = (Stretch { triangles, diagonals, groups: &[], ..*stretch }, Vec::new());
    faces::measure::<true>(&picked, &mut faces);
    let triangle = |((&k, places), face)| Triangle {
        draft: stretch.draft as u32,
        number: stretch.first as u32 + k,
        group: stretch.group(k as usize),
        places,
        face,
    };
    chosen.iter().zip(surface.corners(&picked)).zip(faces).map(triangle).collect()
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
    /// Vertices that were given a normal keep it.
    fn record(&mut self, fan: &mut [Corner], drafts: &[&mut Draft]) {
        let lacks = |at: &Corner| drafts[at.draft as usize].mesh.normals[at.vertex as usize] == [0.0; 3];
        let key = |at: &Corner| (at.draft, at.vertex, at.normal.map(f32::to_bits));
        fan.sort_unstable_by_key(key);
        for vertex in
            fan.chunk_by(|a, b| (a.draft, a.vertex) == (b.draft, b.vertex)).filter(|at| lacks(&at[0]))
        {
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
