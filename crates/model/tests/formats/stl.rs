//! STL.

use nearplane_model::glam::{DVec3, Vec3};
use nearplane_model::{Format, Topology};

use crate::support::*;

pub(crate) const ASCII: &str = "solid my part
facet normal 0 0 0
outer loop
vertex 0 0 0
vertex 1.5 0 0
vertex 0 1e0 0
endloop
endfacet
endsolid my part
";

/// Two faces that share an edge and fold by less than the crease angle.
pub(crate) const FOLD: [[f32; 3]; 6] =
    [[0., 0., 0.], [0., 1., 0.], [-4., 0., -1.], [0., 1., 0.], [-0., 0., 0.], [4., 0., -1.]];

pub(crate) fn binary(header: &str, count: u32, corners: &[[f32; 3]]) -> Vec<u8> {
    let mut bytes = format!("{header:80}").into_bytes();
    bytes.extend(count.to_le_bytes());
    for triangle in corners.chunks(3) {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|x| x.to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

#[test]
fn binary_files_are_welded_and_smoothed_whatever_their_header_says() {
    for (name, header) in [("a.stl", ""), ("a.STL", "solid part"), ("a.obj", "ply\n"), ("a", "{")] {
        let model = load(name, binary(header, 2, &FOLD));
        assert_eq!((model.format, model.up), (Some(Format::Stl), DVec3::Z));
        assert_eq!(positions(&model), FOLD);
        assert_eq!(model.meshes[0].positions.len(), 4);
        assert_near(model.meshes[0].normals[0], [0.0, 0.0, 1.0]);
        assert_near(model.meshes[0].normals[3], Vec3::new(1.0, 0.0, 4.0).normalize().into());
    }
}

#[test]
fn a_wrong_count_is_told() {
    refused("a.stl", binary("solid", 3, &FOLD), &["byte 184", "2 of the 3 triangles"]);
    refused("a.stl", binary("", u32::MAX, &FOLD), &["2 of the 4294967295"]);
    refused("a.stl", &binary("", 2, &FOLD)[..82], &["byte 82", "header"]);
    refused("a.stl", binary("", 0, &[]), &["nothing to draw"]);
    for (count, read) in [(0, 2), (1, 1)] {
        let model = Folder::new().load_warned("a.stl", binary("", count, &FOLD), &["header"]);
        assert_eq!(model.count(Topology::Triangles), read);
    }
}

#[test]
fn each_solid_is_an_object() {
    let model =
        load("a.stl", [ASCII, "solid empty\nendsolid\n", &ASCII.to_uppercase().replace('\n', " ")].concat());
    assert_eq!(model.objects, ["my part", "MY PART"]);
    assert_eq!(positions(&model), [[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, 1.0, 0.0]].repeat(2));
}

#[test]
fn text_keeps_its_detail_far_from_zero() {
    let model = load("a.stl", ASCII.replace("vertex ", "vertex 90000000"));
    assert_eq!(model.bounds(), Some([DVec3::new(9e8, 0.0, 0.0), DVec3::new(9e8 + 1.5, 1.0, 0.0)]));
}

#[test]
fn faults_in_text_have_their_line() {
    refused("a.stl", ASCII.replace("1.5", "x"), &["line 5", "\"x\" is not a number"]);
    refused("a.stl", ASCII.replace("vertex 0 0 0\n", ""), &["line 6", "only 2"]);
    refused("a.stl", &ASCII[..ASCII.find("1e0").unwrap()], &["line 6", "ends inside a facet"]);
    Folder::new().load_warned("a.stl", &ASCII[..ASCII.find("endsolid").unwrap()], &["line 8", "cut short"]);
}
