//! Several drafts as one surface: its distinct positions, and its triangles in stretches for tasks.

use super::smoothing::BY_ANGLE;
use crate::geometry::{Draft, SAME_POLYGON, weld};

/// About how many triangles a stretch has.
const STRETCH: usize = 4096;

pub(super) struct Surface<'a> {
    pub(super) places: Places,
    pub(super) stretches: Vec<Stretch<'a>>,
}

/// Numbers the distinct positions.
pub(super) struct Places {
    pub(super) count: usize,
    /// For the vertices of one draft after another. Empty where no two are at one place.
    numbers: Vec<u32>,
    /// Where each draft's vertices begin.
    firsts: Vec<u32>,
}

/// Some whole polygons of one draft. Its lists are empty where the draft's are.
pub(super) struct Stretch<'a> {
    pub(super) draft: usize,
    /// The number of its first triangle in the draft.
    pub(super) first: usize,
    pub(super) positions: &'a [[f32; 3]],
    pub(super) triangles: &'a [[u32; 3]],
    pub(super) diagonals: &'a [u8],
    pub(super) groups: &'a [u32],
}

impl<'a> Surface<'a> {
    pub(super) fn of(drafts: &'a [&mut Draft]) -> Self {
        let (numbers, count) = match drafts {
            [only] if only.welded => (Vec::new(), only.mesh.positions.len()),
            [only] => weld::number_positions(&only.mesh.positions),
            _ => {
                let all: Vec<_> = drafts.iter().flat_map(|draft| &draft.mesh.positions).copied().collect();
                weld::number_positions(&all)
            }
        };
        let lengths = drafts.iter().map(|draft| draft.mesh.positions.len() as u32);
        let firsts = lengths.scan(0, |sum, length| Some(std::mem::replace(sum, *sum + length))).collect();

        let mut stretches = Vec::new();
        for (draft, Draft { mesh, groups, .. }) in drafts.iter().map(|draft| &**draft).enumerate() {
            let begins_polygon =
                |&k: &usize| mesh.diagonals.get(k).is_none_or(|bits| bits & SAME_POLYGON == 0);
            let mut first = 0;
            while first < mesh.count() {
                let end = (first + STRETCH..mesh.count()).find(begins_polygon).unwrap_or(mesh.count());
                stretches.push(Stretch {
                    draft,
                    first,
                    positions: &mesh.positions,
                    triangles: &mesh.indices.as_chunks().0[first..end],
                    diagonals: mesh.diagonals.get(first..end).unwrap_or_default(),
                    groups: groups.get(first..end).unwrap_or_default(),
                });
                first = end;
            }
        }
        Self { places: Places { count, numbers, firsts }, stretches }
    }

    /// The places of the corners of each of a stretch's triangles.
    #[inline]
    pub(super) fn corners(&self, stretch: &Stretch) -> impl Iterator<Item = [u32; 3]> {
        let (first, numbers) = (self.places.firsts[stretch.draft], self.places.numbers.as_slice());
        stretch.triangles.iter().map(move |triangle| triangle.map(|vertex| place(numbers, first + vertex)))
    }

    pub(super) fn into_places(self) -> Places {
        self.places
    }
}

impl Places {
    /// Whether each vertex has a place of its own, with the same number.
    pub(super) fn are_vertices(&self) -> bool {
        self.numbers.is_empty()
    }

    #[inline]
    pub(super) fn of(&self, draft: usize, vertex: u32) -> u32 {
        place(&self.numbers, self.firsts[draft] + vertex)
    }
}

#[inline]
fn place(numbers: &[u32], vertex: u32) -> u32 {
    numbers.get(vertex as usize).copied().unwrap_or(vertex)
}

impl Stretch<'_> {
    #[inline]
    pub(super) fn group(&self, triangle: usize) -> u32 {
        self.groups.get(triangle).copied().unwrap_or(BY_ANGLE)
    }
}
