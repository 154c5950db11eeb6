//! A glTF file's animations. A channel that is at fault is left out, and costs nothing else.

use std::path::Path;

use serde_json::Value;

use super::decoded::Decoded;
use super::document::{item, list, name_of};
use crate::Clip;
use crate::asset::{Channel, Interpolation, Property};
use crate::error::{Fault, Result, quote};
use crate::report::Report;

pub(super) fn clips(decoded: &mut Decoded, file: &Path) -> Vec<Clip> {
    let animations = list(&decoded.data.document.animations).iter().enumerate();
    let clip = |(index, animation): (usize, &Value)| {
        let (mut channels, mut report) = (Vec::new(), Report::default());
        for (k, json) in list(&animation["channels"]).iter().enumerate() {
            match channel(json, list(&animation["samplers"]), decoded) {
                Ok(channel) => channels.extend(channel),
                Err(fault) => report.warn(
                    file,
                    format_args!("animations[{index}].channels[{k}] is left out: {}", fault.detail()),
                ),
            }
        }
        Clip::new(name_of(animation).into(), channels, report.finish().0)
    };
    animations.map(clip).collect()
}

/// `None` for one with no target, which the specification says to ignore.
fn channel(json: &Value, samplers: &[Value], decoded: &mut Decoded) -> Result<Option<Channel>> {
    let Some((node, property)) = target(&json["target"])? else { return Ok(None) };
    item(&decoded.data.document.nodes, node, "nodes")?;
    let index = |value: &Value, name: &str| {
        value[name]
            .as_u64()
            .map(|index| index as usize)
            .ok_or_else(|| Fault::malformed(format!("it has no {name}")))
    };
    let sampler = item(samplers, index(json, "sampler")?, "samplers")?;
    let (times, values) = (decoded.keys(index(sampler, "input")?)?, decoded.keys(index(sampler, "output")?)?);
    let (interpolation, rows_in_key) = match sampler["interpolation"].as_str().unwrap_or("LINEAR") {
        "STEP" => (Interpolation::Step, 1),
        "LINEAR" => (Interpolation::Linear, 1),
        "CUBICSPLINE" => (Interpolation::Cubic, 3),
        other => {
            return Err(Fault::malformed(format!("its interpolation {} is not one of glTF's", quote(other))));
        }
    };

    let (rows, held) = (times.values.len() * rows_in_key, values.values.len());
    let width = match property {
        Property::Translation | Property::Scale => 3,
        Property::Rotation => 4,
        Property::Visible => 1,
        Property::Weights => (held / rows.max(1)).max(1),
    };
    let fault = match () {
        () if rows == 0 => "it has no keys".into(),
        () if times.width != 1 => "its times are not scalars".into(),
        () if !times.finite || !values.finite => "one of its keys is not finite".into(),
        () if !times.rising => "its times are out of order".into(),
        () if held < rows * width || (values.width != width && property != Property::Weights) => {
            format!("it has {held} numbers in rows of {} for {} keys", values.width, times.values.len())
        }
        () => {
            return Ok(Some(Channel {
                node,
                property,
                interpolation,
                times: times.values,
                values: values.values,
                width,
            }));
        }
    };
    Err(Fault::malformed(fault))
}

/// The node and the property, also where `KHR_animation_pointer` names them.
fn target(json: &Value) -> Result<Option<(usize, Property)>> {
    let pointer = json["extensions"]["KHR_animation_pointer"]["pointer"].as_str();
    let (node, path) = match (pointer, json["node"].as_u64()) {
        (Some(pointer), _) => {
            let (node, path) =
                pointer.strip_prefix("/nodes/").and_then(|rest| rest.split_once('/')).unwrap_or_default();
            (node.parse().ok(), path)
        }
        (None, Some(node)) => (Some(node as usize), json["path"].as_str().unwrap_or_default()),
        (None, None) => return Ok(None),
    };
    let property = match path {
        "translation" => Some(Property::Translation),
        "rotation" => Some(Property::Rotation),
        "scale" => Some(Property::Scale),
        "weights" => Some(Property::Weights),
        "extensions/KHR_node_visibility/visible" => Some(Property::Visible),
        _ => None,
    };
    let unknown = || Fault::unsupported(format!("{} is not animated", quote(pointer.unwrap_or(path))));
    node.zip(property).map(Some).ok_or_else(unknown)
}
