//! The awkward cases, each by name.

use nearplane_projection::{Convention, Frustum};
use nearplane_raster::glam::DMat4;
use nearplane_raster::{Coverage, Cull, Draw, Error, Mesh, Pass, Samples};

use crate::support::{ALL_SAMPLES, Paint, Thing, pass, render, signed};

const WHITE: [f32; 4] = [1.0; 4];

/// Looks down -z with a 90 degree view, so the picture spans ±1 at z = -1.
fn perspective() -> DMat4 {
    Frustum::symmetric(0.1, 0.1, -0.1, -10.0).unwrap().clip_from_view(Convention::Nearplane)
}

/// The rows of an 8x8 picture, as `#` and `.`.
fn sketch(draw: Draw<Paint>) -> String {
    let pixels = render(pass(8, 8, Samples::One), &[draw]);
    let rows =
        pixels.chunks(8).map(|row| row.iter().map(|pixel| if pixel[3] > 0 { '#' } else { '.' }).collect());
    rows.collect::<Vec<String>>().join(" ")
}

fn covered(corners: &[[f32; 3]], matrix: DMat4) -> usize {
    let thing = Thing::new(corners, WHITE);
    sketch(Draw::new(&thing.0, &thing.1, matrix)).matches('#').count()
}

#[test]
fn corners_behind_the_eye_and_at_w_zero_give_the_half_plane_below_the_horizon() {
    for behind in [5.0, 0.0] {
        // A floor at y = -0.5 that ends 8 units away, which is a quarter of a pixel below the middle.
        assert_eq!(
            covered(&[[-900.0, -0.5, -8.0], [0.0, -0.5, behind], [900.0, -0.5, -8.0]], perspective()),
            32
        );
    }
    assert_eq!(covered(&[[-9.0, -9.0, 1.0], [9.0, -9.0, 1.0], [0.0, 9.0, 1.0]], perspective()), 0);
    assert_eq!(covered(&[[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [0.0, 9.0, 0.0]], perspective()), 0);
}

#[test]
fn the_near_and_far_planes_are_inside_and_beyond_them_is_not() {
    for (z, count) in [(1.0, 64), (-1.0, 64), (1.001, 0), (-1.001, 0)] {
        assert_eq!(covered(&[[-9.0, -9.0, z], [9.0, -9.0, z], [0.0, 9.0, z]], DMat4::IDENTITY), count);
    }
}

#[test]
fn huge_triangles_fill_the_picture() {
    for size in [1e3, 1e6, 1e12] {
        assert_eq!(
            covered(&[[-size, -size, -1.0], [size, -size, -1.0], [0.0, size, -1.0]], perspective()),
            64
        );
    }
}

#[test]
fn degenerate_and_non_finite_triangles_draw_nothing_and_spoil_nothing() {
    let mut corners = vec![[0.3; 3], [0.3; 3], [0.3; 3], [-1.0, -1.0, 0.0], [0.0; 3], [1.0, 1.0, 0.0]];
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        corners.extend([[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, bad, 0.0]]);
    }
    assert_eq!(covered(&corners, DMat4::IDENTITY), 0);
    corners.extend([[-1.0, 0.0, 0.0], [-1.0, -9.0, 0.0], [900.0, 0.0, 0.0]]);
    assert_eq!(covered(&corners, DMat4::IDENTITY), 32);
}

#[test]
fn a_stray_vertex_does_not_take_its_mesh_with_it() {
    let whole = [[-9.0, -9.0, -1.0], [9.0, -9.0, -1.0], [0.0, 9.0, -1.0]];
    let stray = [[0.0, 0.0, 5.0], [1.0, 0.0, 5.0], [0.0, 0.0, f32::MAX]];
    assert_eq!(covered(&[whole, stray].concat(), perspective()), 64);
}

#[test]
fn wild_numbers_give_the_same_picture_on_every_level() {
    let mut random = fastrand::Rng::with_seed(5);
    let scales = [0.0, 1e-42, 1e-20, 1e-3, 1.0, 1.0, 1.0, 50.0, 1e9, 1e25, f32::MAX, f32::NAN];
    let mut drawn = 0;
    for round in 0..60 {
        let corners = Vec::from_iter(
            (0..60).map(|_| [(); 3].map(|()| signed(&mut random) * scales[random.usize(..12)])),
        );
        let paint = Paint::Colors(corners.iter().map(|&[r, g, b]| [r, g, b, 0.5]).collect());
        let mesh =
            [Mesh::triangles, Mesh::lines, Mesh::points][round % 4 % 3](&corners, &Vec::from_iter(0..60))
                .unwrap();
        let mut draw = Draw::new(&mesh, &paint, if round % 5 == 0 { DMat4::IDENTITY } else { perspective() });
        draw.coverage = [Coverage::Opaque, Coverage::Blend, Coverage::Cutout][round / 20];
        drawn +=
            render(pass(70, 9, ALL_SAMPLES[round % 3]), &[draw]).iter().filter(|pixel| pixel[3] > 0).count();
    }
    assert!(drawn > 1000);
}

#[test]
fn every_pixel_of_any_size_is_written() {
    let sheet = Thing::sheet(0.0, 0.0, WHITE);
    for (width, height) in [(1, 1), (1, 70), (63, 65), (129, 3), (Pass::MAX_SIDE, 1), (2, Pass::MAX_SIDE)] {
        for samples in ALL_SAMPLES {
            let mut pass = pass(width, height, samples);
            pass.background = [1, 2, 3, 4];
            assert!(render(pass, &[sheet.draw(Coverage::Opaque)]).iter().all(|&pixel| pixel == [255; 4]));
            assert!(render(pass, &[]).iter().all(|&pixel| pixel == [1, 2, 3, 4]));
        }
    }
}

#[test]
fn counter_clockwise_is_the_front() {
    let thing = Thing::new(&[[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]], WHITE);
    for (cull, seen) in [(Cull::None, true), (Cull::Back, true), (Cull::Front, false)] {
        let mut draw = thing.draw(Coverage::Opaque);
        draw.cull = cull;
        assert_eq!(sketch(draw).contains('#'), seen);
    }
}

#[test]
fn at_equal_depth_the_earlier_draw_wins_and_a_trace_names_it() {
    // The second has a nearer corner elsewhere, so its cluster is drawn first.
    let first = Thing::sheet(0.0, 0.0, [1.0, 0.0, 0.0, 1.0]);
    let second = Thing::new(
        &[
            [-9.0, -9.0, 0.0],
            [9.0, -9.0, 0.0],
            [0.0, 9.0, 0.0],
            [5.0, 5.0, 0.9],
            [6.0, 5.0, 0.9],
            [5.0, 6.0, 0.9],
        ],
        WHITE,
    );
    let draws = [first.draw(Coverage::Opaque), second.draw(Coverage::Opaque)];
    assert!(render(pass(9, 9, Samples::Four), &draws).iter().all(|&pixel| pixel == [255, 0, 0, 255]));

    let mut hits = [None; 4];
    pass(2, 2, Samples::Four)
        .trace(&draws, &mut hits, |at, hit| hit.map(|hit| (at, hit.draw, hit.primitive, hit.depth)))
        .unwrap();
    assert_eq!((hits[0], hits[3]), (Some(([0, 0], 0, 1, 0.5)), Some(([1, 1], 0, 0, 0.5))));
}

#[test]
fn lines_and_points_have_their_width_and_are_clipped_and_depth_tested() {
    let paint = Paint::Colors(vec![WHITE; 2]);
    // It leaves through the near plane at x = 0.25, and a square end adds half a pixel.
    let line = Mesh::lines(&[[-9.0, 0.125, -0.85], [1.5, 0.125, 1.25]], &[0, 1]).unwrap();
    let seen = sketch(Draw::new(&line, &paint, DMat4::IDENTITY));
    assert_eq!(seen, "........ ........ ........ #####... ........ ........ ........ ........");

    let points = Mesh::points(&[[-0.5, 0.5, 0.5], [0.5, -0.5, -0.5]], &[0, 1]).unwrap();
    let wide = || {
        let mut draw = Draw::new(&points, &paint, DMat4::IDENTITY);
        draw.width = 2.0;
        draw
    };
    assert_eq!(sketch(wide()), "........ .##..... .##..... ........ ........ .....##. .....##. ........");
    let wall = Thing::sheet(0.0, 0.0, [0.0; 4]);
    let pixels = render(pass(8, 8, Samples::One), &[wide(), wall.draw(Coverage::Opaque)]);
    assert_eq!((pixels[8 + 1], pixels[5 * 8 + 5]), ([255; 4], [0, 0, 0, 255]));
}

#[test]
fn a_slanting_line_keeps_its_corners_wherever_the_tiles_fall() {
    let paint = Paint::Colors(vec![WHITE; 2]);
    for start in (30..60).step_by(3) {
        let [from, to] = [start, start + 14].map(|pixel| pixel as f32 / 64.0 - 1.0);
        let line = Mesh::lines(&[[from, -from, 0.0], [to, -to, 0.0]], &[0, 1]).unwrap();
        let mut draw = Draw::new(&line, &paint, DMat4::IDENTITY);
        draw.width = 40.0;
        let pixels = render(pass(128, 128, Samples::Sixteen), &[draw]);
        let area = pixels.iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>();
        assert!((area - 40.0 * (40.0 + 14.0 * 2f64.sqrt())).abs() < 8.0, "{area} from {start}");
    }
}

#[test]
fn centroid_shading_keeps_an_attribute_within_its_triangle() {
    // Red rises from 0 to 0.5 across the first quarter of the one pixel, which holds one sample.
    let mut thing = Thing::new(&[[-1.0, -9.0, 0.0], [-0.5, 0.0, 0.0], [-1.0, 9.0, 0.0]], WHITE);
    thing.1 = Paint::Colors(vec![[0.0; 4], [0.5, 0.0, 0.0, 0.0], [0.0; 4]]);
    let mut pass = pass(1, 1, Samples::Four);
    assert_eq!(render(pass, &[thing.draw(Coverage::Opaque)]), [[255, 0, 0, 64]]);
    pass.centroid = true;
    assert_eq!(render(pass, &[thing.draw(Coverage::Opaque)]), [[137, 0, 0, 64]]);
}

#[test]
fn bad_arguments_are_typed_errors() {
    assert_eq!(
        Mesh::triangles(&[[0.0; 3]; 3], &[0, 1, 3]).unwrap_err(),
        Error::Index { index: 3, vertices: 3 }
    );
    assert_eq!(Mesh::lines(&[[0.0; 3]; 3], &[0, 1, 2]).unwrap_err(), Error::IndexCount(3));
    let thing = Thing::sheet(0.0, 0.0, WHITE);
    let attempt = |width, matrix| {
        pass(width, 1, Samples::One)
            .draw(&[Draw::new(&thing.0, &thing.1, matrix)], &mut [[0; 4]])
            .unwrap_err()
    };
    assert_eq!(attempt(2, DMat4::IDENTITY), Error::PixelCount { expected: 2, actual: 1 });
    assert_eq!(attempt(40_000, DMat4::IDENTITY), Error::Size(40_000, 1));
    assert_eq!(attempt(1, DMat4::NAN), Error::Matrix(0));
}
