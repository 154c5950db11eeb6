//! Common-profile materials in metallic-roughness terms, as MTL's are, and their images.

use std::collections::HashMap;
use std::path::Path;

use percent_encoding::percent_decode_str;

use super::document::{Document, name_of};
use super::effect::Effect;
use crate::builder::UV_SETS;
use crate::color::unit;
use crate::error::{Fault, Result, quote};
use crate::files::{Finder, Resource};
use crate::input::Input;
use crate::phong::{Colors, Palette};
use crate::report::Report;
use crate::texture::MapFiles;
use crate::xml::Element;
use crate::{AlphaMode, Map, Material};

pub(super) struct Materials<'a> {
    document: &'a Document<'a>,
    finder: Finder,
    pub(super) palette: Palette,
    colors: Colors,
    /// SketchUp before 7.1 wrote opacity the wrong way round.
    inverted: bool,
    /// By the index of an element: a material's number, and its names for sets of texture coordinates.
    numbers: HashMap<usize, (usize, Vec<String>)>,
    images: HashMap<usize, Option<usize>>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(document: &'a Document<'a>, input: Input<'a>) -> Self {
        let tool = document.about("authoring_tool").map_or("", Element::text);
        Self {
            document,
            finder: input.finder(),
            palette: Palette::new(input.files),
            colors: Colors { linear: tool.starts_with("Blender") },
            inverted: ["5", "6", "7.0"]
                .iter()
                .any(|version| tool.starts_with(&format!("Google SketchUp {version}"))),
            numbers: HashMap::new(),
            images: HashMap::new(),
        }
    }

    pub(super) fn number(
        &mut self,
        element: Element<'a>,
        report: &mut Report,
    ) -> Result<(usize, Vec<String>)> {
        if !self.numbers.contains_key(&element.index) {
            let (mut sets, instance) = (Vec::new(), element.child("instance_effect").unwrap_or(element));
            let effect = self.document.follow_or_warn(instance, "url", &["effect"], report);
            let material =
                effect.map(|effect| self.material(&Effect::new(instance, effect), &mut sets, report));
            let number = self
                .palette
                .add(Material { name: name_of(element).into(), ..material.unwrap_or_default() })?;
            self.numbers.insert(element.index, (number, sets));
        }
        Ok(self.numbers[&element.index].clone())
    }

    fn material(&mut self, effect: &Effect<'a>, sets: &mut Vec<String>, report: &mut Report) -> Material {
        let (colors, default, (alpha, white_is_clear)) =
            (self.colors, Material::default(), self.opacity(effect));
        let color = |name| effect.color(name).map(|[r, g, b, _]| colors.light([r, g, b]));
        let mut map = |slot: Option<Element>| self.map(slot?.child("texture")?, effect, sets, report);
        let unlit = effect.shader.is_some_and(|shader| shader.name() == "constant")
            && effect.slot("diffuse").is_none();
        let own = if unlit { "emission" } else { "diffuse" };
        // SketchUp's edges have their colour only here.
        let edge = || color("transparent").filter(|_| unlit && !white_is_clear);
        let [r, g, b] = color(own).or_else(edge).map_or([default.base_color[0]; 3], |color| color.map(unit));
        let material = Material {
            base_color: [r, g, b, alpha],
            base_color_map: map(effect.slot(own)),
            alpha_map: map(effect.slot("transparent")),
            alpha_mode: if alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
            roughness: effect
                .number("shininess")
                .map_or(default.roughness, |exponent| 1.0 - unit(exponent as f32 / 1000.0).sqrt()),
            specular: effect
                .color("specular")
                .map_or(default.specular, |[r, g, b, _]| 2.0 * unit((r + g + b) as f32 / 3.0)),
            normal_map: map(effect.bump),
            emissive: color("emission").filter(|_| !unlit).unwrap_or_default(),
            emissive_map: map(effect.slot("emission").filter(|_| !unlit)),
            unlit,
            ..default
        };
        self.palette
            .white_is_clear
            .extend(material.alpha_map.filter(|_| white_is_clear).map(|map| map.image));
        material
    }

    /// The opacity, and whether more of the transparent colour makes it less.
    fn opacity(&self, effect: &Effect) -> (f32, bool) {
        let slot = effect.slot("transparent");
        let mode = slot.and_then(|slot| slot.get("opaque")).unwrap_or_default();
        let ([r, g, b, alpha], factor) =
            (effect.color("transparent").unwrap_or([1.0; 4]), effect.number("transparency").unwrap_or(1.0));
        let amount = factor
            * if mode.starts_with("RGB") { 0.212_671 * r + 0.715_160 * g + 0.072_169 * b } else { alpha };
        let reversed = mode.ends_with("ZERO");
        let opacity = unit(if reversed != self.inverted { 1.0 - amount } else { amount } as f32);
        // Exporters disagree on which way round it goes, and none means a material to be invisible.
        let mapped = slot.is_some_and(|slot| slot.child("texture").is_some());
        (if opacity < 0.001 || mapped { 1.0 } else { opacity }, reversed)
    }

    fn map(
        &mut self,
        texture: Element,
        effect: &Effect<'a>,
        sets: &mut Vec<String>,
        report: &mut Report,
    ) -> Option<Map> {
        let Some((image, map)) = effect.texture(texture, self.document) else {
            let name = texture.get("texture").unwrap_or_default();
            self.document.warn(report, format_args!("texture {} has no image", quote(&*name)));
            return None;
        };
        if !self.images.contains_key(&image.index) {
            let added = self.add(image, report);
            let warn = |fault: &Fault| {
                self.document.warn(report, format_args!("{}: {}", image.label(), fault.detail()))
            };
            self.images.insert(image.index, added.inspect_err(warn).ok());
        }
        let (image, name) = (self.images[&image.index]?, texture.get("texcoord").unwrap_or_default());
        if sets.len() < UV_SETS && !sets.iter().any(|set| *set == name) {
            sets.push(name.to_string());
        }
        Some(Map { image, uv_set: sets.iter().position(|set| *set == name).unwrap_or(0), ..map })
    }

    fn add(&mut self, image: Element, report: &mut Report) -> Result<usize> {
        if let Some(data) = image.child("data").or(image.below("hex").next()) {
            return Ok(self.palette.embed_image(name_of(image).into(), from_hex(data.text())));
        }
        let (uri, model) =
            (uri_of(image).ok_or_else(|| Fault::malformed("it names no file"))?, self.document.path);
        let files = match files_at(uri, &mut self.finder, model) {
            Some(files) => files,
            None => match Resource::at(uri, model, &mut self.finder, report)? {
                Resource::File(path) => MapFiles::One(path),
                Resource::Bytes(bytes) => return Ok(self.palette.embed_image(name_of(image).into(), bytes)),
            },
        };
        Ok(self.palette.add_image(files))
    }
}

pub(super) fn uri_of(image: Element<'_>) -> Option<&str> {
    let from = image.child("init_from")?;
    Some(from.child("ref").unwrap_or(from).text()).filter(|uri| !uri.is_empty())
}

/// The file, or the tiles, that an image's URI stands for.
pub(super) fn files_at(uri: &str, finder: &mut Finder, model: &Path) -> Option<MapFiles> {
    let uri = Some(uri.strip_prefix("file://").unwrap_or(uri)).filter(|uri| !uri.starts_with("data:"))?;
    let tiles = |finder: &mut Finder| MapFiles::find(&Vec::from_iter(percent_decode_str(uri)), finder, model);
    finder.find_escaped(uri, model).map(MapFiles::One).or_else(|| tiles(finder))
}

fn from_hex(text: &str) -> Vec<u8> {
    let mut digits = text.chars().filter_map(|digit| digit.to_digit(16));
    std::iter::from_fn(|| Some((digits.next()? << 4 | digits.next()?) as u8)).collect()
}
