//! Watertightness, and attributes through the clipper.

use nearplane_projection::{Camera, Frustum};
use nearplane_raster::glam::{DMat4, DVec3, DVec4};
use nearplane_raster::{Coverage, Draw, Mesh, Samples};

use crate::support::{ALL_SAMPLES, Paint, Thing, assert_color, pass, render, signed};

/// A grid over `[-1, 1]²` with its inner vertices moved at random.
fn jittered(
    cells: u32,
    random: &mut fastrand::Rng,
    place: impl Fn(f32, f32) -> [f32; 3],
) -> (Vec<[f32; 3]>, Mesh) {
    let mut coordinate = |k: u32| {
        let jitter = if k == 0 || k == cells { 0.0 } else { 0.24 * signed(random) };
        2.0 * (k as f32 + jitter) / cells as f32 - 1.0
    };
    let side = cells + 1;
    let positions: Vec<_> =
        (0..side * side).map(|k| place(coordinate(k % side), coordinate(k / side))).collect();
    let corners = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
    let indices: Vec<u32> =
        corners.flat_map(|k| [k, k + 1, k + side + 1, k, k + side + 1, k + side]).collect();
    let mesh = Mesh::triangles(&positions, &indices).unwrap();
    (positions, mesh)
}

/// Half-transparent, so that a sample which is covered twice or not at all shows in alpha.
fn alphas(mesh: &Mesh, vertices: usize, matrix: DMat4, size: [u32; 2], samples: Samples) -> Vec<u8> {
    let paint = Paint::Colors(vec![[1.0, 1.0, 1.0, 0.6]; vertices]);
    let mut draw = Draw::new(mesh, &paint, matrix);
    draw.coverage = Coverage::Blend;
    render(pass(size[0], size[1], samples), &[draw]).into_iter().map(|pixel| pixel[3]).collect()
}

const ONCE: u8 = 153;

#[test]
fn a_jittered_mesh_covers_each_sample_once() {
    let mut random = fastrand::Rng::with_seed(1);
    // The largest reach far past the guard band.
    for (cells, reach) in [(150, 1.0), (23, 1.0), (3, 1.5), (5, 900.0), (2, 1e6)] {
        for samples in ALL_SAMPLES {
            let (positions, mesh) = jittered(cells, &mut random, |x, y| [x * reach, y * reach, 0.3 * x]);
            let alphas = alphas(&mesh, positions.len(), DMat4::IDENTITY, [133, 67], samples);
            assert!(alphas.iter().all(|&alpha| alpha == ONCE), "{cells} cells, {samples:?}");
        }
    }
}

#[test]
fn edges_through_the_samples_are_covered_once() {
    // Every vertex is on the grid of sixteenths, so the fill rule decides many samples.
    let mut random = fastrand::Rng::with_seed(2);
    for (samples, steps) in [(Samples::One, 64.0), (Samples::Four, 256.0), (Samples::Sixteen, 512.0)] {
        let snap = |value: f32| (value * steps).round() / steps;
        let (positions, mesh) = jittered(8, &mut random, |x, y| [snap(x), snap(y), 0.0]);
        assert!(
            alphas(&mesh, positions.len(), DMat4::IDENTITY, [64, 64], samples)
                .iter()
                .all(|&alpha| alpha == ONCE)
        );
    }
}

#[test]
fn a_floor_cut_by_the_near_plane_is_covered_once_and_ends_at_it() {
    let mut random = fastrand::Rng::with_seed(3);
    // Looking 45 degrees down from a height of 1, a row at NDC y is √2 / (1 - y tan 20°) away.
    let (eye, target) = (DVec3::Y, DVec3::NEG_Z);
    let cut = 90.0 * (1.0 - (1.0 - 2f64.sqrt() / 1.3) / libm::tan(20f64.to_radians())) / 2.0;
    for (cells, near, covered_rows) in [(1, 1.3, cut), (9, 1.3, cut), (200, 1.3, cut), (4, 1e-4, 91.0)] {
        let camera =
            Camera::look_at(eye, target, DVec3::Y, Frustum::from_fov(40.0, 1.0, near, 100.0).unwrap())
                .unwrap();
        let (positions, mesh) = jittered(cells, &mut random, |x, y| [8.0 * x, 0.0, 8.0 * y]);
        let alphas = alphas(&mesh, positions.len(), camera.clip_from_world(), [90, 90], Samples::Four);
        for (row, alphas) in (0..).map(f64::from).zip(alphas.chunks(90)) {
            let allowed = match () {
                () if row + 1.0 < covered_rows => ONCE..=ONCE,
                () if row > covered_rows => 0..=0,
                () => 0..=ONCE,
            };
            assert!(alphas.iter().all(|alpha| allowed.contains(alpha)), "{cells} cells, row {row}");
        }
    }
}

#[test]
fn attributes_of_clipped_triangles_are_where_the_ray_meets_them() {
    let mut random = fastrand::Rng::with_seed(4);
    let lens = Frustum::from_fov(50.0, 1.5, 0.01, 100.0).unwrap();
    let camera =
        Camera::look_at(DVec3::new(0.3, 1.0, 0.2), DVec3::new(-0.4, 0.0, -0.8), DVec3::Y, lens).unwrap();
    let color = |x: f64, z: f64| [0.5 + x / 20.0, 0.5 + z / 20.0, 0.5];
    for cells in [1, 2, 7] {
        let (positions, mesh) = jittered(cells, &mut random, |x, y| [9.0 * x, 0.0, 9.0 * y]);
        let colors = positions
            .iter()
            .map(|p| color(p[0].into(), p[2].into()))
            .map(|[r, g, b]| [r as f32, g as f32, b as f32, 1.0]);
        let (paint, pass) = (Paint::Colors(colors.collect()), pass(96, 64, Samples::One));
        for (index, pixel) in (0..).zip(render(pass, &[Draw::new(&mesh, &paint, camera.clip_from_world())])) {
            let centre = DVec3::new(f64::from(index % 96) + 0.5, f64::from(index / 96) + 0.5, 1.0);
            let ray = camera.unproject(pass.viewport, centre) - camera.eye();
            let point = camera.eye() + ray * (-camera.eye().y / ray.y);
            assert_color(pixel, color(point.x, point.z), 0.02);
        }
    }
}

#[test]
fn a_clip_plane_cuts_triangles_lines_and_points_exactly() {
    let corners = [[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [0.0, 9.0, 0.0]];
    let row = Vec::from_iter((0..40).map(|k| [(k as f32 + 0.5) / 20.0 - 1.0, 0.0, 0.0]));
    let meshes = [
        Mesh::triangles(&corners, &[0, 1, 2]),
        Mesh::lines(&[[-2.0, 0.0, 0.0], [2.0, 0.0, 0.0]], &[0, 1]),
        Mesh::points(&row, &Vec::from_iter(0..40)),
    ];
    for mesh in meshes {
        let thing = Thing(mesh.unwrap(), Paint::Colors(vec![[1.0; 4]; 40]));
        for coverage in [Coverage::Opaque, Coverage::Cutout, Coverage::Blend] {
            // x = 0.49 is a fifth of a pixel short of pixel 30, and a line's square end adds half of one.
            let mut draw = thing.draw(coverage);
            draw.clip_plane = Some(DVec4::new(-1e40, 0.0, 0.0, 0.49e40));
            let pixels = render(pass(40, 1, Samples::One), &[draw]);
            assert_eq!(pixels, [vec![[255; 4]; 30], vec![[0; 4]; 10]].concat(), "{:?}", thing.0);
        }
    }
}
