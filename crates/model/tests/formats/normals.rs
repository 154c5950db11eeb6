//! Normals that are given, and those that are made.

use std::f32::consts::FRAC_1_SQRT_2;
use std::fmt::Write;

use nearplane_model::glam::Vec3;
use nearplane_model::{LoadOptions, Mesh, Model, Topology};

use crate::support::*;

/// Two slopes that meet at a right angle along x = 1.
const ROOF: &str = "v 0 0 0\nv 1 0 1\nv 2 0 0\nv 0 2 0\nv 1 2 1\nv 2 2 0\n";
const SLOPES: [&str; 2] = ["f 1 2 5 4\n", "f 2 3 6 5\n"];

/// The normals at the corners where `at` holds.
fn normals_where(model: &Model, at: impl Fn([f32; 3]) -> bool) -> Vec<[f32; 3]> {
    let normals = model.meshes.iter().flat_map(|mesh| corners(mesh, &mesh.normals));
    let found: Vec<_> =
        normals.zip(positions(model)).filter(|(_, position)| at(*position)).map(|pair| pair.0).collect();
    assert!(!found.is_empty());
    found
}

fn ridge_is_smooth(before: &str, between: &str, crease_angle: f64) -> bool {
    let mut options = LoadOptions::default();
    options.crease_angle = crease_angle;
    let folder = Folder::new().with("a.mtl", "newmtl m");
    let path = folder.write("a.obj", [ROOF, before, SLOPES[0], between, SLOPES[1]].concat());
    let ridge = normals_where(&Model::load_with(path, &options).unwrap(), |[x, ..]| x == 1.0);
    let smooth = ridge[0][0].abs() < 0.1;
    let expected = if smooth { [0.0, 0.0, 1.0] } else { [FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2] };
    ridge.into_iter().for_each(|normal| assert_near(normal.map(f32::abs), expected));
    smooth
}

#[test]
fn the_crease_angle_decides_where_there_are_no_groups() {
    assert!(!ridge_is_smooth("", "", 89.0));
    assert!(ridge_is_smooth("", "", 90.0));
}

#[test]
fn groups_decide_where_there_are_any() {
    assert!(ridge_is_smooth("s 7\n", "", 0.0));
    assert!(!ridge_is_smooth("s 1\n", "s 2\n", 180.0));
    assert!(!ridge_is_smooth("s off\n", "", 180.0));
    assert!(!ridge_is_smooth("", "s 1\n", 180.0));
}

#[test]
fn smoothing_crosses_materials_and_groups_but_not_objects() {
    assert!(ridge_is_smooth("", "usemtl m\n", 100.0));
    assert!(ridge_is_smooth("g a\n", "g b\n", 100.0));
    assert!(!ridge_is_smooth("o a\n", "o b\n", 100.0));
}

#[test]
fn faces_count_by_their_angle_not_by_their_number() {
    // A box's corner with unequal sides, one of which is cut in three.
    let text = "v 0 0 0\nv 9 0 0\nv 0 1 0\nv 0 0 3\nv 2 1 0\nv 1 2 0\ns 1\nf 1 2 5\nf 1 5 6\nf 1 6 3\nf 1 3 4\nf 1 4 2";
    for normal in normals_where(&load("a.obj", text), |position| position == [0.0; 3]) {
        assert_near(normal, Vec3::ONE.normalize().into());
    }
}

#[test]
fn a_warped_polygon_has_one_normal() {
    let model = load("a.obj", "v 0 0 0\nv 1 0 1\nv 1 1 0\nv 0 1 1\nf 1 2 3 4");
    assert_eq!(model.meshes[0].normals, [[0.0, 0.0, 1.0]; 4]);
}

#[test]
fn given_normals_are_normalised_and_unusable_ones_replaced() {
    for bad in
        ["0 0 0", "nan nan nan", "-1.#IND00 0 1", "1.#QNAN 0 1", "-nan(ind) 0 1", "inf 0 0", "1.#INF 0 0"]
    {
        let model = load("a.obj", format!("{SQUARE}vn 0 3e-30 4e-30\nvn {bad}\nf 1//1 2//2 3"));
        let mesh = &model.meshes[0];
        assert_near(corners(mesh, &mesh.normals)[0], [0.0, 0.6, 0.8]);
        assert_eq!(corners(mesh, &mesh.normals)[1..], [[0.0, 0.0, 1.0]; 2], "{bad}");
    }
}

#[test]
fn the_sides_of_a_sheet_do_not_cancel() {
    let model = load("a.obj", format!("{SQUARE}s 1\nf 1 2 3\nf 3 2 1"));
    assert_eq!(normals_where(&model, |_| true), [[[0.0, 0.0, 1.0]; 3], [[0.0, 0.0, -1.0]; 3]].concat());
}

#[test]
fn scale_does_not_matter() {
    for size in ["1e-30", "1e30"] {
        let model = load("a.obj", format!("v 0 0 0\nv {size} 0 0\nv 0 0 {size}\nf 1 2 3"));
        assert_eq!(model.meshes[0].normals, [[0.0, -1.0, 0.0]; 3]);
    }
}

#[test]
fn the_tip_of_a_cone_with_many_sides_follows_each_side() {
    const SIDES: usize = 20_000;
    let mut text = "v 0 0 1\n".to_owned();
    for k in 0..=SIDES {
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * k as f64 / SIDES as f64);
        writeln!(text, "v {cos} {sin} 0{}", if k > 0 { "\nf 1 -2 -1" } else { "" }).unwrap();
    }
    let model = load("a.obj", text);
    for (normal, area) in normals_where(&model, |[.., z]| z == 1.0).into_iter().zip(areas(&model)) {
        assert!(Vec3::from(normal).dot(area.normalize().as_vec3()) > 0.98);
    }
}

/// Large enough for its positions to be matched, and its faces added, by several tasks.
#[test]
fn loose_triangles_are_smoothed_as_joined_ones_on_any_number_of_threads() {
    const SIDE: u32 = 120;
    let point = |k: u32| [k % SIDE, k / SIDE, k % SIDE / 9 * (k / SIDE % 5 / 4)].map(|x| x as f32);
    let cells = (0..SIDE * (SIDE - 1)).filter(|k| k % SIDE != SIDE - 1);
    let indices = Vec::from_iter(cells.flat_map(|k| [k, k + 1, k + SIDE, k + 1, k + SIDE + 1, k + SIDE]));
    let joined = Mesh::new(Topology::Triangles, (0..SIDE * SIDE).map(point).collect(), indices);
    let loose = Mesh::new(
        Topology::Triangles,
        corners(&joined, &joined.positions),
        (0..joined.indices.len() as u32).collect(),
    );
    let normals = |mesh: &Mesh, threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mesh = pool.install(|| Model::from_meshes(vec![mesh.clone()])).unwrap().meshes.remove(0);
        corners(&mesh, &mesh.normals)
    };
    let expected = normals(&joined, 1);
    assert_eq!(expected[0], [0.0, 0.0, 1.0]);
    assert!(
        expected == normals(&joined, 3) && expected == normals(&loose, 1) && expected == normals(&loose, 3)
    );
}

#[test]
fn a_dome_with_no_sharp_edge_has_one_normal_at_its_top() {
    // Neighbouring faces are 37 degrees apart, and opposite ones 53.
    let dome = "v 0 0 0.5\nv 1 1 0\nv -1 1 0\nv -1 -1 0\nv 1 -1 0\nf 1 2 3\nf 1 3 4\nf 1 4 5\nf 1 5 2\n";
    let normals = normals_where(&load("dome.obj", dome), |position| position[2] > 0.0);
    assert!(!normals.is_empty() && normals.iter().all(|normal| normal[2] > 0.99999), "{normals:?}");
}
