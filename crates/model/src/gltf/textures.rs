//! glTF textures: their samplers, their transforms, and the best of the images that each offers.

use std::collections::HashMap;

use glam::Affine2;
use gltf_json::texture::{MagFilter, MinFilter, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use serde_json::Value;

use super::data::Data;
use super::document::{floats, item, plain};
use crate::error::{Fault, Result};
use crate::files::{Finder, Resource};
use crate::input::Input;
use crate::report::Report;
use crate::texture::{Source, Store};
use crate::{Image, Map, Material, Wrap};

/// The extensions whose image is taken before a texture's own, which is then their fallback.
const PREFERRED: [&str; 3] = ["EXT_texture_webp", "KHR_texture_basisu", "MSFT_texture_dds"];

pub(super) struct Textures<'a> {
    data: &'a Data<'a>,
    input: Input<'a>,
    finder: Finder,
    store: Store,
    /// From the document's images to the store's. One that was not found has none.
    images: HashMap<usize, Option<usize>>,
}

impl<'a> Textures<'a> {
    pub(super) fn new(data: &'a Data, input: Input<'a>) -> Self {
        Self { data, input, finder: input.finder(), store: Store::new(input.files), images: HashMap::new() }
    }

    pub(super) fn finish(self, materials: &mut [Material], report: &mut Report) -> Vec<Image> {
        self.store.finish(materials, self.input.path, report)
    }

    /// The map of any kind of `textureInfo`. `None` if that is null, or its image is missing.
    pub(super) fn map(&mut self, info: &Value, report: &mut Report) -> Result<Option<Map>> {
        let document = self.data.document;
        let Some(index) = info["index"].as_u64() else { return Ok(None) };
        let texture = item(&document.textures, index as usize, "textures")?;
        let extensions = plain(&texture.extensions);
        let preferred =
            PREFERRED.iter().filter_map(|name| Some(extensions[name]["source"].as_u64()? as usize));
        // gltf-json marks a texture that has no source with the largest index.
        let own = Some(texture.source.value()).filter(|&source| source != u32::MAX as usize);
        let sources: Vec<_> = preferred.chain(own).collect();
        if sources.is_empty() {
            report.warn(
                self.input.path,
                format_args!("textures[{index}] has no image in a format that is read"),
            );
        }
        let Some(mut map) = self.first_of(&sources, report)?.map(Map::new) else { return Ok(None) };

        if let Some(sampler) = texture.sampler {
            use MinFilter::{Linear, Nearest, NearestMipmapLinear, NearestMipmapNearest};
            let sampler = item(&document.samplers, sampler.value(), "samplers")?;
            map.wrap = [&sampler.wrap_s, &sampler.wrap_t].map(wrap);
            map.nearest = matches!(sampler.mag_filter, Some(Valid(MagFilter::Nearest)));
            map.nearest_minified = matches!(
                sampler.min_filter,
                Some(Valid(Nearest | NearestMipmapNearest | NearestMipmapLinear))
            );
            map.mipmaps = !matches!(sampler.min_filter, Some(Valid(Nearest | Linear)));
        }
        let transform = &info["extensions"]["KHR_texture_transform"];
        let ([angle], [width, height]) =
            (floats(&transform["rotation"], 0.0), floats(&transform["scale"], 1.0));
        let (sin, cos) = libm::sincosf(angle);
        let columns =
            [[cos * width, -sin * width], [sin * height, cos * height], floats(&transform["offset"], 0.0)];
        map.transform = Affine2::from_cols_array_2d(&columns);
        map.uv_set = transform["texCoord"].as_u64().or(info["texCoord"].as_u64()).unwrap_or(0) as usize;
        Ok(Some(map))
    }

    /// The first of these images that is there, with the last to fall back on.
    fn first_of(&mut self, images: &[usize], report: &mut Report) -> Result<Option<usize>> {
        for (k, &index) in images.iter().enumerate() {
            item(&self.data.document.images, index, "images")?;
            if let Some(&known) = self.images.get(&index) {
                if known.is_some() {
                    return Ok(known);
                }
                continue;
            }
            let added = match self.source(index, report) {
                Ok(Source::File(_, path)) => Some(self.store.add_file(path)),
                Ok(source) => Some(self.store.add(source)),
                Err(fault) => {
                    report.warn(self.input.path, format_args!("images[{index}]: {}", fault.detail()));
                    None
                }
            };
            self.images.insert(index, added);
            if let Some(added) = added {
                if let Some(Ok(fallback)) = images[k + 1..].last().map(|&last| self.source(last, report)) {
                    self.store.fall_back(added, fallback);
                }
                return Ok(Some(added));
            }
        }
        Ok(None)
    }

    fn source(&mut self, index: usize, report: &mut Report) -> Result<Source> {
        let json = item(&self.data.document.images, index, "images")?;
        let name = json.name.clone().unwrap_or_else(|| format!("images[{index}]"));
        match (json.buffer_view, &json.uri) {
            (Some(view), _) => {
                let (bytes, range) = self.data.view(view.value())?;
                Ok(Source::Embedded { name, bytes: bytes.clone(), range })
            }
            (None, Some(uri)) => Ok(match Resource::at(uri, self.input.path, &mut self.finder, report)? {
                Resource::File(path) => Source::File(self.input.files.clone(), path),
                Resource::Bytes(bytes) => Source::embedded(name, bytes),
            }),
            (None, None) => Err(Fault::malformed("it has neither a uri nor a bufferView")),
        }
    }
}

fn wrap(mode: &Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
