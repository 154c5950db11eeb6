//! OFF.

use nearplane_model::{Format, Topology};

use crate::support::*;

const BODY: &str = "0 0 0\n2 0 0\n2 2 0\n0 2 0\n4 0 1 2 3\n";

pub(crate) const COLORED: &str = "# by hand\nSTCNOFF\n3 2 0\n0 0 0  0 0 1  255 0 0 255  0 0\n1 0 0  0 0 1  0 128 0 255  1 0\n\
                                  0 1 0  0 0 1  0 0 255 255  0 1 # last\n3 0 1 2\n3 0 2 1 0.5 0.5 0.5\n";

#[test]
fn every_spelling_of_the_header() {
    let clean = load("a.off", format!("OFF\n4 1 0\n{BODY}"));
    assert_eq!((clean.format, areas(&clean).iter().map(|area| area.z).sum()), (Some(Format::Off), 4.0));
    let words = [4, 1, 0].map(i32::to_be_bytes).into_iter();
    let words = words.chain([0., 0., 0., 2., 0., 0., 2., 2., 0., 0., 2., 0.].map(f32::to_be_bytes));
    let binary =
        [b"OFF BINARY\n".to_vec(), words.chain([4, 0, 1, 2, 3, 0].map(i32::to_be_bytes)).flatten().collect()];
    for file in [
        format!("OFF4 1 0\n{BODY}").into(),
        format!("\u{feff}OFF 4 1\r\n\r\n{}", BODY.replace('\n', "\r")).into(),
        format!("4 1 4\n{BODY}").into(),
        format!("OFF 4 1 0 {}", BODY.replace('\n', " ")).into(),
        format!("nOFF\n3\n4 1 0\n{BODY}").into(),
        "4OFF\n4 1 0\n0 0 0 1\n4 0 0 2\n2 2 0 1\n0 1 0 0.5\n4 0 1 2 3 7\n".into(),
        binary.concat(),
    ] {
        assert_eq!(looks(&load("a.off", file)), looks(&clean));
    }
}

#[test]
fn a_faces_colour_comes_before_its_vertices() {
    let mesh = &load("a.txt", COLORED).meshes[0];
    let colors = corners(mesh, &mesh.colors);
    assert_eq!([colors[0], colors[2]], [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]);
    assert_near(colors[4], [HALF, HALF, HALF, 1.0]);
    assert_eq!(corners(mesh, &mesh.uvs[0])[..3], [[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]]);
}

#[test]
fn short_faces_are_lines_and_no_faces_are_points() {
    let model = load("a.off", "OFF\n3 3 0\n0 0 0\n1 0 0\n0 1 0\n2 0 1\n1 2\n3 0 1 2\n");
    assert_eq!(
        [Topology::Triangles, Topology::Lines, Topology::Points].map(|kind| model.count(kind)),
        [1; 3]
    );
    assert_eq!(model.meshes[0].faces, [2]);
    assert_eq!(load("a.off", "OFF\n2 0 0\n0 0 0\n1 0 0\n").count(Topology::Points), 2);
}

#[test]
fn faults_have_their_line() {
    refused(
        "a.off",
        format!("OFF\n3 1 0\n{}", BODY.replace("0 2 0\n", "")),
        &["line 6", "face 0", "index 3 is out of range"],
    );
    refused("a.off", format!("OFF\n4 2 0\n{BODY}"), &["face 1 of 2", "the file ends"]);
    refused("a.off", "OFF\n1 0 0\n0 x 0\n", &["line 3", "\"x\" is not a number"]);
    refused("a.off", "OFF\n99999999999 0 0\n", &["the limit is"]);
    Folder::new().load_warned("a.off", format!("OFF\n4 1 0\n{BODY}3 0 1 2\n"), &["line 8", "skipped"]);
}
