//! Cuts polygons into triangles, and marks the edges that this adds.

use earcut::Earcut;
use glam::{DVec2, DVec3};

use super::{SAME_POLYGON, sweep, widen};
use crate::Mesh;

/// Ear clipping is quadratic. Up to these many corners it is the first choice, and the last resort.
const EARS_FIRST: usize = 256;
const EARS_LAST: usize = 4096;

/// Holds its buffers from one polygon to the next.
#[derive(Default)]
pub(crate) struct Triangulator {
    /// The polygon in its own plane, counter-clockwise.
    outline: Vec<DVec2>,
    /// The result, as indices into `outline`.
    triangles: Vec<u32>,
    earcut: Earcut<f64>,
}

impl Triangulator {
    /// Adds the polygon with these vertices, three or more, to the mesh's triangles.
    #[inline]
    pub(crate) fn add(&mut self, mesh: &mut Mesh, polygon: &[u32]) {
        if polygon.len() == 3 && mesh.diagonals.is_empty() {
            return mesh.indices.extend_from_slice(polygon);
        }
        mesh.diagonals.resize(mesh.count(), 0);
        for (triangle, bits) in self.cut(&mesh.positions, polygon) {
            mesh.indices.extend(triangle);
            mesh.diagonals.push(bits);
        }
    }

    /// Its triangles, each with its bits for `Mesh::diagonals`. However twisted it is, they are two
    /// fewer than its corners and have all of its edges, so that a closed mesh stays closed.
    #[inline]
    pub(super) fn cut<'a>(
        &'a mut self,
        positions: &[[f32; 3]],
        polygon: &'a [u32],
    ) -> impl Iterator<Item = ([u32; 3], u8)> + use<'a> {
        let count = polygon.len() as u32;
        self.outline.clear();
        self.triangles.clear();
        if count > 3 {
            self.flatten(polygon.iter().map(|&index| widen(positions[index as usize])));
        }
        if self.fan_fits() {
            (2..count).for_each(|k| self.triangles.extend([0, k - 1, k]));
        } else {
            self.cut_concave();
            complete(&mut self.triangles, count);
        }

        let cuts =
            move |from: u32, to: u32| u8::from(from.abs_diff(to) != 1 && from.abs_diff(to) != count - 1);
        self.triangles.as_chunks().0.iter().enumerate().map(move |(k, &[a, b, c])| {
            let joined = if k == 0 { 0 } else { SAME_POLYGON };
            (
                [a, b, c].map(|corner| polygon[corner as usize]),
                cuts(a, b) | cuts(b, c) << 1 | cuts(c, a) << 2 | joined,
            )
        })
    }

    /// May leave out triangles, or all of them, where the outline crosses itself or repeats a corner.
    fn cut_concave(&mut self) {
        let Self { outline, triangles, earcut } = self;
        let mut clip_ears =
            |triangles: &mut Vec<u32>| earcut.earcut(outline.iter().map(DVec2::to_array), &[], triangles);
        if outline.len() <= EARS_FIRST {
            clip_ears(triangles);
        }
        // earcut may skip corners that are in line, which then only get triangles of no area.
        if triangles.len() != 3 * (outline.len() - 2) {
            match sweep::triangulate(outline) {
                Some(swept) => *triangles = swept,
                None if triangles.is_empty() && outline.len() <= EARS_LAST => clip_ears(triangles),
                None => {}
            }
        }
    }

    /// Drops the axis that the polygon faces most, which keeps points that are in line exactly so.
    fn flatten(&mut self, points: impl Iterator<Item = DVec3> + Clone) {
        let first = points.clone().next().unwrap_or_default();
        let points = points.map(move |point| point - first);
        let normal: DVec3 = points.clone().zip(points.clone().skip(1)).map(|(a, b)| a.cross(b)).sum();
        if normal.is_finite() && normal != DVec3::ZERO {
            let axis = normal.abs().max_position();
            let (u, v, side) = ((axis + 1) % 3, (axis + 2) % 3, normal[axis].signum());
            self.outline.extend(points.map(|point| DVec2::new(point[u], point[v] * side)));
        }
    }

    /// Whether every triangle of the fan from the first corner faces forward, as in any convex polygon.
    fn fan_fits(&self) -> bool {
        self.outline.windows(2).skip(1).all(|edge| edge[0].perp_dot(edge[1]) > 0.0)
    }
}

/// Makes `triangles` a whole triangulation of a polygon with `count` corners, by their numbers alone.
/// Those that fit together are kept, and the gaps between them are filled with fans.
fn complete(triangles: &mut Vec<u32>, count: u32) {
    // A triangle that runs as the polygon does has its corners in rising order, from one of them.
    let rising = |&[a, b, c]: &[u32; 3]| {
        [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(|[a, b, c]| a < b && b < c)
    };
    let mut given: Vec<_> = triangles.as_chunks().0.iter().filter_map(rising).collect();
    given.sort_unstable_by_key(|&[first, middle, last]| (first, last, middle));
    let widest = |from: u32, within: u32| {
        let fitting = &given[..given.partition_point(|&[first, _, last]| (first, last) <= (from, within))];
        fitting.last().filter(|[first, ..]| *first == from).copied()
    };

    let (mut whole, mut chords, mut has_gaps) = (Vec::new(), vec![(0, count - 1)], false);
    while let Some((first, last)) = chords.pop() {
        match widest(first, last) {
            _ if last - first < 2 => {}
            Some([_, middle, end]) if end == last => {
                whole.extend([first, middle, last]);
                chords.extend([(first, middle), (middle, last)]);
            }
            _ => {
                has_gaps = true;
                let mut at = first;
                while at < last {
                    let next = widest(at, last).map_or(at + 1, |[.., end]| end);
                    whole.extend((at != first).then_some([first, at, next]).into_iter().flatten());
                    chords.push((at, next));
                    at = next;
                }
            }
        }
    }
    if has_gaps || whole.len() != triangles.len() {
        *triangles = whole;
    }
}
