//! The JSON of a glTF file, and the GLB container around it.

use std::io::Read;
use std::path::Path;

use gltf_json as json;
use serde::Deserialize;
use serde_json::Value;

use crate::error::{Fault, Result, printable, quote};
use crate::{files, limits, text};

/// The extensions that a file may require.
const EXTENSIONS: [&str; 8] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// The parts that a still picture needs, so that a fault in an animation or a camera costs nothing.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub(super) accessors: Vec<json::Accessor>,
    pub(super) buffers: Vec<json::Buffer>,
    pub(super) buffer_views: Vec<json::buffer::View>,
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
    pub(super) nodes: Vec<usize>,
}

/// Read first, as a file that we cannot read may not fit the schema either.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Demands {
    asset: Option<Value>,
    #[serde(default)]
    extensions_required: Vec<String>,
}

impl Document {
    /// The document, and a GLB's binary chunk.
    pub(super) fn read(path: &Path) -> Result<(Self, Option<Vec<u8>>)> {
        let (json, binary) = if files::read(path, 4)? == b"glTF" {
            read_chunks(path)?
        } else {
            (text::read_all(files::open(path)?)?, None)
        };
        // JSON is UTF-8, but exporters pad it with NULs and write names in their own code page.
        let json = String::from_utf8_lossy(&json);
        let json = json.trim_start_matches('\u{feff}').trim_end_matches(|c| c <= ' ');
        let invalid = |error: serde_json::Error| {
            Fault::malformed(format!("its JSON is not valid glTF: {}", printable(&error.to_string(), 200)))
        };
        serde_json::from_str::<Demands>(json).map_err(invalid)?.check()?;
        Ok((serde_json::from_str(json).map_err(invalid)?, binary))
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
        let lacking = self.extensions_required.iter().filter(|name| !EXTENSIONS.contains(&name.as_str()));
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

fn read_chunks(path: &Path) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    let mut file = files::open(path)?;
    let length = file.limit();
    let mut take = |count: u64, what: &str| {
        if count > file.limit() {
            let (offset, left) = (length - file.limit(), file.limit());
            return Err(Fault::malformed(format!(
                "byte {offset}: {what} takes {count} bytes, but {left} are left"
            )));
        }
        let mut bytes = limits::room_for(count as usize)?;
        file.by_ref().take(count).read_to_end(&mut bytes)?;
        Ok((bytes, file.limit()))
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

/// A value that is one of those which the specification lists for `name`.
pub(super) fn valid<T: Copy>(value: &json::validation::Checked<T>, name: &str) -> Result<T> {
    match value {
        json::validation::Checked::Valid(value) => Ok(*value),
        json::validation::Checked::Invalid => {
            Err(Fault::malformed(format!("its {name} is not one of glTF's")))
        }
    }
}
