//! glTF materials and their extensions.

use std::collections::HashMap;

use gltf_json::material::AlphaMode as JsonAlphaMode;

use super::data::Data;
use super::document::{finite, floats, item, plain, valid};
use super::layers;
use super::textures::Textures;
use super::translate::{Pending, Translator};
use crate::color::unit;
use crate::error::{Result, quote};
use crate::input::Input;
use crate::report::Report;
use crate::{AlphaMode, Image, Material};

/// The materials that primitives use, in order of first use.
pub(super) struct Materials<'a> {
    data: &'a Data<'a>,
    textures: Textures<'a>,
    list: Vec<(Material, Pending)>,
    /// From the document's indices to ours.
    numbers: HashMap<Option<usize>, usize>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(data: &'a Data, input: Input<'a>) -> Self {
        Self { data, textures: Textures::new(data, input), list: Vec::new(), numbers: HashMap::new() }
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

    pub(super) fn finish(self, report: &mut Report) -> Result<(Vec<Material>, Vec<Image>)> {
        let (mut materials, pending): (Vec<_>, Vec<_>) = self.list.into_iter().unzip();
        let had_map: Vec<_> = materials.iter().map(|material| material.metallic_map.is_some()).collect();
        let mut images = self.textures.finish(&mut materials, report);
        let mut translator = Translator::new(&mut images);
        for ((material, mut pending), had_map) in materials.iter_mut().zip(pending).zip(had_map) {
            if had_map && material.metallic_map.is_none() {
                pending.lose_map();
            }
            let translated = translator.translate(material, pending);
            translated.map_err(|fault| fault.at(format_args!("material {}", quote(&material.name))))?;
        }
        Ok((materials, images))
    }

    fn convert(&mut self, json: &gltf_json::Material, report: &mut Report) -> Result<(Material, Pending)> {
        let pbr = &json.pbr_metallic_roughness;
        let extensions = plain(&json.extensions);
        let [strength] = floats(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
        let metallic_roughness_map = self.textures.map(&plain(&pbr.metallic_roughness_texture), report)?;
        let mut material = Material {
            name: json.name.clone().unwrap_or_default(),
            base_color: pbr.base_color_factor.0.map(unit),
            base_color_map: self.textures.map(&plain(&pbr.base_color_texture), report)?,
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
            normal_map: self.textures.map(&plain(&json.normal_texture), report)?,
            normal_scale: json.normal_texture.as_ref().map_or(1.0, |texture| finite(texture.scale)),
            occlusion_map: self.textures.map(&plain(&json.occlusion_texture), report)?,
            occlusion_strength: json
                .occlusion_texture
                .as_ref()
                .map_or(1.0, |texture| unit(texture.strength.0)),
            emissive: json.emissive_factor.0.map(|channel| finite(channel * strength).max(0.0)),
            emissive_map: self.textures.map(&plain(&json.emissive_texture), report)?,
            double_sided: json.double_sided,
            unlit: extensions["KHR_materials_unlit"].is_object(),
            ..Material::default()
        };
        layers::add(&mut material, &extensions, &mut self.textures, report)?;
        let mut pending = Pending::default();
        if let Some(extension) = extensions.get("KHR_materials_pbrSpecularGlossiness") {
            material.base_color = floats(&extension["diffuseFactor"], 1.0).map(unit);
            material.base_color_map = self.textures.map(&extension["diffuseTexture"], report)?;
            material.metallic_map = self.textures.map(&extension["specularGlossinessTexture"], report)?;
            material.roughness_map = None;
            let ([r, g, b], [glossiness]) =
                (floats(&extension["specularFactor"], 1.0), floats(&extension["glossinessFactor"], 1.0));
            pending.specular_glossiness = Some([r, g, b, glossiness].map(unit));
            if material.metallic_map.is_none() && extension["specularGlossinessTexture"].is_object() {
                pending.lose_map();
            }
        }
        // A map may confine it to a few texels, so then alpha stays as it is.
        pending.transmission = if material.transmission_map.is_some() { 0.0 } else { material.transmission };
        Ok((material, pending))
    }
}
