//! glTF as loose writers give it, and primitives that have no data.

use nearplane_model::glam::DVec3;
use serde_json::{Value, json};

use crate::gltf_builder::*;
use crate::support::*;
use crate::{gltf, gltf_materials};

fn as_text(gltf: &Gltf) -> String {
    gltf.text(Some(&data_uri(&gltf.bytes)))
}

/// Writes every number with a point or an exponent, and gives every object null members.
fn loosely(json: &Value, spelling: &str) -> String {
    match json {
        Value::Number(number) if number.is_u64() => format!("{number}{spelling}"),
        Value::Array(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(|item| loosely(item, spelling))).join(","))
        }
        Value::Object(members) => {
            let given =
                members.iter().map(|(name, value)| format!("{}: {},", json!(name), loosely(value, spelling)));
            let given: String = given.collect();
            format!(
                "{{\"children\":null,\n\"matrix\" : null, {given} \"byteOffset\":null,\"extensions\":null }}"
            )
        }
        _ => json.to_string(),
    }
}

#[test]
fn whole_numbers_with_a_point_and_nulls_read_as_a_clean_file() {
    for mut gltf in [gltf::posed(), gltf_materials::with_every_map()] {
        gltf.json["nodes"][0]["name"] = "\"a\":null, 4.0 \\".into();
        let (clean, json) = (gltf.load(), serde_json::from_str(&as_text(&gltf)).unwrap());
        for spelling in [".0", ".000", "e0", ".0E+00"] {
            let model = load("a.gltf", loosely(&json, spelling));
            assert_eq!((looks(&model), model.objects), (looks(&clean), clean.objects.clone()));
        }
    }
}

#[test]
fn a_fraction_for_an_integer_is_refused_at_its_own_line() {
    let text = as_text(&Gltf::new(&TRIANGLE)).replace("\"count\":3", "\"a\":\nnull,\n\"count\":3.5");
    refused("a.gltf", text, &["3.5", "line 3"]);
}

#[test]
fn a_cesium_centre_is_added() {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.json["extensionsRequired"] = json!(["CESIUM_RTC"]);
    gltf.json["extensions"] = json!({"CESIUM_RTC": {"center": [4e5, 5_000_000.25, -7]}});
    let corner = DVec3::new(4e5, 5_000_000.25, -7.0);
    assert_eq!(gltf.load().bounds(), Some([corner, corner + DVec3::new(1.0, 1.0, 0.0)]));
}

#[test]
fn a_primitive_without_data_is_never_passed_over() {
    let beside_a_good_one = |primitive: Value| {
        let mut gltf = Gltf::new(&TRIANGLE);
        let blank =
            |kind: &str, component: u32| json!({"type": kind, "componentType": component, "count": 3});
        gltf.json["accessors"].as_array_mut().unwrap().extend([blank("VEC3", 5126), blank("SCALAR", 5121)]);
        gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);
        gltf.glb()
    };
    for (primitive, cause) in [
        (json!({"attributes": {"POSITION": 1}}), "positions have no data"),
        (json!({"attributes": {"POSITION": 0}, "indices": 2}), "indices have no data"),
        (json!({"attributes": {"POSITION": 1}, "extensions": {"ACME_squeeze": {}}}), "\"ACME_squeeze\""),
        (json!({"attributes": {}, "extensions": {"ACME_squeeze": {}}}), "\"ACME_squeeze\""),
    ] {
        refused("a.glb", beside_a_good_one(primitive), &["meshes[0].primitives[1]", cause]);
    }
    let bare = beside_a_good_one(json!({"attributes": {"NORMAL": 0}}));
    Folder::new().load_warned("a.glb", bare, &["primitives[1]", "no POSITION"]);
}
