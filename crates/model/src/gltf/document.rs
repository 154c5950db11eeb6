//! The JSON of a glTF file, and the GLB container around it.

use glam::DVec3;
use gltf_json as json;
use serde::Deserialize;
use serde_json::Value;

use super::extensions;
use super::repair::repaired;
use crate::error::{Fault, Result, printable, quote};
use crate::input::Input;
use crate::text;

/// What a still picture does not need stays plain JSON, so that a fault in it costs nothing until it is used.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub(super) accessors: Vec<json::Accessor>,
    pub(super) animations: Value,
    asset: Option<Value>,
    pub(super) buffers: Vec<json::Buffer>,
    pub(super) buffer_views: Vec<json::buffer::View>,
    pub(super) cameras: Value,
    pub(super) extensions: Value,
    extensions_required: Vec<String>,
    pub(super) extensions_used: Value,
    pub(super) images: Vec<json::Image>,
    pub(super) materials: Vec<json::Material>,
    pub(super) meshes: Vec<json::Mesh>,
    pub(super) nodes: Vec<Node>,
    pub(super) samplers: Vec<json::texture::Sampler>,
    pub(super) scene: Option<usize>,
    pub(super) scenes: Vec<Scene>,
    pub(super) skins: Vec<json::Skin>,
    pub(super) textures: Vec<json::Texture>,
}

/// gltf-json's has an f32 transform, which would lose the place of a model far from zero.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub(super) name: Option<String>,
    pub(super) children: Vec<usize>,
    pub(super) camera: Value,
    pub(super) mesh: Option<usize>,
    pub(super) skin: Option<usize>,
    pub(super) weights: Option<Vec<f32>>,
    pub(super) matrix: Option<[f64; 16]>,
    pub(super) translation: [f64; 3],
    pub(super) rotation: Option<[f64; 4]>,
    pub(super) scale: Option<[f64; 3]>,
    pub(super) extensions: Value,
}

/// gltf-json's refuses a scene with no nodes, which is valid.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    name: Value,
    pub(super) nodes: Vec<usize>,
}

/// What a file asks of its reader. One that asks too much may not fit the schema either.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Demands {
    asset: Option<Value>,
    #[serde(default)]
    extensions_required: Vec<String>,
}

impl Document {
    /// The document, and a GLB's binary chunk.
    pub(super) fn read(input: Input) -> Result<(Self, Option<Vec<u8>>)> {
        let (json, binary) = if input.head(4)? == b"glTF" {
            read_chunks(input)?
        } else {
            (text::read_all(input.open()?)?, None)
        };
        // JSON is UTF-8, but exporters pad it with NULs and write names in their own code page.
        let json = String::from_utf8_lossy(&json);
        let json = repaired(json.trim_start_matches('\u{feff}').trim_end_matches(|c| c <= ' '));
        let invalid = |error: serde_json::Error| {
            Fault::malformed(format!("its JSON is not valid glTF: {}", printable(&error.to_string(), 200)))
        };
        let mut document: Self = serde_json::from_str(&json).or_else(|error| {
            serde_json::from_str::<Demands>(&json).map_err(invalid)?.check()?;
            Err(invalid(error))
        })?;
        let extensions_required = std::mem::take(&mut document.extensions_required);
        Demands { asset: document.asset.take(), extensions_required }.check()?;
        Ok((document, binary))
    }

    /// What `CESIUM_RTC` adds to every position.
    pub(super) fn center(&self) -> DVec3 {
        [0, 1, 2].map(|k| self.extensions["CESIUM_RTC"]["center"][k].as_f64().unwrap_or(0.0)).into()
    }

    pub(super) fn scene_names(&self) -> Vec<String> {
        self.scenes.iter().map(|scene| scene.name.as_str().unwrap_or_default().into()).collect()
    }

    pub(super) fn variant_names(&self) -> Vec<String> {
        let variants = list(&self.extensions["KHR_materials_variants"]["variants"]);
        variants.iter().map(|variant| name_of(variant).into()).collect()
    }
}

impl Demands {
    fn check(self) -> Result<()> {
        let Some(asset) = self.asset else {
            return Err(Fault::unsupported(
                "this JSON has no \"asset\", so it is not glTF; give the model's file",
            ));
        };
        let version = asset["version"].as_str().map_or_else(|| asset["version"].to_string(), str::to_owned);
        if version.split('.').next() != Some("2") {
            return Err(other_version(&version));
        }
        let lacking = self.extensions_required.iter().filter(|name| !extensions::is_read(name));
        let lacking: Vec<_> = lacking.take(8).map(quote).collect();
        if lacking.is_empty() {
            return Ok(());
        }
        let names = lacking.join(" and ");
        Err(Fault::unsupported(format!(
            "it requires {names}, which is not supported; export it without that"
        )))
    }
}

fn other_version(version: &str) -> Fault {
    Fault::unsupported(format!("its glTF version is {}; export it as glTF 2.0", quote(version)))
}

fn read_chunks(input: Input) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    let mut file = input.open()?;
    let length = file.length();
    let mut take = |count: u64, what: &str| {
        if count > file.left() {
            let (offset, left) = (length - file.left(), file.left());
            return Err(Fault::malformed(format!(
                "byte {offset}: {what} takes {count} bytes, but {left} are left"
            )));
        }
        Ok((file.read_bytes(count)?, file.left()))
    };
    let word =
        |bytes: &[u8], k: usize| bytes.as_chunks().0.get(k).map_or(0, |word| u32::from_le_bytes(*word));

    let (header, _) = take(20, "the header")?;
    if word(&header, 1) != 2 {
        return Err(other_version(&word(&header, 1).to_string()));
    }
    if !header.ends_with(b"JSON") {
        return Err(Fault::malformed("byte 16: the first chunk is not JSON"));
    }
    let (json, left) = take(word(&header, 3).into(), "the JSON chunk")?;
    if left < 8 {
        return Ok((json, None));
    }
    let (header, _) = take(8, "a chunk's header")?;
    let binary =
        header.ends_with(b"BIN\0").then(|| take(word(&header, 0).into(), "the binary chunk")).transpose()?;
    Ok((json, binary.map(|(bytes, _)| bytes)))
}

/// An item of one of the document's lists, which is called `name`.
pub(super) fn item<'a, T>(list: &'a [T], index: usize, name: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| {
        Fault::malformed(format!("{name}[{index}] is out of range, as there are {}", list.len()))
    })
}

/// The items of plain JSON; none if it is not a list.
pub(super) fn list(json: &Value) -> &[Value] {
    json.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn name_of(json: &Value) -> &str {
    json["name"].as_str().unwrap_or_default()
}

/// Part of the schema as plain JSON. Extensions then read alike on every kind of texture, and
/// whichever of gltf-json's features another crate in the build turns on.
pub(super) fn plain(part: &impl serde::Serialize) -> Value {
    serde_json::to_value(part).unwrap_or_default()
}

/// A value that is one of those which the specification lists for `name`.
pub(super) fn valid<T: Copy>(value: &json::validation::Checked<T>, name: &str) -> Result<T> {
    match value {
        json::validation::Checked::Valid(value) => Ok(*value),
        json::validation::Checked::Invalid => {
            Err(Fault::malformed(format!("its {name} is not one of glTF's")))
        }
    }
}

/// The meshopt extension among a buffer's or a view's, under either name.
pub(super) fn meshopt_of(extensions: &Option<impl serde::Serialize>) -> Option<Value> {
    let mut extensions = plain(extensions.as_ref()?);
    let names = ["KHR_meshopt_compression", "EXT_meshopt_compression"];
    names.iter().find_map(|name| extensions.get_mut(name).map(Value::take))
}

/// A number, or an array of them, with `default` for each that is absent.
pub(super) fn floats<const N: usize>(value: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|k| value.get(k).unwrap_or(value).as_f64().map_or(default, |x| finite(x as f32)))
}

pub(super) fn finite(value: f32) -> f32 {
    if value.is_finite() { value } else { 0.0 }
}
