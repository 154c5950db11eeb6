//! glTF materials, with their textures, samplers and extensions.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::Affine2;
use gltf_json::material::AlphaMode as JsonAlphaMode;
use gltf_json::texture::{MagFilter, MinFilter, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use serde_json::Value;

use super::data::{Data, Resource};
use super::document::{item, plain, valid};
use crate::color::unit;
use crate::error::{Fault, Result};
use crate::files::Finder;
use crate::input::Input;
use crate::report::Report;
use crate::texture::{Source, Store};
use crate::{AlphaMode, Image, Map, Material, Wrap};

/// How much of a surface is left where it transmits all light, so that glass still shows.
const GLASS_ALPHA: f32 = 0.25;

/// The materials that primitives use, in order of first use.
pub(super) struct Materials<'a> {
    data: &'a Data<'a>,
    model: &'a Path,
    finder: Finder,
    store: Store,
    list: Vec<Material>,
    /// From the document's indices to ours. An image that was not found has none.
    numbers: HashMap<Option<usize>, usize>,
    images: HashMap<usize, Option<usize>>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(data: &'a Data, input: Input<'a>) -> Self {
        let (model, finder, store) = (input.path, input.finder(), Store::new(input.files));
        Self { data, model, finder, store, list: Vec::new(), numbers: HashMap::new(), images: HashMap::new() }
    }

    /// Our index for one of the document's materials, or for the default one.
    pub(super) fn number(&mut self, index: Option<usize>, report: &mut Report) -> Result<usize> {
        if let Some(&number) = self.numbers.get(&index) {
            return Ok(number);
        }
        let material = match index {
            Some(index) => {
                let json = item(&self.data.document.materials, index, "materials")?;
                self.convert(json, report).map_err(|fault| fault.at(format_args!("materials[{index}]")))?
            }
            None => self.convert(&gltf_json::Material::default(), report)?,
        };
        self.numbers.insert(index, self.list.len());
        self.list.push(material);
        Ok(self.list.len() - 1)
    }

    pub(super) fn finish(mut self, report: &mut Report) -> (Vec<Material>, Vec<Image>) {
        let images = self.store.finish(&mut self.list, self.model, report);
        (self.list, images)
    }

    fn convert(&mut self, json: &gltf_json::Material, report: &mut Report) -> Result<Material> {
        let pbr = &json.pbr_metallic_roughness;
        let extensions = plain(&json.extensions);
        let [strength] = floats(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
        let metallic_roughness_map = self.map(&plain(&pbr.metallic_roughness_texture), report)?;
        let mut material = Material {
            name: json.name.clone().unwrap_or_default(),
            base_color: pbr.base_color_factor.0.map(unit),
            base_color_map: self.map(&plain(&pbr.base_color_texture), report)?,
            alpha_map: None,
            alpha_mode: match valid(&json.alpha_mode, "alphaMode")? {
                JsonAlphaMode::Opaque => AlphaMode::Opaque,
                JsonAlphaMode::Mask => {
                    AlphaMode::Mask(json.alpha_cutoff.map_or(0.5, |cutoff| finite(cutoff.0)))
                }
                JsonAlphaMode::Blend => AlphaMode::Blend,
            },
            metallic: unit(pbr.metallic_factor.0),
            metallic_map: metallic_roughness_map,
            roughness: unit(pbr.roughness_factor.0),
            roughness_map: metallic_roughness_map,
            specular: unit(floats::<1>(&extensions["KHR_materials_specular"]["specularFactor"], 1.0)[0]),
            normal_map: self.map(&plain(&json.normal_texture), report)?,
            normal_scale: json.normal_texture.as_ref().map_or(1.0, |texture| finite(texture.scale)),
            occlusion_map: self.map(&plain(&json.occlusion_texture), report)?,
            occlusion_strength: json
                .occlusion_texture
                .as_ref()
                .map_or(1.0, |texture| unit(texture.strength.0)),
            emissive: json.emissive_factor.0.map(|channel| finite(channel * strength).max(0.0)),
            emissive_map: self.map(&plain(&json.emissive_texture), report)?,
            double_sided: json.double_sided,
            unlit: extensions["KHR_materials_unlit"].is_object(),
        };
        if let Some(extension) = extensions.get("KHR_materials_pbrSpecularGlossiness") {
            material.base_color_map = self.map(&extension["diffuseTexture"], report)?;
            approximate_specular_glossiness(&mut material, extension);
        }
        if let Some(extension) = extensions.get("KHR_materials_transmission") {
            approximate_transmission(&mut material, extension);
        }
        Ok(material)
    }

    /// The map of any kind of `textureInfo`. `None` if that is null, or its image is missing.
    fn map(&mut self, info: &Value, report: &mut Report) -> Result<Option<Map>> {
        let document = self.data.document;
        let Some(index) = info["index"].as_u64() else { return Ok(None) };
        let texture = item(&document.textures, index as usize, "textures")?;
        let webp =
            plain(&texture.extensions)["EXT_texture_webp"]["source"].as_u64().map(|source| source as usize);
        // gltf-json marks a texture that has no source with the largest index.
        let Some(source) =
            Some(texture.source.value()).filter(|&source| source != u32::MAX as usize).or(webp)
        else {
            report.warn(self.model, format_args!("textures[{index}] has no image in a format that is read"));
            return Ok(None);
        };
        let Some(mut map) = self.image(source, report)?.map(Map::new) else { return Ok(None) };

        if let Some(sampler) = texture.sampler {
            let sampler = item(&document.samplers, sampler.value(), "samplers")?;
            map.wrap = [&sampler.wrap_s, &sampler.wrap_t].map(wrap);
            map.nearest = matches!(sampler.mag_filter, Some(Valid(MagFilter::Nearest)));
            map.mipmaps = !matches!(sampler.min_filter, Some(Valid(MinFilter::Nearest | MinFilter::Linear)));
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

    fn image(&mut self, index: usize, report: &mut Report) -> Result<Option<usize>> {
        if let Some(&known) = self.images.get(&index) {
            return Ok(known);
        }
        let json = item(&self.data.document.images, index, "images")?;
        let name = json.name.clone().unwrap_or_else(|| format!("images[{index}]"));
        let added = match (json.buffer_view, &json.uri) {
            (Some(view), _) => {
                let (bytes, range) = self.data.view(view.value())?;
                Ok(self.store.add(Source::Embedded { name, bytes: bytes.clone(), range }))
            }
            (None, Some(uri)) => {
                Resource::at(uri, self.model, &mut self.finder, report).map(|found| match found {
                    Resource::File(path) => self.store.add_file(path),
                    Resource::Bytes(bytes) => self.store.add(Source::Embedded {
                        name,
                        range: 0..bytes.len(),
                        bytes: Arc::new(bytes),
                    }),
                })
            }
            (None, None) => Err(Fault::malformed("it has neither a uri nor a bufferView")),
        };
        let added = added.inspect_err(|fault| {
            report.warn(self.model, format_args!("images[{index}]: {}", fault.detail()))
        });
        Ok(*self.images.entry(index).or_insert(added.ok()))
    }
}

/// Takes a surface that reflects more than any dielectric for a metal of that colour. Where a
/// texture varies the reflection its factors tell nothing, and a middling dielectric stands in.
fn approximate_specular_glossiness(material: &mut Material, extension: &Value) {
    material.base_color = floats(&extension["diffuseFactor"], 1.0).map(unit);
    (material.metallic_map, material.roughness_map) = (None, None);
    let [glossiness] = floats(&extension["glossinessFactor"], 1.0).map(unit);
    if extension["specularGlossinessTexture"].is_object() {
        (material.metallic, material.roughness) = (0.0, 1.0 - glossiness / 2.0);
        return;
    }
    let reflection: [f32; 3] = floats(&extension["specularFactor"], 1.0).map(unit);
    let brightest = |color: &[f32]| color.iter().copied().fold(0.0, f32::max);
    let (specular, diffuse) = (brightest(&reflection), brightest(&material.base_color[..3]));
    let metal = unit(specular - 0.04);
    let metallic = unit(metal / (metal + diffuse));
    for (channel, reflected) in material.base_color.iter_mut().zip(reflection) {
        *channel += metallic * (reflected - *channel);
    }
    (material.metallic, material.roughness, material.specular) =
        (metallic, 1.0 - glossiness, unit(specular / 0.04));
}

/// Blends instead of refracting. A texture may confine it to a few texels, so then it stays solid.
fn approximate_transmission(material: &mut Material, extension: &Value) {
    let [transmission] = floats(&extension["transmissionFactor"], 0.0).map(unit);
    if transmission > 0.0 && !extension["transmissionTexture"].is_object() {
        let alpha = if material.alpha_mode == AlphaMode::Opaque { 1.0 } else { material.base_color[3] };
        material.base_color[3] = alpha * (1.0 - transmission * (1.0 - GLASS_ALPHA));
        material.alpha_mode = AlphaMode::Blend;
    }
}

fn wrap(mode: &Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}

/// A number, or an array of them, with `default` for each that is absent.
fn floats<const N: usize>(value: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|k| value.get(k).unwrap_or(value).as_f64().map_or(default, |x| finite(x as f32)))
}

fn finite(value: f32) -> f32 {
    if value.is_finite() { value } else { 0.0 }
}
