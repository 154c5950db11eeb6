//! glTF geometry and containers.

use std::f32::consts::FRAC_1_SQRT_2;

use nearplane_model::glam::{DVec3, Vec3};
use nearplane_model::{Error, Format, Topology};
use serde_json::{Value, json};

use crate::gltf_builder::*;
use crate::support::*;

#[test]
fn buffers_may_be_in_a_chunk_a_data_uri_or_a_file() {
    let gltf = Gltf::new(&TRIANGLE);
    let folder = Folder::new().with("my data.bin", &gltf.bytes);
    let beside = folder.load("a.gltf", format!("\u{feff}{}", gltf.text(Some("my%20data.bin"))));
    assert_eq!(beside.files, [folder.path("a.gltf"), folder.path("my data.bin")]);
    for model in [beside, load("a", gltf.glb()), load("a.glb", gltf.text(Some(&data_uri(&gltf.bytes))))] {
        assert_eq!((model.format, positions(&model)), (Some(Format::Gltf), TRIANGLE.to_vec()));
    }
}

#[test]
fn transforms_compose_down_the_tree() {
    let mut gltf = Gltf::new(&TRIANGLE);
    let quarter_turn = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];
    gltf.json["meshes"][0]["name"] = "shared".into();
    gltf.json["nodes"] = json!([
        {"children": [1, 2], "translation": [10, 0, 0], "rotation": quarter_turn, "scale": [2, 1, 1]},
        {"mesh": 0, "name": "first"},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 5, 1]},
        {"mesh": 0, "name": "in no scene"},
    ]);
    let model = gltf.load();
    assert_eq!(model.objects, ["first", "shared"]);
    let expected = [[10, 0, 0], [10, 2, 0], [9, 0, 0], [10, 2, 5], [10, 4, 5], [9, 2, 5]];
    positions(&model)
        .into_iter()
        .zip(expected)
        .for_each(|(actual, wanted)| assert_near(actual, wanted.map(|x| x as f32)));
}

#[test]
fn a_mirror_keeps_the_front_in_front() {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.attribute("NORMAL", &[[0.6, 0.0, 0.8]; 3]);
    gltf.attribute("TANGENT", &[[1.0, 0.0, 0.0, 1.0]; 3]);
    gltf.json["nodes"][0]["scale"] = json!([-2, 1, 1]);
    let model = gltf.load();
    assert_eq!(areas(&model), [DVec3::Z]);
    assert_near(model.meshes[0].normals[0], Vec3::new(-0.3, 0.0, 0.8).normalize().into());
    assert_eq!(model.meshes[0].tangents[0], [-1.0, 0.0, 0.0, -1.0]);
}

#[test]
fn a_node_far_from_zero_keeps_its_detail() {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.json["nodes"][0]["translation"] = json!([64_000_000.25, 0, 0]);
    let expected = [DVec3::new(64_000_000.25, 0.0, 0.0), DVec3::new(64_000_001.25, 1.0, 0.0)];
    assert_eq!(gltf.load().bounds(), Some(expected));
}

#[test]
fn every_mode() {
    let modes: [(Topology, &[u8]); 7] = [
        (Topology::Points, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3]),
        (Topology::Triangles, &[0, 1, 2]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2]),
        (Topology::Triangles, &[1, 2, 0, 2, 3, 0]),
    ];
    let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    for (mode, (topology, order)) in modes.into_iter().enumerate() {
        let mut gltf = Gltf::new(&points);
        gltf.primitive()["mode"] = mode.into();
        let model = gltf.load();
        let expected: Vec<_> = order.iter().map(|&k| points[usize::from(k)]).collect();
        assert_eq!((model.meshes[0].topology, positions(&model)), (topology, expected));
    }
}

#[test]
fn missing_normals_are_flat() {
    let mut gltf = Gltf::new(&[
        [9.0; 3],
        [0.0; 3],
        [0.0, 1.0, 0.0],
        [-4.0, 0.0, -1.0],
        [4.0, 0.0, -1.0],
        [9.0; 3],
        [9.0; 3],
    ]);
    gltf.indices(&[1, 2, 3, 2, 1, 4]);
    let model = gltf.load();
    for (k, normal) in corners(&model.meshes[0], &model.meshes[0].normals).into_iter().enumerate() {
        assert_near(normal, Vec3::new(if k < 3 { -1.0 } else { 1.0 }, 0.0, 4.0).normalize().into());
    }
}

#[test]
fn quantised_and_interleaved_attributes() {
    let mut gltf = Gltf::new(&TRIANGLE);
    let interleaved = [[0, 0, 0, 0, 255, 51, 0, 0], [0x80, 0, 0, 0, 0, 0, 0, 0], [0, 127, 0, 0, 0, 0, 0, 0]];
    let (position, color) =
        (gltf.accessor(&interleaved.concat(), 5120, "VEC3", 3), gltf.accessor(&[], 5121, "VEC3", 3));
    gltf.json["bufferViews"][1]["byteStride"] = 8.into();
    gltf.json["accessors"][color]["bufferView"] = 1.into();
    gltf.json["accessors"][color]["byteOffset"] = 4.into();
    gltf.json["accessors"][color]["normalized"] = true.into();
    gltf.primitive()["attributes"] = json!({"POSITION": position, "COLOR_0": color});
    let model = gltf.load();
    assert_eq!(positions(&model), [[0.0; 3], [-128.0, 0.0, 0.0], [0.0, 127.0, 0.0]]);
    assert_eq!(model.meshes[0].colors[0], [1.0, 0.2, 0.0, 1.0]);
}

/// A triangle with a sparse morph target, skinned to one joint or the other.
pub(crate) fn posed() -> Gltf {
    let mut gltf = Gltf::new(&TRIANGLE);
    let target = gltf.floats(&[[0.0, 4.0, 0.0]]);
    let numbers = gltf.view(&[2]);
    gltf.json["accessors"][target] = json!({"componentType": 5126, "type": "VEC3", "count": 3, "sparse": {
        "count": 1, "indices": {"bufferView": numbers, "componentType": 5121}, "values": {"bufferView": target},
    }});
    gltf.primitive()["targets"] = json!([{"POSITION": target}]);
    gltf.json["meshes"][0]["weights"] = json!([0.5]);

    gltf.primitive()["attributes"]["JOINTS_0"] =
        gltf.accessor(&[0, 1, 0, 0].repeat(3), 5121, "VEC4", 3).into();
    gltf.attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]]);
    let lowered = |z: f32| [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -z, 1.0];
    gltf.json["skins"] =
        json!([{"joints": [1, 2], "inverseBindMatrices": gltf.floats(&[lowered(1.0), lowered(3.0)])}]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    gltf.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "translation": [50, 0, 0]},
        {"translation": [0, 0, 1], "children": [2]},
        {"translation": [0, 0, 8]},
    ]);
    gltf
}

#[test]
fn morphs_and_skins_take_their_default_pose() {
    assert_eq!(positions(&posed().load()), [[0.0, 0.0, 0.0], [1.0, 0.0, 3.0], [0.0, 3.0, 6.0]]);
}

#[test]
fn gpu_instances() {
    let mut gltf = Gltf::new(&TRIANGLE);
    let translations = gltf.floats(&[[0.0, 0.0, 1.0], [0.0, 0.0, 2.0]]);
    gltf.json["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
    gltf.json["nodes"][0]["scale"] = json!([1, 1, 3]);
    gltf.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": translations}}});
    assert_eq!(
        positions(&gltf.load()).iter().map(|[.., z]| *z).collect::<Vec<_>>(),
        [3.0, 3.0, 3.0, 6.0, 6.0, 6.0]
    );
}

#[track_caller]
fn refused_with(change: impl FnOnce(&mut Value), words: &[&str]) -> Error {
    let mut gltf = Gltf::new(&TRIANGLE);
    change(&mut gltf.json);
    refused("a.glb", gltf.glb(), words)
}

#[test]
fn faults_name_their_part() {
    let unknown = "ACME_squeeze";
    refused_with(|json| json["extensionsRequired"] = json!([unknown]), &[unknown]);
    refused_with(|json| json["asset"]["version"] = "1.0".into(), &["\"1.0\"", "2.0"]);
    refused_with(
        |json| json["accessors"][0]["count"] = u64::MAX.into(),
        &["accessors[0]", "bufferViews[0] has 36"],
    );
    refused_with(|json| json["accessors"][0]["type"] = "VEC2".into(), &["accessors[0]", "2 components"]);
    refused_with(
        |json| json["bufferViews"][0]["byteOffset"] = 4.into(),
        &["bufferViews[0]: it ends at byte 40 of 36"],
    );
    refused_with(|json| json["nodes"][0]["mesh"] = 3.into(), &["nodes[0]", "meshes[3] is out of range"]);
    refused_with(|json| json["nodes"][0]["children"] = json!([0]), &["its own ancestor"]);
    refused_with(|json| json["nodes"][0] = json!({}), &["nothing to draw"]);

    let mut gltf = Gltf::new(&TRIANGLE);
    refused("a.gltf", gltf.text(Some("lost.bin")), &["buffers[0]", "\"lost.bin\" was not found"]);
    refused("a.gltf", gltf.text(Some("https://example.invalid/a.bin")), &["not fetched"]);
    refused("a.gltf", &gltf.text(None)[..40], &["line 1 column 40"]);
    refused("a.glb", gltf.glb().split_last().unwrap().1, &["the binary chunk takes 36 bytes, but 35"]);
    gltf.indices(&[0, 1, 3]);
    refused("a.glb", gltf.glb(), &["meshes[0].primitives[0]", "index 3 is out of range"]);
}

#[test]
fn trees_that_are_too_deep_or_too_wide_are_refused() {
    let chain = |levels: usize, branches: usize| -> Value {
        (1..levels).map(|k| json!({"children": vec![k; branches]})).chain([json!({"mesh": 0})]).collect()
    };
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.json["nodes"] = chain(10_000, 1);
    assert_eq!(positions(&gltf.load()), TRIANGLE);
    assert!(matches!(
        refused_with(|json| json["nodes"] = chain(10_001, 1), &["levels"]),
        Error::TooLarge { .. }
    ));
    assert!(matches!(refused_with(|json| json["nodes"] = chain(60, 2), &["nodes"]), Error::TooLarge { .. }));
}
