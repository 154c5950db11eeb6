//! Normals for vertices that have moved: smooth where they were smooth, and sharp where they were sharp.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use nearplane_model::Mesh;
use rayon::prelude::*;

use crate::glam::Vec3;

/// Triangles or vertices that one task takes.
const TASK: usize = 4096;

/// Which corners share a normal, as a mesh first had it: those that agreed in position and normal.
pub(super) struct Smoothing {
    vertices: Range<usize>,
    triangles: Range<usize>,
    /// Each vertex's span of `corners`.
    fans: Vec<Range<u32>>,
    corners: Vec<u32>,
}

impl Smoothing {
    pub(super) fn new(mesh: &Mesh, vertices: Range<usize>, triangles: Range<usize>) -> Self {
        let indices = &mesh.indices[3 * triangles.start..3 * triangles.end];
        let key = |corner: u32| {
            let vertex = indices[corner as usize] as usize;
            [mesh.positions[vertex], mesh.normals[vertex]]
                .map(|values| values.map(|value| (value + 0.0).to_bits()))
        };
        let mut corners: Vec<u32> = (0..indices.len() as u32).collect();
        corners.par_sort_by_key(|&corner| key(corner));

        let (mut fans, mut span) = (vec![0..0; vertices.len()], 0..0);
        for fan in corners.chunk_by(|&a, &b| key(a) == key(b)) {
            span = span.end..span.end + fan.len() as u32;
            fan.iter()
                .for_each(|&corner| fans[indices[corner as usize] as usize - vertices.start] = span.clone());
        }
        Self { vertices, triangles, fans, corners }
    }

    /// Each normal becomes the angle-weighted mean of its faces, as in a mesh that is loaded without them.
    pub(super) fn apply(&self, mesh: &mut Mesh) {
        let triangles = &mesh.indices.as_chunks::<3>().0[self.triangles.clone()];
        let face = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| Vec3::from(mesh.positions[vertex as usize]));
            let cross = (b - a).cross(c - a);
            let area = cross.length();
            let (first, second) = (angle(area, (b - a).dot(c - a)), angle(area, (a - b).dot(c - b)));
            if area > 0.0 {
                (cross / area, [first, second, PI - first - second])
            } else {
                (Vec3::ZERO, [0.0; 3])
            }
        };
        let faces: Vec<_> = triangles.par_iter().with_min_len(TASK).map(face).collect();

        let normals = mesh.normals[self.vertices.clone()].par_iter_mut().zip(&self.fans);
        normals.with_min_len(TASK).for_each(|(normal, fan)| {
            let corners =
                self.corners[fan.start as usize..fan.end as usize].iter().map(|&corner| corner as usize);
            let sum: Vec3 = corners.map(|corner| faces[corner / 3].0 * faces[corner / 3].1[corner % 3]).sum();
            *normal = sum.normalize_or_zero().into();
        });
    }
}

/// The angle whose sine, not negative, and cosine are in this ratio, within 0.002. It is only a weight.
fn angle(sine: f32, cosine: f32) -> f32 {
    let steep = sine > cosine.abs();
    let ratio = if steep { cosine.abs() / sine } else { sine / cosine.abs() };
    let small = ratio * (PI / 4.0 + (1.0 - ratio) * (0.2447 + 0.0663 * ratio));
    let acute = if steep { FRAC_PI_2 - small } else { small };
    if cosine < 0.0 { PI - acute } else { acute }
}
