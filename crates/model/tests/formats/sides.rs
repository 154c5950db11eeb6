//! Faces that are wound against their neighbours, or written once for each side.

use std::f64::consts::{PI, TAU};

use nearplane_model::glam::Vec3;
use nearplane_model::{Material, Model};

use crate::ply;
use crate::support::*;

const RINGS: usize = 7;
const AROUND: usize = 24;

/// A globe of quads, with triangles at its poles. `write` gives the statements for each face.
fn globe(before: &str, mut write: impl FnMut(String, String) -> String) -> Model {
    let mut text = format!("{before}v 0 0 1\nv 0 0 -1\n");
    for (ring, k) in (1..=RINGS).flat_map(|ring| (0..AROUND).map(move |k| (ring, k))) {
        let (radius, z) = libm::sincos(PI * ring as f64 / (RINGS + 1) as f64);
        let (y, x) = libm::sincos(TAU * k as f64 / AROUND as f64);
        text += &format!("v {} {} {z}\n", radius * x, radius * y);
    }
    let vertex = |(ring, k): (usize, usize)| match ring {
        0 => 1,
        1..=RINGS => 3 + (ring - 1) * AROUND + k % AROUND,
        _ => 2,
    };
    for (ring, k) in (0..=RINGS).flat_map(|ring| (0..AROUND).map(move |k| (ring, k))) {
        let mut face = [(ring, k + 1), (ring, k), (ring + 1, k), (ring + 1, k + 1)].map(vertex).to_vec();
        face.dedup();
        let words = Vec::from_iter(face.iter().map(|vertex| format!(" {vertex}")));
        text += &write(
            format!("f{}\n", words.concat()),
            format!("f{}\n", String::from_iter(words.into_iter().rev())),
        );
    }
    Folder::new().with("a.mtl", "newmtl in\nnewmtl out").load("a.obj", text)
}

/// Each normal must be the globe's, and on the front of its own face.
#[track_caller]
fn assert_round(model: &Model) {
    let normals = model.meshes.iter().flat_map(|mesh| corners(mesh, &mesh.normals));
    let areas = areas(model).into_iter().flat_map(|area| [area.as_vec3(); 3]);
    for ((normal, position), area) in normals.map(Vec3::from).zip(positions(model)).zip(areas) {
        let outward = Vec3::from(position);
        assert!(normal.dot(outward) * area.dot(outward).signum() > 0.999, "{normal} at {outward}");
    }
}

#[test]
fn mixed_winding_is_as_smooth_as_any() {
    for group in ["", "s 1\n"] {
        let mut rng = fastrand::Rng::with_seed(5);
        let model = globe(group, |front, back| if rng.bool() { front } else { back });
        assert_round(&model);
        assert!(
            areas(&model)
                .iter()
                .zip(positions(&model).chunks(3))
                .any(|(area, at)| area.as_vec3().dot(at[0].into()) < 0.0)
        );
    }
}

#[test]
fn a_blade_is_not_taken_for_a_turned_face() {
    let model = load("a.obj", "v 0 0 0\nv 0 1 0\nv 9 0 1\nv 9 0 -1\nf 2 1 3\nf 1 2 4");
    let normals = corners(&model.meshes[0], &model.meshes[0].normals);
    assert_near(normals[0], Vec3::new(-1.0, 0.0, 9.0).normalize().into());
    assert_near(normals[3], Vec3::new(-1.0, 0.0, -9.0).normalize().into());
}

#[test]
fn each_side_of_a_doubled_surface_is_smooth_and_shows_its_own_material() {
    for group in ["", "s 1\n"] {
        let mut rng = fastrand::Rng::with_seed(6);
        let model = globe(group, |front, back| {
            let mut both = [format!("usemtl out\n{front}"), format!("usemtl in\n{back}")];
            rng.shuffle(&mut both);
            both.concat()
        });
        assert_round(&model);
        assert_eq!([0, 1].map(|mesh| material(&model, mesh).double_sided), [false; 2]);
        assert_eq!(model.meshes.len(), 2);
        assert_round(&globe(group, |front, back| front + &back));
    }
}

#[test]
fn faces_without_a_twin_keep_both_sides() {
    let text = format!("{SQUARE}v 0 0 1\nv 2 2 0\nusemtl m\nf 1 2 5\nf 1 2 3 4\nf 1 2 5\no back\nf 2 1 4 6");
    let model = Folder::new().with("a.mtl", "newmtl m").load("a.obj", text);
    let found = (0..3)
        .map(|k| (model.meshes[k].object, &model.meshes[k].faces[..], material(&model, k).double_sided));
    assert_eq!(Vec::from_iter(found), [(0, &[0, 2][..], true), (0, &[1, 1], false), (1, &[0, 0], false)]);
}

#[test]
fn sides_without_a_material_keep_their_colour() {
    let header =
        format!("{}\nelement face 2;list uchar int vertex_index;uchar r;uchar g;uchar b", ply::VERTICES);
    let model =
        load("a.ply", ply::ascii(&header, &format!("{}3 0 1 2 255 0 0\n3 2 1 0 0 0 255", ply::CORNERS)));
    assert_eq!((material(&model, 0).base_color, material(&model, 0).double_sided), ([1.0; 4], false));

    let model = load("a.obj", format!("{SQUARE}g front\nf 1 2 3\ng back\nf 3 2 1"));
    assert_eq!(
        (material(&model, 1).base_color, material(&model, 1).double_sided),
        (Material::default().base_color, false)
    );
}
