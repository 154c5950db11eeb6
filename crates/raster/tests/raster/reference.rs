//! The textbook rasterizer, one sample at a time, and the fast path held against it.

use nearplane_projection::{Convention, Frustum};
use nearplane_raster::glam::{DMat4, DVec3, DVec4};
use nearplane_raster::{Cull, Draw, Pass, Samples};

use crate::support::{ALL_SAMPLES, Paint, assert_color, pass, render, signed, unindexed};

/// Vulkan's standard locations, in sixteenths of a pixel.
#[rustfmt::skip]
fn pattern(samples: Samples) -> &'static [[i64; 2]] {
    match samples.count() {
        1 => &[[8, 8]],
        4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
        _ => &[[9, 9], [7, 5], [5, 10], [12, 7], [3, 6], [10, 13], [13, 11], [11, 3],
               [6, 14], [8, 1], [4, 2], [2, 12], [0, 8], [15, 4], [14, 15], [1, 0]],
    }
}

/// A vertex on the screen, in 256ths of a pixel from the picture's middle.
#[derive(Clone, Copy)]
struct Vertex {
    at: [i64; 2],
    depth: f64,
    w: f64,
}

/// In `f32`, since where a vertex snaps to is part of the result.
fn project(pass: &Pass, matrix: DMat4, [x, y, z]: [f32; 3]) -> Vertex {
    let middle = DVec3::new((pass.viewport.width() / 2).into(), (pass.viewport.height() / 2).into(), 0.0);
    let matrix = DMat4::from_translation(-middle) * pass.viewport.pixel_from_clip() * matrix;
    let [x, y, z, w] =
        [0, 1, 2, 3].map(|k| matrix.row(k).as_vec4()).map(|m| (x * m.x + y * m.y) + (z * m.z + m.w));
    let snap = |value: f32| (256.0 * value * (1.0 / w)).round_ties_even() as i64;
    Vertex { at: [snap(x), snap(y)], depth: (z * (1.0 / w)).into(), w: w.into() }
}

/// Twice the signed area of a, b and p.
fn edge(a: [i64; 2], b: [i64; 2], p: [i64; 2]) -> i64 {
    (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])
}

/// The barycentric weights of `p`, and whether the top-left rule has it inside.
fn locate(triangle: &[Vertex], p: [i64; 2]) -> (DVec3, bool) {
    let area = edge(triangle[0].at, triangle[1].at, triangle[2].at);
    let sides = [(1, 2), (2, 0), (0, 1)].map(|(from, to)| (triangle[from].at, triangle[to].at));
    let inside = sides.iter().all(|&(a, b)| {
        let (a, b) = if area > 0 { (a, b) } else { (b, a) };
        let top_left = b[1] < a[1] || (b[1] == a[1] && b[0] > a[0]);
        edge(a, b, p) > 0 || (edge(a, b, p) == 0 && top_left)
    });
    (DVec3::from(sides.map(|(a, b)| edge(a, b, p) as f64 / area as f64)), inside && area != 0)
}

/// A pixel's premultiplied linear colour, and whether two triangles came too close in depth to call.
fn pixel(pass: &Pass, vertices: &[Vertex], colors: &[[f32; 4]], cull: Cull, x: i64, y: i64) -> (DVec4, bool) {
    let corner =
        [256 * (x - i64::from(pass.viewport.width() / 2)), 256 * (y - i64::from(pass.viewport.height() / 2))];
    let (mut sum, mut close) = (DVec4::ZERO, false);
    for offset in pattern(pass.samples) {
        let (sample, mut nearest) = ([0, 1].map(|k| corner[k] + 16 * offset[k]), None::<(f64, usize)>);
        for (index, triangle) in vertices.chunks(3).enumerate() {
            let (weights, inside) = locate(triangle, sample);
            if inside && (cull == Cull::None || edge(triangle[0].at, triangle[1].at, triangle[2].at) < 0) {
                let depth = weights.dot(DVec3::from([0, 1, 2].map(|k| triangle[k].depth)));
                close |= nearest.is_some_and(|(other, _)| other != depth && (other - depth).abs() < 1e-6);
                nearest = nearest.filter(|&(other, _)| other >= depth).or(Some((depth, index)));
            }
        }
        if let Some((_, index)) = nearest {
            let triangle = &vertices[3 * index..][..3];
            let over_w = locate(triangle, corner.map(|value| value + 128)).0
                / DVec3::from([0, 1, 2].map(|k| triangle[k].w));
            let color: DVec4 =
                (0..3).map(|k| DVec4::from(colors[3 * index + k].map(f64::from)) * over_w[k]).sum();
            sum += (color / over_w.element_sum()).clamp(DVec4::ZERO, DVec4::ONE).with_w(1.0);
        }
    }
    (sum / pass.samples.count() as f64, close)
}

/// Draws triangles from their corners in threes, and holds every pixel against the reference.
fn check(pass: Pass, corners: &[[f32; 3]], cull: Cull, random: &mut fastrand::Rng) {
    let matrix = Frustum::from_fov(60.0, 1.4, -0.5, -40.0).unwrap().clip_from_view(Convention::Nearplane);
    let colors: Vec<[f32; 4]> = corners.iter().map(|_| [(); 4].map(|()| 0.3 + 0.4 * random.f32())).collect();
    let (mesh, paint) = (unindexed(corners), Paint::Colors(colors.clone()));
    let mut draw = Draw::new(&mesh, &paint, matrix);
    draw.cull = cull;
    let (pixels, width) = (render(pass, &[draw]), i64::from(pass.viewport.width()));

    let vertices: Vec<Vertex> = corners.iter().map(|&corner| project(&pass, matrix, corner)).collect();
    let mut too_close = 0;
    for (index, &actual) in (0..).zip(&pixels) {
        let (expected, close) = pixel(&pass, &vertices, &colors, cull, index % width, index / width);
        assert_eq!(actual[3], (255.0 * expected.w + 0.5) as u8, "{pass:?}, pixel {index}");
        if close {
            too_close += 1;
        } else if expected.w > 0.0 {
            assert_color(actual, (expected.truncate() / expected.w).into(), 0.05);
        }
    }
    assert!(too_close < 10 && pixels.iter().filter(|pixel| pixel[3] > 0).count() > pixels.len() / 10);
}

fn somewhere(random: &mut fastrand::Rng) -> [f32; 3] {
    [4.0 * signed(random), 3.0 * signed(random), -8.0 + 2.0 * signed(random)]
}

#[test]
fn the_fast_path_equals_the_reference() {
    for seed in 0..9 {
        // Tiny, middling and picture-sized triangles, and some again in another colour for ties.
        let mut random = fastrand::Rng::with_seed(seed);
        let mut corners: Vec<[f32; 3]> = Vec::new();
        for size in [[0.08; 160].as_slice(), &[0.6; 60], &[5.0; 6]].concat() {
            let centre = somewhere(&mut random);
            corners.extend([(); 3].map(|()| centre.map(|value| value + size * signed(&mut random))));
        }
        corners.extend_from_within(3 * 200..);
        corners.extend_from_within(..3 * 40);

        let (width, height) = [(131, 70), (65, 129), (47, 33)][seed as usize % 3];
        let cull = if seed < 6 { Cull::None } else { Cull::Back };
        check(pass(width, height, ALL_SAMPLES[seed as usize % 3]), &corners, cull, &mut random);
    }
}

#[test]
fn slivers_across_many_tiles_equal_the_reference() {
    for seed in 0..6 {
        // Ribbons of thin triangles side by side, through and behind one large triangle.
        let mut random = fastrand::Rng::with_seed(seed);
        let mut corners = vec![[-4.0, -3.0, -7.0], [4.0, -2.0, -8.0], [0.0, 3.5, -9.0]];
        for thickness in [0.01, 0.03, 0.05, 0.1] {
            let (ends, step) =
                ([(); 2].map(|()| somewhere(&mut random)), [(); 3].map(|()| signed(&mut random)));
            let at = |end: usize, k: usize| {
                [0, 1, 2].map(|axis| ends[end][axis] + thickness * step[axis] * k as f32)
            };
            corners.extend(
                (0..12)
                    .flat_map(|k| [at(0, k), at(1, k), at(1, k + 1), at(0, k), at(1, k + 1), at(0, k + 1)]),
            );
        }
        corners.extend_from_within(3 * 60..);
        check(pass(280, 200, ALL_SAMPLES[seed as usize % 2]), &corners, Cull::None, &mut random);
    }
}
