//! OBJ geometry.

use std::fmt::Write;

use nearplane_model::glam::DVec3;
use nearplane_model::{Format, Model, Topology};

use crate::support::*;

fn square(rest: &str) -> Model {
    load("a.obj", format!("{SQUARE}{rest}"))
}

#[test]
fn a_quad_is_two_triangles_with_a_marked_diagonal() {
    let model = square("v 9 9 9\nf 1 2 3 4");
    assert_eq!((model.format, model.up, model.origin), (Some(Format::Obj), DVec3::Y, DVec3::ZERO));
    assert_eq!(model.meshes[0].indices, [0, 1, 2, 0, 2, 3]);
    assert_eq!(model.meshes[0].diagonals, [0b100, 0b001]);
    assert_eq!(model.bounds(), Some([DVec3::ZERO, DVec3::new(2.0, 2.0, 0.0)]));
    assert!(square("f 1 2 3").meshes[0].diagonals.is_empty());
}

#[test]
fn corners_may_be_spelled_in_many_ways() {
    let plain = looks(&square("f 1 2 3 4"));
    for face in [
        "f -4 -3 -2 -1",
        "F +1 02 3 4",
        "f 1/ 2// 3/0/0 4/-1/-1",
        "f 1/1/1 2/2/2 3/3/3 4/4/4",
        "f 1 2 \\\n3\\\r\n 4 # 5",
        "f 1 2 3 4#5",
        "# a folder, C:\\\nf  1\t2 3 4",
    ] {
        assert_eq!(looks(&square(face)), plain, "{face}");
    }
    assert_eq!(looks(&load("a.obj", format!("f 1 2 3 4\n{SQUARE}"))), plain);
}

#[test]
fn numbers_may_be_spelled_in_many_ways() {
    for vertex in
        ["1,5 -0,25 2", "+1.5 -.25 2.", "15e-1 -2.5E-001 0.2D+01", "1.5, -0.25, 2", "1.5 -0.25 2 0.5"]
    {
        assert_eq!(
            positions(&load("a.obj", format!("v {vertex}\nv 0 0 0")))[0],
            [1.5, -0.25, 2.0],
            "{vertex}"
        );
    }
}

#[test]
fn a_corner_without_coordinates_takes_the_bottom_left() {
    let model = square("vt 0.5 0.25\nvt 1\nf 1 2 3\nf 1/1 3/2 4/1\nf 2/1 3 4/2");
    let (none, first, second) = ([0.0, 1.0], [0.5, 0.75], [1.0, 1.0]);
    let mesh = &model.meshes[0];
    assert_eq!(corners(mesh, &mesh.uvs[0]), [none, none, none, first, second, first, first, none, second]);
}

#[test]
fn polylines_and_points_are_not_filled() {
    let model = square("l 1 2 3 4\np 1 2 3\nf 1 2 3\nl 4 1");
    assert_eq!(
        [Topology::Triangles, Topology::Lines, Topology::Points].map(|kind| model.count(kind)),
        [1, 4, 3]
    );
    let [a, b, c, d] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]];
    assert_eq!(positions(&model)[..8], [a, b, b, c, c, d, d, a]);
}

#[test]
fn vertices_alone_are_a_point_cloud() {
    let text: String = (0..200).map(|k| format!("v {k} 0 0\nvn 0 2 0\n")).collect();
    let model = load("a.obj", text);
    assert_eq!(model.count(Topology::Points), 200);
    assert_eq!(
        (model.meshes[0].positions[199], model.meshes[0].normals[199]),
        ([199.0, 0.0, 0.0], [0.0, 1.0, 0.0])
    );
}

#[test]
fn objects_keep_their_names_and_groups_stand_in_for_them() {
    let model = square("o left arm # note\ng a\nf 1 2 3\ng b\nf 1 3 4\no unused\no Box #2\nf 1 2 4");
    assert_eq!(model.objects, ["left arm", "Box #2"]);
    assert_eq!(
        model.meshes.iter().map(|mesh| (mesh.object, mesh.count())).collect::<Vec<_>>(),
        [(0, 2), (1, 1)]
    );
    assert_eq!(square("f 1 2 3\ng a\nf 1 2 3\ng b\nf 1 2 3\ng a\nf 1 3 4").objects, ["", "a", "b"]);
}

#[test]
fn coordinates_far_from_zero_keep_their_detail() {
    for (before, count) in [("", 3), ("", 3000), ("v 0 0 0\n", 3)] {
        let mut text = before.to_owned();
        (0..count).for_each(|k| writeln!(text, "v 500000.{k:04} 5400000.{:04} 7\np -1", 2 * k).unwrap());
        let model = load("a.obj", text);
        for (k, position) in positions(&model).into_iter().enumerate() {
            let expected = DVec3::new(500_000.0 + k as f64 / 1e4, 5_400_000.0 + k as f64 / 5e3, 7.0);
            assert!((DVec3::from(position.map(f64::from)) + model.origin).distance(expected) < 1e-7);
        }
    }
}

#[test]
fn a_tight_start_does_not_move_the_origin() {
    let model = load("a.obj", "v 5 5 5\n".repeat(2000) + "v -5 0 0");
    assert_eq!((model.origin, model.meshes[0].positions[2000]), (DVec3::ZERO, [-5.0, 0.0, 0.0]));
}

#[test]
fn vertex_colours_are_srgb_on_any_scale() {
    for color in ["1 0.5 0", "255 127.5 0", "1 0.5 0 0.3", "65535 32767.5 0"] {
        assert_near(load("a.obj", format!("v 0 0 0 {color}")).meshes[0].colors[0], [1.0, HALF, 0.0, 1.0]);
    }
}

#[test]
fn vertex_colours_replace_the_diffuse_colour() {
    let folder = Folder::new().with("a.mtl", "newmtl m\nKd 0 0.5 0\nd 0.25");
    let model = folder.load("a.obj", "usemtl m\nv 0 0 0\nv 1 0 0 1 0 0\nv 0 1 0\nf 1 2 3\no other\nl 1 3");
    assert_eq!(material(&model, 0).base_color, [1.0, 1.0, 1.0, 0.25]);
    assert_near(model.meshes[0].colors[0], [0.0, HALF, 0.0, 1.0]);
    assert_near(model.meshes[0].colors[1], [1.0, 0.0, 0.0, 1.0]);
    assert!(model.meshes[1].colors.is_empty());
    assert_near(material(&model, 1).base_color, [0.0, HALF, 0.0, 0.25]);
}

#[test]
fn what_cannot_be_drawn_is_left_out_with_a_warning() {
    for (rest, words) in [
        ("v 0 nan 0\nf 1 2 5", ["line 5", "not finite"]),
        ("v 0 1e39 0\nf 1 2 5 4", ["line 5", "not finite"]),
        ("f 1 2\nf 1 2", ["line 5", "too few corners"]),
        ("cstype bezier\nsurf 0 1 0 1 1 2 3 4", ["line 6", "free-form"]),
        ("frobnicate 1\nfrobnicate 2", ["line 5", "frobnicate"]),
    ] {
        let model = Folder::new().load_warned("a.obj", format!("{SQUARE}{rest}\nf 1 2 3"), &words);
        assert_eq!(model.count(Topology::Triangles), 1);
    }
}

/// A wavy grid that spans many pieces of text.
#[test]
fn a_large_file_is_the_same_on_any_number_of_threads() {
    const SIDE: usize = 330;
    let mut text = String::new();
    for k in 0..SIDE * SIDE {
        writeln!(text, "v {} {} 0.{}", k % SIDE, k / SIDE, k * k % 7).unwrap();
    }
    for k in (1..SIDE * (SIDE - 1)).filter(|k| k % SIDE != 0) {
        writeln!(text, "f {k} {} {} {}", k + 1, k + SIDE + 1, k + SIDE).unwrap();
    }
    let folder = Folder::new();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| folder.load("a.obj", &text))
    });
    assert_eq!(areas(&one).iter().sum::<DVec3>().z, ((SIDE - 1) * (SIDE - 1)) as f64);
    let (one, three) = (&one.meshes[0], &three.meshes[0]);
    assert!(one.indices == three.indices && one.positions == three.positions && one.normals == three.normals);
}
