//! What is at each pixel's centre, and who wins a tie.

use nearplane_raster::glam::DMat4;
use nearplane_raster::{Coverage, Draw, Error, Samples};

use crate::support::{ALL_SAMPLES, Paint, Thing, assert_color, pass, render, signed, unindexed};

#[test]
fn at_equal_depth_the_lower_rank_wins_in_solid_and_blended_layers() {
    let sheet = [[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [0.0, 9.0, 0.0]];
    let [red, green, blue] = [[1.0, 0.0, 0.0, 0.5], [0.0, 1.0, 0.0, 0.5], [0.0, 0.0, 1.0, 0.5]];
    let (mut first, mut second) = (Thing::new(&sheet, red), Thing::new(&sheet.repeat(2), red));
    first.1 = Paint::Ranked(vec![red; 3], vec![5]);
    second.1 = Paint::Ranked([[green; 3], [blue; 3]].concat(), vec![5, 4]);
    for side in [1, 70] {
        let picture = |coverage| {
            render(pass(side, side, Samples::Four), &[first.draw(coverage), second.draw(coverage)])
        };
        for coverage in [Coverage::Opaque, Coverage::Cutout] {
            assert!(picture(coverage).iter().all(|&pixel| pixel == [0, 0, 255, 255]));
        }
        assert_color(picture(Coverage::Blend)[0], [2.0 / 7.0, 1.0 / 7.0, 4.0 / 7.0], 0.0);
    }
}

#[test]
fn one_pass_gives_the_pixels_and_the_hits() {
    // Over a wall, in columns of 64 pixels: a sheet that is not traced, thick glass, thin glass, nothing.
    let column = |left: f32, alpha: f32| {
        let [a, b, c, d] =
            [[0.1, -1.0], [0.4, -1.0], [0.4, 1.0], [0.1, 1.0]].map(|[x, y]| [left + x, y, 0.5]);
        Thing::new(&[a, b, c, a, c, d], [0.0, 1.0, 0.0, alpha])
    };
    let (wall, guide) = (Thing::sheet(0.0, 0.0, [1.0, 0.0, 0.0, 1.0]), column(-1.0, 1.0));
    let (thick, thin) = (column(-0.5, 0.75), column(0.0, 0.25));
    let mut draws = [
        wall.draw(Coverage::Opaque),
        guide.draw(Coverage::Opaque),
        thick.draw(Coverage::Blend),
        thin.draw(Coverage::Blend),
    ];
    draws[1].traced = false;
    let middles = |hits: &[Option<(usize, f32)>]| [32, 96, 160, 224].map(|x| hits[256 + x].unwrap());
    for samples in ALL_SAMPLES {
        let (pass, mut pixels, mut hits) = (pass(256, 3, samples), vec![[0; 4]; 768], vec![None; 768]);
        let value = |_, hit: Option<nearplane_raster::Hit>| hit.map(|hit| (hit.draw, hit.depth));
        pass.draw_and_trace(&draws, &mut pixels, &mut hits, value).unwrap();
        assert!(pixels == render(pass, &draws) && pixels[32] == [0, 255, 0, 255]);
        assert_eq!(middles(&hits), [(0, 0.5), (2, 0.75), (0, 0.5), (0, 0.5)]);

        pass.trace(&draws, &mut hits, value).unwrap();
        assert_eq!(middles(&hits), [(0, 0.5), (2, 0.75), (3, 0.75), (0, 0.5)]);
        let short = pass.draw_and_trace(&draws, &mut pixels, &mut hits[1..], value);
        assert_eq!(short.unwrap_err(), Error::PixelCount { expected: 768, actual: 767 });
    }
}

#[test]
fn depths_are_those_of_the_hits() {
    let mut random = fastrand::Rng::with_seed(12);
    let meshes = [0.02, 0.1, 0.3, 0.9].map(|size| {
        let mut corners = Vec::new();
        for _ in 0..(4.0 / size) as usize {
            let centre = [(); 3].map(|()| 0.6 * signed(&mut random));
            corners.extend([(); 3].map(|()| centre.map(|value| value + size * signed(&mut random))));
        }
        unindexed(&corners.repeat(2))
    });
    let paint = Paint::Colors((0..1200).map(|_| [random.f32(); 4]).collect());
    let mut draws = meshes.each_ref().map(|mesh| Draw::new(mesh, &paint, DMat4::IDENTITY));
    (draws[1].coverage, draws[2].coverage) = (Coverage::Cutout, Coverage::Blend);
    let (pass, mut depths, mut expected) =
        (pass(333, 141, Samples::Four), vec![9.0; 333 * 141], vec![8.0; 333 * 141]);
    for traced in [true, false] {
        draws[0].traced = traced;
        pass.depths(&draws, &mut depths).unwrap();
        pass.trace(&draws, &mut expected, |_, hit| hit.map_or(0.0, |hit| hit.depth.max(0.0))).unwrap();
        assert!(depths == expected && depths.contains(&0.0) && depths.iter().any(|&depth| depth > 0.5));
    }
}
