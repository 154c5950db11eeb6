//! meshopt. Each stream is what meshoptimizer's own encoder made of the values that a test expects.

use base64::Engine;
use nearplane_model::Error;
use serde_json::json;

use crate::gltf_builder::*;
use crate::support::*;

/// [`position`] of 0 to 39, in both versions.
const POSITIONS: [&str; 2] = [
    "oAAALwD//4CAQEBAQCAgICAgICAgEBAQEBAQEBAQEBAQEBAQ+IiIiAAAAAAQETgAgAB8gAAAAAAAFTPzz8//gH+AgP\
    +Af4CA/z88/POAf4CA/4B/gID/gPPPAAB/gID/gH8VMmPJj35/fn9+JjyY8n9+f35jyQAAf34fAFhYWFhYWFhYWFhY\
    WFhYWFhYWFhYWFhYWFhYWFhYWFj//wAAWFhYWFhYWFgVKq6q6gQErqrqrgQEBKuqAAAEAAAAAAAAAAAAAAAAAAAAAA\
    AAAAAAAAAAAAAAAAAAAACAPw==",
    "oWhppwECAQ8fGg//+Pj0xPTEoGAQMBj4HPJi4mLyYuJiPB7d3QAAfgMHAxUBUQVEFRBUQVEFAAAAut3+/f39A/79/f\
    0D/m63/f39A/79/f0D/v3bAP39A/79/QBYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFgVKqqq\
    qqqqqqqqqgAAAAAAAAAAAAAAAAAAAAAAAAAAAIA/YiIB",
];

fn position(k: u32) -> [f32; 3] {
    [k as f32 / 4.0, (k * k * k % 7) as f32, f32::from_bits(0x3f80_0000 + 300 * k)]
}

const CORNERS: [u32; 30] =
    [0, 1, 2, 2, 1, 3, 0, 2, 4, 4, 2, 3, 5, 6, 7, 30, 20, 10, 10, 20, 11, 11, 20, 12, 3, 7, 8, 0, 1, 2];
const TRIANGLES: &str = "4fAQIBHw/x4e/v7/PBMTpgAAdodWZ3iphmWJaJgBaQAA";
const SEQUENCE: &str = "0QAEBAACCAoICAAGBAgEBFwmJgAoIgAkHiIQBB4EBAAAAAA=";

/// Adds an accessor of a compressed view, whose fallback buffer is not there.
fn add(
    gltf: &mut Gltf,
    data: &str,
    (component, kind, stride): (u32, &str, usize),
    mode: &str,
    filter: &str,
) -> usize {
    let data = base64::engine::general_purpose::STANDARD.decode(data).unwrap();
    let (count, name) = match mode {
        "ATTRIBUTES" => (40, "KHR_meshopt_compression"),
        _ => (30, "EXT_meshopt_compression"),
    };
    let index = gltf.accessor(&data, component, kind, count);
    gltf.json["accessors"][index]["normalized"] = (component != 5126).into();
    let view = &mut gltf.json["bufferViews"][index];
    let packed = json!({
        "buffer": 0, "byteOffset": view["byteOffset"], "byteLength": data.len(),
        "count": count, "byteStride": stride, "mode": mode, "filter": filter,
    });
    *view = json!({"buffer": 1, "byteLength": count * stride, "extensions": {name: packed}});
    view["byteStride"] = json!((stride > 2).then_some(stride));
    index
}

fn mesh(positions: &str, indices: &str, mode: &str) -> Gltf {
    let mut gltf = Gltf::new(&TRIANGLE);
    let positions = add(&mut gltf, positions, (5126, "VEC3", 12), "ATTRIBUTES", "NONE");
    let indices = add(&mut gltf, indices, (5123, "SCALAR", 2), mode, "NONE");
    *gltf.primitive() = json!({"attributes": {"POSITION": positions}, "indices": indices});
    gltf
}

#[test]
fn every_mode_and_version() {
    let mut corners = CORNERS.map(position);
    assert_eq!(positions(&mesh(POSITIONS[0], SEQUENCE, "INDICES").load()), corners);
    // The encoder may start a triangle at any corner.
    corners[24..27].rotate_right(1);
    assert_eq!(positions(&mesh(POSITIONS[1], TRIANGLES, "TRIANGLES").load()), corners);
}

/// A mesh with one more attribute, which is the same at every vertex.
fn filtered(name: &str, data: &str, kind: (u32, &str, usize), filter: &str) -> Gltf {
    let mut gltf = mesh(POSITIONS[1], TRIANGLES, "TRIANGLES");
    gltf.primitive()["attributes"][name] = add(&mut gltf, data, kind, "ATTRIBUTES", filter).into();
    gltf
}

pub(crate) fn sample() -> Gltf {
    filtered("NORMAL", "oaqqAAAAAAAAAAAAAAAAAAD/fyRJ/38AAAAA", (5122, "VEC3", 8), "OCTAHEDRAL")
}

#[test]
fn every_filter() {
    assert_near(sample().load().meshes[0].normals[0], [0.6, 0.0, -0.8]);
    let turn = filtered("COLOR_0", "oaqqAAAAAAAAAAAAAAAAAAAAAJxsAAD/fwAA", (5122, "VEC4", 8), "QUATERNION");
    assert_near(turn.load().meshes[0].colors[0], [0.0, 0.6, 0.0, 0.8]);
    let color = filtered("COLOR_0", "oaoAAAAAAAAAAAAAAAAAAAAAAAAAgDO0/wA=", (5121, "VEC4", 4), "COLOR");
    // Its luma of 128 and green of -76 lose a step of the 51 that was given.
    assert_near(color.load().meshes[0].colors[0], [1.0, 52.0 / 255.0, 0.6, 1.0]);
    let floats =
        filtered("TEXCOORD_0", "oaqqAAAAAAAAAAAAAAAAAABgAAD5AND/+QAA", (5126, "VEC2", 8), "EXPONENTIAL");
    assert_eq!(floats.load().meshes[0].uvs[0][0], [0.75, -96.0]);
}

#[test]
fn data_that_is_damaged_or_claims_too_much_is_refused() {
    let with = |name: &str, value: u64| {
        let mut gltf = sample();
        gltf.json["bufferViews"][1]["extensions"]["KHR_meshopt_compression"][name] = value.into();
        gltf.glb()
    };
    refused("a.glb", with("byteLength", 99), &["bufferViews[1]", "meshopt data cannot be decoded"]);
    assert!(matches!(refused("a.glb", with("count", 1 << 30), &["128 MiB"]), Error::TooLarge { .. }));
}
