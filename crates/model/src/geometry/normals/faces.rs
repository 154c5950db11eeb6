//! The normals and angles of triangles.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{DVec3, Vec3};

use super::surface::Stretch;
use crate::geometry::{SAME_POLYGON, direction, widen};

const BATCH: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Face {
    /// Of unit length, or zero. The triangles of a polygon all take the polygon's.
    pub(super) normal: Vec3,
    /// At the first two corners.
    angles: [f32; 2],
}

impl Face {
    /// Never zero, so that a sliver alone still has a normal. `max` also takes care of NaN.
    #[inline]
    pub(super) fn angle(&self, corner: usize) -> f32 {
        let [a, b] = self.angles;
        [a, b, PI - a - b][corner].max(1e-6)
    }
}

/// Replaces `faces` with those of a stretch's triangles, with or without their `ANGLES`.
pub(super) fn measure<const ANGLES: bool>(stretch: &Stretch, faces: &mut Vec<Face>) {
    let edges = |&[a, b, c]: &[u32; 3]| {
        let at = |index: u32| widen(stretch.positions[index as usize]);
        (at(b) - at(a), at(c) - at(a))
    };
    faces.clear();
    faces.reserve(stretch.triangles.len());

    // Each step is a loop of its own, so that roots and quotients are taken several at a time.
    let (mut crosses, mut scales) = ([DVec3::ZERO; BATCH], [1.0; BATCH]);
    let (mut dots, mut squares, mut angles) = ([[0.0; 2]; BATCH], [[1.0; 2]; BATCH], [[0.0; 2]; BATCH]);
    for triangles in stretch.triangles.chunks(BATCH) {
        for (k, (u, v)) in (0..BATCH).zip(triangles.iter().map(edges)) {
            crosses[k] = u.cross(v);
            scales[k] = crosses[k].length_squared();
            if ANGLES {
                dots[k] = [u.dot(v), u.dot(u - v)];
                squares[k] = [v, u - v].map(|other| u.length_squared() * other.length_squared());
            }
        }
        scales.iter_mut().for_each(|scale| *scale = if *scale > 0.0 { 1.0 / scale.sqrt() } else { 0.0 });
        if ANGLES {
            let angles = angles.as_flattened_mut();
            for ((cosine, dot), square) in
                angles.iter_mut().zip(dots.as_flattened()).zip(squares.as_flattened())
            {
                *cosine = (dot / square.sqrt()) as f32;
            }
            angles.iter_mut().for_each(|angle| *angle = arc_cosine(angle.clamp(-1.0, 1.0)));
        }
        let face = |k: usize| Face { normal: (crosses[k] * scales[k]).as_vec3(), angles: angles[k] };
        faces.extend((0..triangles.len().min(BATCH)).map(face));
    }

    let mut polygon = 0..0;
    for bits in stretch.diagonals.chunk_by(|_, next| next & SAME_POLYGON != 0) {
        polygon = polygon.end..polygon.end + bits.len();
        let sum = stretch.triangles[polygon.clone()].iter().map(edges).map(|(u, v)| u.cross(v)).sum();
        let normal = direction(sum).into();
        faces[polygon.clone()].iter_mut().for_each(|face| face.normal = normal);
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
