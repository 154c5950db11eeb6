//! The values of an effect's common profile, through whatever parameters they are given by.

use glam::{Affine2, Vec2};

use super::document::{Document, number};
use crate::phong::flipped;
use crate::xml::Element;
use crate::{Map, Wrap};

pub(super) struct Effect<'a> {
    /// Its `<constant>`, `<lambert>`, `<phong>` or `<blinn>`.
    pub(super) shader: Option<Element<'a>>,
    /// Where exporters put a bump map.
    pub(super) bump: Option<Element<'a>>,
    /// Those that the material sets come first.
    parameters: Vec<Element<'a>>,
}

impl<'a> Effect<'a> {
    pub(super) fn new(instance: Element<'a>, effect: Element<'a>) -> Self {
        let is_shader = |child: &Element| matches!(child.name(), "constant" | "lambert" | "phong" | "blinn");
        let technique = effect.child("profile_COMMON").and_then(|profile| profile.child("technique"));
        Self {
            shader: technique.and_then(|technique| technique.children().find(is_shader)),
            bump: effect.below("bump").find(|bump| bump.child("texture").is_some()),
            parameters: instance.all("setparam").chain(effect.below("newparam")).collect(),
        }
    }

    pub(super) fn slot(&self, name: &'static str) -> Option<Element<'a>> {
        self.shader?.child(name)
    }

    fn parameter(&self, name: &str) -> Option<Element<'a>> {
        let is_named = |parameter: &&Element| {
            parameter.get("sid").or(parameter.get("ref")).is_some_and(|own| own == name)
        };
        self.parameters.iter().find(is_named).copied()
    }

    /// A slot's colour or number. One number is a grey, and alpha is 1 unless it is given.
    pub(super) fn color(&self, name: &'static str) -> Option<[f64; 4]> {
        let slot = self.slot(name)?;
        let holder = slot.child("param").map_or(Some(slot), |link| self.parameter(&link.get("ref")?))?;
        let value =
            holder.children().find(|child| child.name() == "color" || child.name().starts_with("float"))?;
        match *value.text().split_ascii_whitespace().take(4).map(number).collect::<Option<Vec<_>>>()? {
            [grey] => Some([grey, grey, grey, 1.0]),
            [r, g, b] => Some([r, g, b, 1.0]),
            [r, g, b, alpha] => Some([r, g, b, alpha]),
            _ => None,
        }
    }

    pub(super) fn number(&self, name: &'static str) -> Option<f64> {
        self.color(name).map(|[number, ..]| number)
    }

    /// A `<texture>`'s image, and its map but for the image and the set of coordinates.
    pub(super) fn texture(&self, texture: Element, document: &Document<'a>) -> Option<(Element<'a>, Map)> {
        let name = texture.get("texture")?;
        let sampler = self.parameter(&name).and_then(|parameter| parameter.child("sampler2D"));
        // Version 1.4 goes through a surface, and 1.5 straight to the image. Some name the image itself.
        let surface = || self.parameter(sampler?.child("source")?.text())?.below("init_from").next();
        let direct = || sampler?.child("instance_image")?.get("url");
        let names = [
            surface().map(|link| link.text().into()),
            direct(),
            sampler.and_then(|sampler| sampler.child("source")).map(|link| link.text().into()),
            Some(name),
        ];
        let image = names.into_iter().flatten().find_map(|name| document.find(&name, &["image"]))?;

        let setting = |name| sampler.and_then(|sampler| sampler.child(name)).map(Element::text);
        let wrap = ["wrap_s", "wrap_t"].map(|name| match setting(name) {
            Some("MIRROR" | "MIRROR_ONCE") => Wrap::Mirror,
            Some("CLAMP" | "BORDER") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        // Maya's placement, which other exporters copy.
        let extra = |name, usual| {
            texture
                .below(name)
                .next()
                .and_then(|value| number(value.text()))
                .map_or(usual, |value| value as f32)
        };
        let scale = Vec2::new(extra("repeatU", 1.0), extra("repeatV", 1.0));
        let transform = Affine2::from_translation(Vec2::new(extra("offsetU", 0.0), extra("offsetV", 0.0)))
            * Affine2::from_scale(scale);
        Some((
            image,
            Map {
                wrap,
                nearest: setting("magfilter") == Some("NEAREST"),
                transform: flipped(transform),
                ..Map::new(0)
            },
        ))
    }
}
