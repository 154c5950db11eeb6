//! Triangles must cover their polygon exactly: all facing its way, and with its area in sum.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use nearplane_model::Model;
use nearplane_model::glam::{DVec2, DVec3, Vec2};

use crate::support::*;

fn polygon(points: &[DVec3]) -> Model {
    let vertices: String = points.iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
    let face: String = (1..=points.len()).map(|k| format!(" {k}")).collect();
    load("a.obj", format!("{vertices}f{face}"))
}

#[track_caller]
fn assert_covered(outline: &[DVec2]) -> Model {
    let outline: Vec<_> = outline.iter().map(|point| Vec2::as_dvec2(point.as_vec2())).collect();
    let shoelace: f64 =
        (0..outline.len()).map(|k| outline[k].perp_dot(outline[(k + 1) % outline.len()]) / 2.0).sum();
    let model = polygon(&outline.iter().map(|point| DVec3::new(point.y, 0.0, point.x)).collect::<Vec<_>>());
    let (signed, unsigned) =
        areas(&model).iter().fold((0.0, 0.0), |(a, b), area| (a + area.y, b + area.y.abs()));
    assert!((signed / shoelace - 1.0).abs() < 1e-7, "{signed} is not {shoelace}");
    assert!((unsigned / shoelace.abs() - 1.0).abs() < 1e-7, "triangles overlap: {unsigned} for {shoelace}");
    model
}

/// Also checks that no corner is skipped, and that just the outline is left unmarked.
#[track_caller]
fn assert_simple(outline: &[DVec2]) {
    let model = assert_covered(outline);
    assert_eq!(model.meshes[0].count(), outline.len() - 2);
    let marked: u32 = model.meshes[0].diagonals.iter().map(|bits| bits.count_ones()).sum();
    assert_eq!(marked as usize, 2 * (outline.len() - 3));
}

fn polar(turns: f64, radius: f64) -> DVec2 {
    DVec2::new(libm::cos(turns * TAU), libm::sin(turns * TAU)) * radius
}

fn points(list: &[(i32, i32)]) -> Vec<DVec2> {
    list.iter().map(|&(x, y)| DVec2::new(x.into(), y.into())).collect()
}

fn comb(teeth: i32) -> Vec<DVec2> {
    let edge = (0..teeth).flat_map(|k| [(2 * k, 1), (2 * k, 900), (2 * k + 1, 900), (2 * k + 1, 1)]);
    points(&edge.chain([(2 * teeth, 0), (0, 0)]).collect::<Vec<_>>())
}

#[test]
fn small_shapes_from_any_corner_in_either_direction() {
    let dart = points(&[(0, 0), (2, 1), (4, 0), (2, 4)]);
    let ell_with_points_in_line = points(&[(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 1)]);
    for mut outline in [dart, ell_with_points_in_line, comb(3)] {
        for _ in 0..outline.len() {
            outline.rotate_left(1);
            assert_simple(&outline);
            assert_simple(&outline.iter().rev().copied().collect::<Vec<_>>());
        }
    }
}

#[test]
fn random_stars() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let count = rng.usize(4..700);
        assert_simple(
            &(0..count).map(|k| polar(k as f64 / count as f64, 0.1 + rng.f64())).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn random_skylines_whose_corners_line_up() {
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..40 {
        let mut side = |sign: i32| -> Vec<_> { (0..200).map(|x| (x, sign * rng.i32(1..4))).collect() };
        let outline = points(&side(-1).into_iter().chain(side(1).into_iter().rev()).collect::<Vec<_>>());
        assert_simple(
            &outline
                .iter()
                .map(|point| if round % 2 == 0 { *point } else { point.perp() })
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn a_hundred_thousand_corners() {
    assert_simple(&comb(25_000));
    assert_simple(&comb(25_000).iter().map(|point| point.perp()).collect::<Vec<_>>());
    let arm =
        |gap: f64| (0..50_000).map(move |k| f64::from(k) / 100.0).map(move |turns| polar(turns, turns + gap));
    assert_simple(&arm(1.0).chain(arm(1.5).rev()).collect::<Vec<_>>());
}

#[test]
fn a_hole_that_a_cut_leads_to_stays_open() {
    for (count, start) in [(4, 0.0), (5000, 0.0), (5000, 0.25), (5000, 0.5), (5000, 0.61)] {
        let ring = |radius: f64| {
            (0..=count).map(move |k| polar(start + f64::from(k % count) / f64::from(count), radius))
        };
        assert_covered(&ring(2.0).chain(ring(1.0).rev()).collect::<Vec<_>>());
    }
}

/// Each edge of the outline must be left over once the triangles' opposite edges have cancelled.
#[track_caller]
fn assert_closed(outline: &[DVec3]) {
    // Coordinates tell corners apart where their positions are the same.
    let vertices = outline.iter().enumerate().map(|(k, p)| format!("v {} {} {}\nvt {k} 0\n", p.x, p.y, p.z));
    let face: String = (1..=outline.len()).map(|k| format!(" {k}/{k}")).collect();
    let mesh = load("a.obj", format!("{}f{face}", vertices.collect::<String>())).meshes.remove(0);
    assert_eq!(mesh.count(), outline.len() - 2);

    let mut open = BTreeSet::new();
    for triangle in corners(&mesh, &mesh.uvs[0]).chunks(3) {
        for [from, to] in [[0, 1], [1, 2], [2, 0]].map(|edge| edge.map(|k| triangle[k][0] as usize)) {
            assert!(open.remove(&(to, from)) || open.insert((from, to)));
        }
    }
    assert!(open.into_iter().eq((0..outline.len()).map(|k| (k, (k + 1) % outline.len()))));
}

#[test]
fn twisted_and_tangled_outlines_keep_every_edge() {
    let bow_tie = [[0.0, 0.0, 0.0], [3.0, 2.0, 0.0], [3.0, 0.0, 1.0], [0.0, 1.0, 0.0]];
    assert_closed(&bow_tie.map(DVec3::from));
    let mut rng = fastrand::Rng::with_seed(3);
    for round in 0..600 {
        let (count, size) = (rng.usize(4..[8, 30, 400][round % 3]), rng.u8(1..50));
        let outline: Vec<_> =
            (0..count).map(|_| [(); 3].map(|()| f64::from(rng.u8(..size))).into()).collect();
        assert_closed(&outline);
    }
}
