//! What an asset keeps of a glTF scene: instances, cameras, lamps, scenes and variants.

use nearplane_model::glam::DVec3;
use nearplane_model::{Asset, Error, LampKind, Lens, LoadOptions, Model, Topology};
use serde_json::json;

use crate::gltf::posed;
use crate::gltf_builder::*;
use crate::support::*;

fn asset_with(gltf: &Gltf, choose: impl FnOnce(&mut LoadOptions)) -> Result<Asset, Error> {
    let mut options = LoadOptions::default();
    choose(&mut options);
    Asset::from_files("a.glb", [("a.glb".into(), gltf.glb())], &options)
}

pub(crate) fn asset(gltf: &Gltf) -> Asset {
    asset_with(gltf, |_| {}).unwrap()
}

#[test]
fn a_mesh_is_stored_once_and_drawn_past_what_could_be_stored() {
    let mut gltf = Gltf::new(&TRIANGLE.repeat(2000));
    let places = gltf.floats(&Vec::from_iter((0..100_000).map(|k| [0.0, 0.0, k as f32])));
    gltf.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": places}}});
    let asset = asset(&gltf);
    assert_eq!((asset.meshes.len(), asset.tree.objects().len()), (1, 100_000));
    assert_eq!(asset.count(Topology::Triangles), 200_000_000);
    assert_eq!(asset.bounds(), Some([DVec3::ZERO, DVec3::new(1.0, 1.0, 99_999.0)]));
    assert!(matches!(Model::try_from(asset), Err(Error::TooLarge { .. })));
}

#[test]
fn bounds_are_those_of_the_vertices_and_not_of_a_turned_box() {
    let mut gltf = Gltf::new(&TRIANGLE);
    let turned = json!({"mesh": 0, "matrix": [0.6, 0.8, 0, 0, -0.8, 0.6, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]});
    (gltf.json["nodes"], gltf.json["scenes"][0]["nodes"]) = (json!([turned, turned]), json!([0, 1]));
    assert_eq!(asset(&gltf).bounds(), Some([DVec3::new(-0.8, 0.0, 0.0), DVec3::new(0.6, 0.8, 0.0)]));
}

#[test]
fn a_hidden_node_hides_all_below_it_and_keeps_their_ids() {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.json["scenes"][0]["nodes"] = json!([0, 2]);
    gltf.json["nodes"] = json!([
        {"children": [1], "extensions": {"KHR_node_visibility": {"visible": false}}},
        {"mesh": 0, "name": "hidden"},
        {"mesh": 0, "name": "shown"},
    ]);
    let model = gltf.load();
    assert_eq!((model.meshes.len(), model.meshes[0].object), (1, 1));
    assert_eq!(model.objects, ["hidden", "shown"]);
}

#[test]
fn scenes_and_variants_are_chosen_by_name_or_index() {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.json["nodes"] = json!([{"mesh": 0, "name": "by day"}, {"mesh": 0, "name": "by night"}]);
    gltf.json["scenes"] = json!([{"nodes": [0], "name": "day"}, {"nodes": [1], "name": "night"}]);
    gltf.json["materials"] = json!([{"name": "plain"}, {"name": "navy"}]);
    gltf.json["extensions"] =
        json!({"KHR_materials_variants": {"variants": [{"name": "red"}, {"name": "blue"}]}});
    gltf.primitive()["material"] = 0.into();
    gltf.primitive()["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    let chosen = |scene: &str, variant: &str| {
        asset_with(&gltf, |options| {
            (options.scene, options.variant) = (Some(scene.into()), Some(variant.into()))
        })
    };
    for (scene, variant, object, material) in
        [("night", "0", "by night", "plain"), ("0", "blue", "by day", "navy")]
    {
        let asset = chosen(scene, variant).unwrap();
        assert_eq!([&*asset.tree.objects()[0].name, &asset.materials[0].name], [object, material]);
    }
    assert_says(
        &chosen("2", "red").unwrap_err().to_string(),
        &["a.glb", "no scene \"2\"", "0 \"day\", 1 \"night\""],
    );
    assert_says(&chosen("day", "teal").unwrap_err().to_string(), &["no variant \"teal\"", "1 \"blue\""]);
}

#[test]
fn cameras_and_lamps_keep_their_values_and_their_faults() {
    let mut gltf = Gltf::new(&TRIANGLE);
    let lamp = |light: u32| json!({"KHR_lights_punctual": {"light": light}});
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    gltf.json["nodes"] = json!([{"mesh": 0, "camera": 1, "extensions": lamp(0)}, {"name": "rig", "camera": 0, "extensions": lamp(7)}]);
    gltf.json["cameras"] = json!([
        {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 2, "znear": 0, "zfar": 9}},
        {"name": "broken", "type": "perspective", "perspective": {"yfov": 0, "znear": 1}},
    ]);
    gltf.json["extensions"] =
        json!({"KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 5, "spot": {}}]}});
    gltf.json["extensionsRequired"] = json!(["KHR_lights_punctual"]);
    let tree = asset(&gltf).tree;
    assert_eq!((tree.find_camera("rig"), tree.find_camera("broken")), (Ok(0), Ok(1)));
    assert!(matches!(
        tree.cameras()[0].lens,
        Ok(Lens::Orthographic { height: 4.0, near: 0.0, far: 9.0, .. })
    ));
    assert_says(tree.cameras()[1].lens.as_ref().unwrap_err(), &["cameras[1]", "yfov"]);
    assert!(matches!(tree.lamps()[0].kind, Ok(LampKind::Spot { inner: 0.0, outer: 45.0, .. })));
    assert_eq!((tree.lamps()[0].intensity, tree.lamps()[0].range), (5.0, f64::INFINITY));
    assert_says(tree.lamps()[1].kind.as_ref().unwrap_err(), &["lights[7]"]);
}

#[test]
fn faces_count_on_through_a_meshs_primitives_and_past_those_that_are_dropped() {
    let mut gltf = Gltf::new(&[TRIANGLE, [[f32::NAN; 3]; 3], TRIANGLE].concat());
    gltf.json["meshes"][0]["primitives"] = json!([gltf.primitive().clone(), gltf.primitive().clone()]);
    let faces: Vec<_> = asset(&gltf).meshes.into_iter().map(|mesh| mesh.faces).collect();
    assert_eq!(faces, [[0, 2], [3, 5]]);
}

#[test]
fn a_flat_node_and_loose_weights_are_drawn_with_a_warning() {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.json["nodes"][0] = json!({"mesh": 0, "name": "pancake", "scale": [2, 1, 0]});
    let model = Folder::new().load_warned("a.glb", gltf.glb(), &["nodes[0] \"pancake\"", "singular"]);
    assert_eq!(areas(&model), [DVec3::Z]);

    let mut gltf = posed();
    gltf.attribute("WEIGHTS_0", &[[3.0, 0.0, 0.0, 0.0], [0.1, 0.1, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]]);
    let model = Folder::new().load_warned(
        "a.glb",
        gltf.glb(),
        &["meshes[0].primitives[0]", "sum to one", "2 vertices"],
    );
    assert_eq!(positions(&model), positions(&posed().load()));
}

#[test]
fn joints_outside_the_scene_keep_their_parents_and_may_not_be_their_own() {
    let mut gltf = posed();
    gltf.json["scenes"][0]["nodes"] = json!([0]);
    assert_eq!(positions(&gltf.load()), positions(&posed().load()));
    gltf.json["nodes"][2]["children"] = json!([1]);
    refused("a.glb", gltf.glb(), &["nodes[", "its own ancestor"]);
}

#[test]
fn a_long_name_is_cut_only_where_objects_could_share_it() {
    let (mut gltf, name) = (Gltf::new(&TRIANGLE), "é".repeat(5000));
    (gltf.json["nodes"], gltf.json["scenes"][0]["nodes"]) =
        (json!([{"mesh": 0}, {"mesh": 0, "name": name}]), json!([0, 1]));
    gltf.json["meshes"][0]["name"] = name.as_str().into();
    assert_eq!(gltf.load().objects, ["é".repeat(128), name]);
}
