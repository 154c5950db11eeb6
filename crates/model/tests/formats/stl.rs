//! STL.

use nearplane_model::glam::{DVec3, Vec3};
use nearplane_model::{Format, Material};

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
fn the_length_overrules_a_wrong_count() {
    for count in [0, 1, 3, 0x2020_2020, u32::MAX] {
        let words = [&format!("header counts {count} "), "the 2 in the file"];
        assert_eq!(
            positions(&Folder::new().load_warned("a.stl", binary("solid", count, &FOLD), &words)),
            FOLD
        );
    }
    for padding in [0, b' ', b'x', 0xff] {
        let padded = [binary("", 2, &FOLD), vec![padding; 100]].concat();
        assert_eq!(positions(&Folder::new().load_warned("a.stl", padded, &["100 bytes after"])), FOLD);
    }
}

#[test]
fn a_file_that_is_cut_short_or_holds_no_triangles_is_refused() {
    refused("a.stl", &binary("solid", 2, &FOLD)[..170], &["byte 170", "1 of the 2 triangles"]);
    refused("a.stl", &binary("", 2, &FOLD)[..82], &["byte 82", "header"]);
    refused("a.stl", binary("", 0, &[]), &["nothing to draw"]);
    let mut rng = fastrand::Rng::with_seed(1);
    refused("a.stl", Vec::from_iter((0..84 + 50 * 40).map(|_| rng.u8(..))), &["40 of the"]);
}

/// The colour of each triangle of the fold, if any.
fn colours(header: &[u8], attributes: [u16; 2]) -> Option<[[f32; 4]; 2]> {
    let mut bytes = binary("", 2, &FOLD);
    bytes[..header.len()].copy_from_slice(header);
    bytes[132..134].copy_from_slice(&attributes[0].to_le_bytes());
    bytes[182..].copy_from_slice(&attributes[1].to_le_bytes());
    let mesh = load("a.stl", bytes).meshes.remove(0);
    assert_near(corners(&mesh, &mesh.normals)[0], [0.0, 0.0, 1.0]);
    let all = (!mesh.colors.is_empty()).then(|| corners(&mesh, &mesh.colors))?;
    assert_eq!(all, [[all[0]; 3], [all[3]; 3]].concat());
    Some([all[0], all[3]])
}

#[test]
fn colours_by_both_conventions() {
    let [red, green, blue] = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]];
    assert_eq!(colours(b"", [0xfc00, 0x801f]), Some([red, blue]));
    assert_eq!(colours(b"", [0x83e0, 0x001f]), Some([green, Material::default().base_color]));

    let magics = b"part COLOR=\x00\xff\x00\xff";
    assert_eq!(colours(magics, [0x001f, 0x7c00]), Some([red, blue]));
    assert_eq!(colours(magics, [0x001f, 0x801f]), Some([red, green]));
    assert_eq!(colours(magics, [0, 0]), Some([green, green]));

    for filler in [0, 0x2020, 0x8000, 0xcccc, 0xffff] {
        assert_eq!(colours(b"", [filler; 2]), None);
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
