//! Each primitive knows which of the file's own faces it is part of.

use nearplane_model::Model;

use crate::support::*;
use crate::{ply, stl};

fn faces(model: &Model) -> Vec<&[u32]> {
    model.meshes.iter().map(|mesh| mesh.faces.as_slice()).collect()
}

#[test]
fn obj_faces_count_through_an_object() {
    let folder = Folder::new().with("a.mtl", "newmtl m\nnewmtl n");
    let faces_of = |rest: &str, expected: &[&[u32]]| {
        let model = folder.try_load("a.obj", format!("{SQUARE}v nan 0 0\n{rest}")).unwrap();
        assert_eq!(faces(&model), expected, "{rest}");
    };
    faces_of("f 1 2 3\nf 1 3 4", &[&[]]);
    faces_of("f 1 2 3 4\nf 1 2 3", &[&[0, 0, 1]]);
    faces_of("f 1 2\nf 1 2 3\nf 1 2 5\nf 1 3 4", &[&[1, 3]]);
    faces_of("f 1 2 3\nf 1 2 5", &[&[]]);
    faces_of("usemtl m\nf 1 2 3\nusemtl n\nf 1 3 4\nusemtl m\nf 1 2 4", &[&[0, 2], &[1]]);
    faces_of("o a\nf 1 2 3 4\no b\nf 1 2 3\no a\nf 1 3 4", &[&[0, 0, 1], &[]]);
    faces_of("f 1 2 3\nl 1 2 3\np 1 2\nl 1\nl 3 4\np 3\nf 1 3 4", &[&[], &[0, 0, 2], &[0, 0, 1]]);
    faces_of("v 1 1 1", &[&[0, 1, 2, 3, 5]]);
}

#[test]
fn ply_faces_count_through_their_textures() {
    let load = |properties: &str, body: &str| {
        let header = format!("{}\nelement face 3;list uchar int vertex_indices{properties}", ply::VERTICES);
        Folder::new().try_load("a.ply", ply::ascii(&header, &[ply::CORNERS, body].concat())).unwrap()
    };
    assert_eq!(faces(&load("", "3 0 1 2\n3 0 1 3\n3 0 2 3")), [[0; 0]]);
    assert_eq!(faces(&load("", "4 0 1 3 2\n2 0 1\n3 0 1 2")), [[0, 0, 2]]);
    assert_eq!(faces(&load(";int texnumber", "3 0 1 2 1\n3 0 1 3 0\n3 0 2 3 1")), [&[1][..], &[0, 2]]);
}

#[test]
fn stl_facets_count_within_their_solid() {
    let facet = |corners: &str| format!("facet normal 0 0 1\nouter loop\n{corners}endloop\nendfacet\n");
    let triangle = "vertex 0 0 0\nvertex 1 0 0\nvertex 1 1 0\n";
    let first = [facet(&format!("{triangle}vertex 0 1 0\n")), facet(""), facet(triangle)].concat();
    let model = load("a.stl", format!("solid a\n{first}endsolid\nsolid b\n{}endsolid", facet(triangle)));
    assert_eq!(faces(&model), [&[0, 0, 2][..], &[]]);

    let corners = [[[f32::NAN; 3]; 3].as_slice(), &stl::FOLD].concat();
    assert_eq!(faces(&Folder::new().load_warned("a.stl", stl::binary("", 3, &corners), &[])), [[1, 2]]);
}
