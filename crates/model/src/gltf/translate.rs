//! Puts specular-glossiness and transmission in metallic-roughness terms, texel by texel where
//! they have maps.

use std::collections::HashMap;

use crate::color::unit;
use crate::error::Result;
use crate::texture::{self, Combiner};
use crate::{AlphaMode, Image, Map, Material, srgb};

/// How much of a surface is left where it transmits all light, so that glass still shows.
const GLASS_ALPHA: f32 = 0.25;

/// What a dielectric reflects head-on.
const DIELECTRIC: f32 = 0.04;

/// What is left to do to a material once its images are there.
#[derive(Clone, Copy, Default)]
pub(super) struct Pending {
    /// The specular colour and the glossiness. Their map waits as the material's `metallic_map`, and
    /// the diffuse colour as its base colour.
    pub(super) specular_glossiness: Option<[f32; 4]>,
    pub(super) transmission: f32,
}

impl Pending {
    /// Without their map, specular and glossiness factors tell nothing. A middling dielectric stands in.
    pub(super) fn lose_map(&mut self) {
        let middling = |[.., glossiness]: [f32; 4]| [DIELECTRIC, DIELECTRIC, DIELECTRIC, glossiness / 2.0];
        self.specular_glossiness = self.specular_glossiness.map(middling);
    }
}

pub(super) struct Translator<'a> {
    images: &'a mut Vec<Image>,
    combiner: Combiner,
    /// What two images have been turned into, by the bits of the factors.
    made: HashMap<([usize; 2], Vec<u32>), usize>,
    means: HashMap<usize, [u8; 4]>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(images: &'a mut Vec<Image>) -> Self {
        Self { combiner: Combiner::new(images), images, made: HashMap::new(), means: HashMap::new() }
    }

    pub(super) fn translate(&mut self, material: &mut Material, pending: Pending) -> Result<()> {
        if let Some(factors) = pending.specular_glossiness {
            self.specular_glossiness(material, factors)?;
        }
        if pending.transmission > 0.0 { self.transmission(material, pending.transmission) } else { Ok(()) }
    }

    fn specular_glossiness(&mut self, material: &mut Material, mut factors: [f32; 4]) -> Result<()> {
        let (diffuse, diffuse_map) = (material.base_color, material.base_color_map);
        if let Some(map) = material.metallic_map.take() {
            let mean = product(factors, srgb::decode(self.mean(map)));
            if diffuse_map.is_none_or(|other| lie_alike(map, other)) {
                let at = |[first, second]: [[u8; 4]; 2]| {
                    let diffuse = diffuse_map.map_or(diffuse, |_| product(diffuse, srgb::decode(first)));
                    Metallic::of(diffuse, product(factors, srgb::decode(second)))
                };
                let maps = [diffuse_map.unwrap_or(map), map];
                let key =
                    |which: f32| [&diffuse[..], &factors, &[which, diffuse_map.iter().len() as f32]].concat();
                let base = self.combine(maps, &key(0.0), &|texels| srgb::encode(at(texels).base))?;
                let rest = self.combine(maps, &key(1.0), &|texels| {
                    let Metallic { metallic, roughness, .. } = at(texels);
                    [1.0, roughness, metallic, 1.0].map(srgb::byte)
                })?;
                (material.base_color, material.metallic, material.roughness) = ([1.0; 4], 1.0, 1.0);
                (material.base_color_map, material.metallic_map) = (Some(base), Some(rest));
                (material.roughness_map, material.specular) =
                    (Some(rest), Metallic::of(diffuse, mean).specular);
                return Ok(());
            }
            factors = mean;
        }
        let Metallic { base, metallic, roughness, specular } = Metallic::of(diffuse, factors);
        (material.base_color, material.metallic) = (base, metallic);
        (material.roughness, material.specular) = (roughness, specular);
        Ok(())
    }

    /// Lowers alpha, for the looks that have no glass. Only what is not metal lets light through.
    fn transmission(&mut self, material: &mut Material, transmission: f32) -> Result<()> {
        let metallic = material.metallic;
        let left =
            |blue: u8| 1.0 - transmission * (1.0 - metallic * f32::from(blue) / 255.0) * (1.0 - GLASS_ALPHA);
        let metal_map = material.metallic_map.filter(|_| metallic > 0.0);
        let blue = metal_map.map_or(255, |map| self.mean(map)[2]);
        if left(blue) >= 1.0 {
            return Ok(());
        }
        material.own_alpha = Some((material.alpha_mode, material.base_color[3]));
        let opaque = std::mem::replace(&mut material.alpha_mode, AlphaMode::Blend) == AlphaMode::Opaque;
        let (alpha, own) =
            (if opaque { 1.0 } else { material.base_color[3] }, material.base_color_map.filter(|_| !opaque));
        material.base_color[3] = alpha * left(blue);
        if let Some(map) = metal_map.filter(|&map| blue > 0 && own.is_none_or(|own| lie_alike(map, own))) {
            let mix = |[first, second]: [[u8; 4]; 2]| {
                let alpha = own.map_or(1.0, |_| f32::from(first[3]) / 255.0);
                [255, 255, 255, srgb::byte(alpha * left(second[2]))]
            };
            let key = [transmission, metallic, own.iter().len() as f32];
            material.alpha_map = Some(self.combine([own.unwrap_or(map), map], &key, &mix)?);
            material.base_color[3] = alpha;
        }
        Ok(())
    }

    fn mean(&mut self, map: Map) -> [u8; 4] {
        *self.means.entry(map.image).or_insert_with(|| texture::mean(&self.images[map.image]))
    }

    /// `factors` are all that `mix` depends on.
    fn combine(
        &mut self,
        maps: [Map; 2],
        factors: &[f32],
        mix: &(dyn Fn([[u8; 4]; 2]) -> [u8; 4] + Sync),
    ) -> Result<Map> {
        let key = (maps.map(|map| map.image), factors.iter().map(|factor| factor.to_bits()).collect());
        let image = match self.made.get(&key) {
            Some(&known) => known,
            None => self.combiner.add(self.images, key.0, mix)?,
        };
        self.made.insert(key, image);
        Ok(Map { image, ..maps[0] })
    }
}

fn lie_alike(a: Map, b: Map) -> bool {
    (a.uv_set, a.transform) == (b.uv_set, b.transform)
}

fn product(a: [f32; 4], b: [f32; 4]) -> [f32; 4] {
    std::array::from_fn(|k| a[k] * b[k])
}

struct Metallic {
    base: [f32; 4],
    metallic: f32,
    roughness: f32,
    specular: f32,
}

impl Metallic {
    /// Takes a surface that reflects more than any dielectric for a metal of that colour.
    fn of(mut base: [f32; 4], [reflection @ .., glossiness]: [f32; 4]) -> Self {
        let brightest = |color: &[f32]| color.iter().copied().fold(0.0, f32::max);
        let (specular, diffuse) = (brightest(&reflection), brightest(&base[..3]));
        let metal = unit(specular - DIELECTRIC);
        let metallic = unit(metal / (metal + diffuse));
        base.iter_mut()
            .zip(reflection)
            .for_each(|(channel, reflected)| *channel += metallic * (reflected - *channel));
        Self { base, metallic, roughness: 1.0 - glossiness, specular: unit(specular / DIELECTRIC) }
    }
}
