//! `LoadOptions`, and models built in memory.

use std::path::Path;

use nearplane_model::{Error, Format, Image, LoadOptions, Mesh, Model, Topology};

use crate::gltf_builder::TRIANGLE;
use crate::support::*;

#[test]
fn a_texture_goes_to_the_meshes_that_can_take_it() {
    let folder = Folder::new().with("a.mtl", "newmtl red\nKd 1 0 0");
    let mut options = LoadOptions::default();
    options.texture = Some(folder.write("t.png", tiles()));
    let faces = "vt 0 0\nf 1/1 2/1 3/1\nusemtl red\nf 1/1 2/1 3/1\no bare\nf 1 2 3";
    let model = Model::load_with(folder.write("a.obj", [SQUARE, faces].concat()), &options).unwrap();
    assert_promises(&model);
    let looks = [0, 1, 2]
        .map(|mesh| (material(&model, mesh).base_color, material(&model, mesh).base_color_map.is_some()));
    assert_eq!(looks, [([1.0; 4], true), ([1.0, 0.0, 0.0, 1.0], true), ([1.0, 0.0, 0.0, 1.0], false)]);

    let bare = folder.write("b.obj", SQUARE);
    assert_says(&Model::load_with(&bare, &options).unwrap().warnings[0], &["t.png", "not used"]);
    options.texture = Some(folder.path("lost.png"));
    assert_says(&Model::load_with(&bare, &options).unwrap_err().to_string(), &["lost.png", "cannot be read"]);
}

#[test]
fn strict_loading_fails_on_a_warning() {
    let (folder, mut options) = (Folder::new(), LoadOptions::default());
    options.strict = true;
    assert!(Model::load_with(folder.write("a.obj", SQUARE), &options).is_ok());
    let error =
        Model::load_with(folder.write("a.obj", format!("{SQUARE}mtllib lost.mtl")), &options).unwrap_err();
    assert!(matches!(error, Error::Strict { .. }));
    assert_says(&error.to_string(), &["a.obj: line 5", "lost.mtl"]);
}

#[test]
fn the_crease_angle_must_be_an_angle() {
    let mut options = LoadOptions::default();
    options.crease_angle = f64::NAN;
    assert!(matches!(Model::load_with("a.obj", &options), Err(Error::InvalidArgument { .. })));
}

#[test]
fn endings_in_any_case() {
    let formats = ["a.OBJ", "b.Stl", "c.ply", "d.glTF", "e.glb", "f.mtl", "obj"]
        .map(|name| Format::from_path(Path::new(name)));
    assert_eq!(
        formats.map(|format| format.map_or(String::new(), |format| format.to_string())),
        ["OBJ", "STL", "PLY", "glTF", "glTF", "", ""]
    );
}

#[test]
fn meshes_in_memory_are_completed() {
    let mut mesh = Mesh::new(Topology::Triangles, [&[[7.0; 3]], &TRIANGLE[..]].concat(), vec![1, 3, 2]);
    (mesh.object, mesh.material) = (2, Some(1));
    let model = Model::from_meshes(vec![mesh]).unwrap();
    assert_promises(&model);
    assert_eq!((model.objects.len(), model.materials.len(), model.format), (3, 2, None));
    assert_eq!(model.meshes[0].normals, [[0.0, 0.0, -1.0]; 3]);
}

#[test]
fn meshes_and_images_in_memory_are_checked() {
    let error = |change: fn(&mut Mesh)| {
        let mut mesh = Mesh::new(Topology::Triangles, TRIANGLE.to_vec(), vec![0, 1, 2]);
        change(&mut mesh);
        Model::from_meshes(vec![mesh]).unwrap_err().to_string()
    };
    assert_says(&error(|mesh| mesh.indices[0] = 3), &["mesh 0", "index 3"]);
    assert_says(&error(|mesh| mesh.indices.push(0)), &["4 indices"]);
    assert_says(&error(|mesh| mesh.indices.clear()), &["nothing to draw"]);
    assert_says(&error(|mesh| mesh.colors.push([1.0; 4])), &["1 colors"]);
    assert_says(&error(|mesh| mesh.positions[1][2] = f32::NAN), &["position 1"]);
    assert_says(&error(|mesh| mesh.object = usize::MAX), &["object"]);
    assert!(Image::new(2, 2, TILES.to_vec()).is_some() && Image::new(3, 1, TILES.to_vec()).is_none());
}
