//! The geometry and pictures that the benchmarks draw.

use std::f64::consts::TAU;

use nearplane_render::glam::DVec3;
use nearplane_render::model::{Mesh, Topology};

pub(crate) const SIZE: [u32; 2] = [1920, 1080];

/// `2 cells²` triangles over u and v, each from 0 to 1.
pub(crate) fn grid(cells: u32, point: impl Fn(f64, f64) -> DVec3) -> Mesh {
    surface([cells; 2], point)
}

/// The same with a number of cells for each of u and v.
pub(crate) fn surface([across, down]: [u32; 2], point: impl Fn(f64, f64) -> DVec3) -> Mesh {
    let side = across + 1;
    let uv = |k: u32| [(k % side) as f32 / across as f32, (k / side) as f32 / down as f32];
    let uvs = Vec::from_iter((0..side * (down + 1)).map(uv));
    let positions = uvs.iter().map(|&[u, v]| point(u.into(), v.into()).as_vec3().into()).collect();
    let corners = (0..across * down).map(|cell| cell / across * side + cell % across);
    let indices = corners.flat_map(|k| [k, k + 1, k + side + 1, k, k + side + 1, k + side]).collect();
    let mut mesh = Mesh::new(Topology::Triangles, positions, indices);
    mesh.uvs = vec![uvs];
    mesh
}

/// A torus with bumps, which hides parts of itself as a real model does.
pub(crate) fn torus(cells: u32) -> Mesh {
    grid(cells, |u, v| {
        let ((sin_u, cos_u), (sin_v, cos_v)) = (libm::sincos(TAU * u), libm::sincos(TAU * v));
        let tube = 0.45 + 0.03 * libm::sin(12.0 * TAU * u) * libm::sin(6.0 * TAU * v);
        DVec3::new((1.0 + tube * cos_v) * sin_u, tube * sin_v, (1.0 + tube * cos_v) * cos_u)
    })
}

/// A square picture with detail on every mip level.
pub(crate) fn pattern(side: u32) -> Vec<[u8; 4]> {
    (0..side * side)
        .map(|k| (k % side, k / side))
        .map(|(x, y)| [(x ^ y) as u8, (x / 4) as u8, 200 + (y % 50) as u8, 255])
        .collect()
}
