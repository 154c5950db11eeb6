//! Meshes that move, and meshes that are drawn many times.

use nearplane_raster::glam::{DMat4, DVec3};
use nearplane_raster::{Coverage, Draw, Error, Mesh, Samples};

use crate::support::{ALL_SAMPLES, Paint, Thing, pass, render, signed};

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

#[test]
fn instances_of_any_size_draw_as_their_triangles_do_one_by_one() {
    // Enough for three levels of boxes, in a clump that hides much of itself.
    let mut random = fastrand::Rng::with_seed(9);
    let mut positions = Vec::new();
    for _ in 0..17_000 {
        let centre = [(); 3].map(|()| signed(&mut random));
        positions.extend([(); 3].map(|()| centre.map(|value| value + 0.06 * signed(&mut random))));
    }
    let paint = Paint::Colors(positions.iter().map(|_| [(); 4].map(|()| random.f32())).collect());
    let whole = Mesh::triangles(&positions, &Vec::from_iter(0..51_000)).unwrap();
    let single = |first: u32| Mesh::triangles(&positions, &[first, first + 1, first + 2]).unwrap();
    let singles = Vec::from_iter((0..51_000).step_by(3).map(single));
    let matrices =
        [(0.02, [0.7, 0.7, 0.9]), (0.1, [-0.7, 0.0, 0.8]), (0.7, [0.0; 3]), (0.2, [0.0, 0.0, -0.9])]
            .map(|(size, at)| DMat4::from_translation(at.into()) * DMat4::from_scale(DVec3::splat(size)));
    for samples in [Samples::One, Samples::Four] {
        let (pass, mut expected) = (pass(150, 100, samples), vec![[0; 4]; 15_000]);
        let apart = matrices.iter().flat_map(|&matrix| singles.iter().map(move |mesh| (mesh, matrix)));
        pass.draw(
            &Vec::from_iter(apart.map(|(mesh, matrix)| Draw::new(mesh, &paint, matrix))),
            &mut expected,
        )
        .unwrap();
        assert!(render(pass, &matrices.map(|matrix| Draw::new(&whole, &paint, matrix))) == expected);
        assert!(expected.iter().filter(|pixel| pixel[3] > 0).count() > 5000);
    }
}

#[test]
fn opaque_lines_and_points_cover_what_wholly_kept_cut_outs_do() {
    let mut random = fastrand::Rng::with_seed(10);
    let positions = Vec::from_iter((0..300).map(|_| [(); 3].map(|()| 1.1 * signed(&mut random))));
    let paint = Paint::Colors(positions.iter().map(|_| [random.f32(), random.f32(), 0.5, 1.0]).collect());
    for (round, width) in [0.4, 1.0, 2.0, 3.0, 4.5, 11.0].into_iter().enumerate() {
        for build in [Mesh::lines, Mesh::points] {
            let mesh = build(&positions, &Vec::from_iter(0..300)).unwrap();
            let [opaque, cut] = [Coverage::Opaque, Coverage::Cutout].map(|coverage| {
                let mut draw = Draw::new(&mesh, &paint, DMat4::IDENTITY);
                (draw.width, draw.coverage) = (width, coverage);
                render(pass(170, 130, ALL_SAMPLES[round % 3]), &[draw])
            });
            assert!(opaque == cut && opaque.iter().any(|pixel| pixel[3] > 0), "{width}");
        }
    }
}

#[test]
fn the_nearest_of_thousands_of_sheets_over_many_tiles_is_seen() {
    // More than binning takes apart, so the last are listed by their boxes.
    let (far, near) =
        (Thing::sheet(-0.5, 0.0, [1.0, 0.0, 0.0, 1.0]), Thing::sheet(0.5, 0.6, [0.0, 1.0, 0.0, 1.0]));
    let mut draws = Vec::from_iter((0..9000).map(|_| far.draw(Coverage::Opaque)));
    draws.push(near.draw(Coverage::Opaque));
    let mut pixels = vec![[0; 4]; 512 * 512];
    pass(512, 512, Samples::One).draw(&draws, &mut pixels).unwrap();
    assert!(pixels.iter().all(|&pixel| pixel == [0, 255, 0, 255]));
}
