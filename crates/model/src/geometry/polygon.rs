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
        if polygon.len() > 3 {
            return self.cut(mesh, polygon);
        }
        mesh.indices.extend_from_slice(polygon);
        if !mesh.diagonals.is_empty() {
            mesh.diagonals.push(0);
        }
    }

    fn cut(&mut self, mesh: &mut Mesh, polygon: &[u32]) {
        let count = polygon.len() as u32;
        self.flatten(polygon.iter().map(|&index| widen(mesh.positions[index as usize])));
        self.triangles.clear();
        if !self.fan_fits() {
            self.cut_concave();
        }
        if self.triangles.is_empty() {
            self.triangles.extend((2..count).flat_map(|k| [0, k - 1, k]));
        }

        mesh.diagonals.resize(mesh.count(), 0);
        for (k, &[a, b, c]) in self.triangles.as_chunks().0.iter().enumerate() {
            mesh.indices.extend([a, b, c].map(|corner| polygon[corner as usize]));
            let cuts =
                |from: u32, to: u32| u8::from(from.abs_diff(to) != 1 && from.abs_diff(to) != count - 1);
            let joined = if k == 0 { 0 } else { SAME_POLYGON };
            mesh.diagonals.push(cuts(a, b) | cuts(b, c) << 1 | cuts(c, a) << 2 | joined);
        }
    }

    /// Leaves no triangles for a large outline that crosses itself.
    fn cut_concave(&mut self) {
        let Self { outline, triangles, earcut } = self;
        let mut clip_ears =
            |triangles: &mut Vec<u32>| earcut.earcut(outline.iter().map(DVec2::to_array), &[], triangles);
        if outline.len() <= EARS_FIRST {
            clip_ears(triangles);
        }
        // earcut may skip corners that are in line, which leaves cracks beside the next polygon.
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
        self.outline.clear();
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
