//! Meshes that move.

use nearplane_raster::glam::DMat4;
use nearplane_raster::{Draw, Error, Mesh, Samples};

use crate::support::{Paint, pass, render, signed};

#[test]
fn a_moved_mesh_draws_as_one_built_afresh() {
    let mut random = fastrand::Rng::with_seed(8);
    let indices = Vec::from_iter(0..6000);
    let paint = Paint::Colors(indices.iter().map(|_| [(); 4].map(|()| random.f32())).collect());
    let mut scatter = || {
        let mut positions = Vec::new();
        for _ in 0..1000 {
            let centre = [(); 3].map(|()| 1.2 * signed(&mut random));
            positions.extend([(); 6].map(|()| centre.map(|value| value + 0.1 * signed(&mut random))));
        }
        for bad in [f32::NAN, f32::INFINITY].repeat(100) {
            positions[random.usize(..6000)][random.usize(..3)] = bad;
        }
        positions
    };
    let picture =
        |mesh: &Mesh| render(pass(150, 70, Samples::Four), &[Draw::new(mesh, &paint, DMat4::IDENTITY)]);
    for build in [Mesh::triangles, Mesh::lines, Mesh::points] {
        let (mut mesh, after) = (build(&scatter(), &indices).unwrap(), scatter());
        let before = picture(&mesh);
        mesh.move_vertices(&[[f32::NAN; 3]; 6000]).unwrap();
        assert!(picture(&mesh).iter().all(|&pixel| pixel == [0; 4]));
        mesh.move_vertices(&after).unwrap();
        assert!(picture(&mesh) == picture(&build(&after, &indices).unwrap()) && picture(&mesh) != before);
        assert_eq!(mesh.move_vertices(&after[1..]), Err(Error::Index { index: 5999, vertices: 5999 }));
    }
}
