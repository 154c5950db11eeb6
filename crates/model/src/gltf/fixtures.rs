//! A glTF file's cameras and lamps. A fault in one is kept with it, and costs nothing until it is used.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::sync::Arc;

use serde_json::Value;

use super::document::{Document, Node, list, name_of};
use crate::asset::TreeDraft;
use crate::{Camera, Lamp, LampKind, Lens};

pub(super) fn cameras(document: &Document, draft: &TreeDraft) -> Vec<Camera> {
    let camera = |(index, json, name, node)| Camera {
        name,
        node,
        lens: lens(json).map_err(|cause| format!("cameras[{index}]: {cause}")),
    };
    carried(document, draft, list(&document.cameras), |node| &node.camera).map(camera).collect()
}

pub(super) fn lamps(document: &Document, draft: &TreeDraft) -> Vec<Lamp> {
    let lamp = |(index, json, name, node): (_, &Value, _, _)| Lamp {
        name,
        node,
        kind: kind(json).map_err(|cause| format!("lights[{index}]: {cause}")),
        color: [0, 1, 2].map(|k| json["color"][k].as_f64().unwrap_or(1.0).clamp(0.0, 1e30) as f32),
        intensity: json["intensity"].as_f64().unwrap_or(1.0).max(0.0),
        range: json["range"].as_f64().filter(|&range| range > 0.0).unwrap_or(f64::INFINITY),
    };
    let lamps = list(&document.extensions["KHR_lights_punctual"]["lights"]);
    carried(document, draft, lamps, |node| &node.extensions["KHR_lights_punctual"]["light"])
        .map(lamp)
        .collect()
}

/// The index, JSON, name and node of each use of one of `items`, in their order. One that is not
/// there is null.
fn carried<'a>(
    document: &Document,
    draft: &'a TreeDraft,
    items: &'a [Value],
    index: fn(&Node) -> &Value,
) -> impl Iterator<Item = (usize, &'a Value, Arc<str>, usize)> {
    let names: Vec<Arc<str>> = items.iter().map(|item| name_of(item).into()).collect();
    let uses = document
        .nodes
        .iter()
        .enumerate()
        .filter_map(|(node, json)| Some((index(json).as_u64()? as usize, node)));
    let mut uses: Vec<_> = uses.collect();
    uses.sort_unstable();
    uses.into_iter().map(move |(index, node)| {
        let name = names.get(index).filter(|name| !name.is_empty()).unwrap_or(&draft.nodes[node].name);
        (index, items.get(index).unwrap_or(&Value::Null), name.clone(), node)
    })
}

const ABSENT: &str = "the file does not have it";

fn lens(json: &Value) -> Result<Lens, &'static str> {
    let kind = json["type"].as_str().unwrap_or_default();
    let number = |name: &str| json[kind][name].as_f64();
    let (near, far) = (number("znear").unwrap_or(f64::NAN), number("zfar").unwrap_or(f64::INFINITY));
    match kind {
        "perspective" => match number("yfov").filter(|&fov| fov > 0.0 && fov < PI) {
            Some(fov) if near > 0.0 && far > near => {
                Ok(Lens::Perspective { fov: fov.to_degrees(), near, far })
            }
            Some(_) => Err("it needs a znear above 0, and any zfar above that"),
            None => Err("it needs a yfov between 0 and pi"),
        },
        "orthographic" => match number("ymag").filter(|&half| half != 0.0) {
            Some(half) if far > near && far.is_finite() => {
                Ok(Lens::Orthographic { height: 2.0 * half.abs(), near, far })
            }
            Some(_) => Err("it needs a znear, and a zfar above that"),
            None => Err("it needs a ymag that is not 0"),
        },
        _ if json.is_null() => Err(ABSENT),
        _ => Err("its type is neither perspective nor orthographic"),
    }
}

fn kind(json: &Value) -> Result<LampKind, &'static str> {
    let outer = json["spot"]["outerConeAngle"].as_f64().unwrap_or(FRAC_PI_4).clamp(0.0, FRAC_PI_2);
    let inner = json["spot"]["innerConeAngle"].as_f64().unwrap_or(0.0).clamp(0.0, outer);
    match json["type"].as_str() {
        Some("directional") => Ok(LampKind::Directional),
        Some("point") => Ok(LampKind::Point),
        Some("spot") => Ok(LampKind::Spot { inner: inner.to_degrees(), outer: outer.to_degrees() }),
        _ if json.is_null() => Err(ABSENT),
        _ => Err("its type is not directional, point or spot"),
    }
}
