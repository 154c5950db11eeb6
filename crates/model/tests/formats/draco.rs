//! Draco, in glTF and bare.

use nearplane_model::{Format, Topology};
use serde_json::json;

use crate::gltf_builder::*;
use crate::support::*;

/// A sequential Draco stream of [`TRIANGLE`] with no entropy coding; a point cloud if it has no faces.
/// Attribute 7 is the positions, 8 is colours in bytes, and 9 is joints.
pub(crate) fn draco(faces: &[[u8; 3]]) -> Vec<u8> {
    let head = match faces.len() as u8 {
        0 => vec![2, 3, 0, 0, 0, 0, 3, 0, 0, 0],
        count => [&[2, 2, 1, 0, 0, 0, count, 3, 1], faces.as_flattened()].concat(),
    };
    // Each has its meaning, type, components, whether it is normalised, and id. Then each has its decoder.
    let attributes = [1, 3, 0, 9, 3, 0, 7, 2, 2, 3, 1, 8, 4, 2, 4, 0, 9, 0, 0, 0];
    let positions: Vec<u8> = TRIANGLE.as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect();
    let (colors, joints) = ([255, 0, 0, 0, 51, 0, 0, 0, 255], [[0; 4], [1, 0, 0, 0], [0; 4]]);
    [b"DRACO", &head[..], &attributes, &positions, &colors, joints.as_flattened()].concat()
}

fn wrapped(stream: &[u8]) -> Gltf {
    let mut gltf = Gltf::new(&[[9.0; 3]; 3]);
    gltf.json["accessors"] = json!([
        {"type": "VEC3", "componentType": 5126, "count": 3},
        {"type": "VEC3", "componentType": 5121, "count": 3, "normalized": true},
        {"type": "VEC4", "componentType": 5121, "count": 3},
    ]);
    let draco =
        json!({"bufferView": gltf.view(stream), "attributes": {"POSITION": 7, "COLOR_0": 8, "JOINTS_0": 9}});
    *gltf.primitive() = json!({
        "attributes": {"POSITION": 0, "COLOR_0": 1, "JOINTS_0": 2},
        "extensions": {"KHR_draco_mesh_compression": draco},
    });
    gltf
}

pub(crate) fn with_draco() -> Gltf {
    wrapped(&draco(&[[0, 1, 2]]))
}

#[test]
fn draco_meshes_and_points_whether_required_or_not() {
    let mut gltf = with_draco();
    for required in [json!([]), json!(["KHR_draco_mesh_compression"])] {
        gltf.json["extensionsRequired"] = required;
        let model = gltf.load();
        assert_eq!(positions(&model), TRIANGLE);
        assert_eq!(
            model.meshes[0].colors,
            [[1.0, 0.0, 0.0, 1.0], [0.0, 0.2, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]
        );
    }
    let cloud = wrapped(&draco(&[])).load();
    assert_eq!((cloud.count(Topology::Points), positions(&cloud)), (3, TRIANGLE.into()));
}

#[test]
fn draco_joints_go_with_plain_weights_and_morphs() {
    let mut gltf = with_draco();
    gltf.attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 3]);
    gltf.primitive()["targets"] = json!([{"POSITION": gltf.floats(&[[0.0; 3], [0.0; 3], [0.0, 2.0, 0.0]])}]);
    gltf.json["nodes"] = json!([{"mesh": 0, "skin": 0, "weights": [0.5]}, {}, {"translation": [4, 0, 0]}]);
    gltf.json["skins"] = json!([{"joints": [1, 2]}]);
    assert_eq!(positions(&gltf.load()), [[0.0; 3], [5.0, 0.0, 0.0], [0.0, 2.0, 0.0]]);
}

#[test]
fn a_bare_draco_file() {
    let model = load("a.drc", draco(&[[0, 1, 2]]));
    assert_eq!((model.format, positions(&model)), (Some(Format::Draco), TRIANGLE.into()));
    // sRGB 0.2.
    assert_near(model.meshes[0].colors[1], [0.0, 0.033_105, 0.0, 1.0]);
    assert_eq!(load("a.drc", draco(&[])).count(Topology::Points), 3);
    refused("a.drc", draco(&[[0, 1, 3]]), &["Draco"]);
}

#[test]
fn damaged_draco_is_refused_unless_there_is_a_plain_copy() {
    let mut gltf = wrapped(&draco(&[[0, 1, 2]])[..40]);
    refused("a.glb", gltf.glb(), &["meshes[0].primitives[0]", "Draco data cannot be decoded"]);
    gltf.primitive()["attributes"] = json!({"POSITION": gltf.floats(&TRIANGLE)});
    assert_eq!(positions(&Folder::new().load_warned("a.glb", gltf.glb(), &["plain copy"])), TRIANGLE);
}
