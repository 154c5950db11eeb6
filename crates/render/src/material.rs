//! A model's materials, with their images built into textures.

use std::sync::Arc;

use nearplane_model::{Image, Map, Material, Mesh};
use nearplane_raster::{Encoding, Sampler, Texture, Wrap};
use rayon::prelude::*;

use crate::Error;
use crate::glam::Affine2;

/// A texture, and how it lies on a surface.
pub(crate) struct Layer {
    pub(crate) texture: Arc<Texture>,
    pub(crate) sampler: Sampler,
    pub(crate) uv_set: usize,
    /// `None` for the identity.
    pub(crate) transform: Option<Affine2>,
}

/// A material, and a layer for each of its maps.
pub(crate) struct Finish {
    pub(crate) material: Material,
    pub(crate) base_color: Option<Layer>,
    pub(crate) emissive: Option<Layer>,
    pub(crate) alpha: Option<Layer>,
    pub(crate) normal: Option<Layer>,
    /// Occlusion, roughness and metalness: each layer, and which of the three channels it gives.
    /// They often share one image, which is then sampled once.
    pub(crate) channels: Vec<(Layer, [bool; 3])>,
    /// Whether any layer uses the first set of texture coordinates.
    pub(crate) uses_first_uv: bool,
}

pub(crate) struct Materials {
    listed: Vec<Finish>,
    /// For a mesh with no material: without vertex colours, and with them.
    plain: [Finish; 2],
}

/// An image's textures, by encoding.
type Textures = [Option<Arc<Texture>>; 2];

const ENCODINGS: [Encoding; 2] = [Encoding::Srgb, Encoding::Linear];

impl Materials {
    pub(crate) fn new(materials: Vec<Material>, images: Vec<Image>) -> Result<Self, Error> {
        let mut wanted = vec![[false; 2]; images.len()];
        for material in &materials {
            for (map, encoding) in maps(material) {
                if let Some(image) = map.and_then(|map| wanted.get_mut(map.image)) {
                    image[encoding] = true;
                }
            }
        }
        let build = |(image, wanted): (Image, [bool; 2])| -> Result<Textures, Error> {
            let texture =
                |k: usize| Texture::new(image.width, image.height, &image.texels, ENCODINGS[k]).map(Arc::new);
            Ok([wanted[0].then(|| texture(0)).transpose()?, wanted[1].then(|| texture(1)).transpose()?])
        };
        let textures: Vec<Textures> =
            images.into_par_iter().zip(wanted).map(build).collect::<Result<_, _>>()?;

        let mut white = Material::default();
        white.base_color = [1.0; 4];
        Ok(Self {
            listed: materials.into_iter().map(|material| Finish::new(material, &textures)).collect(),
            plain: [Material::default(), white].map(|material| Finish::new(material, &[])),
        })
    }

    pub(crate) fn of(&self, mesh: &Mesh) -> &Finish {
        let plain = &self.plain[usize::from(!mesh.colors.is_empty())];
        mesh.material.and_then(|index| self.listed.get(index)).unwrap_or(plain)
    }
}

/// Each map, and its index into [`ENCODINGS`].
fn maps(material: &Material) -> [(Option<Map>, usize); 7] {
    [
        (material.base_color_map, 0),
        (material.emissive_map, 0),
        (material.alpha_map.or(material.base_color_map), 0),
        (material.normal_map, 1),
        (material.occlusion_map, 1),
        (material.roughness_map, 1),
        (material.metallic_map, 1),
    ]
}

impl Finish {
    fn new(material: Material, textures: &[Textures]) -> Self {
        let maps = maps(&material);
        let [base_color, emissive, alpha, normal, data @ ..] = maps.map(|(map, encoding)| {
            let map = map?;
            Some(Layer::new(&map, textures.get(map.image)?[encoding].clone()?))
        });
        let data_maps = [4, 5, 6].map(|k| maps[k].0);
        let channels = (data.into_iter().enumerate())
            .filter(|&(k, _)| !data_maps[..k].contains(&data_maps[k]))
            .filter_map(|(k, layer)| Some((layer?, data_maps.map(|map| map == data_maps[k]))))
            .collect();
        let uses_first_uv = maps.iter().any(|(map, _)| map.is_some_and(|map| map.uv_set == 0));
        Self { material, base_color, emissive, alpha, normal, channels, uses_first_uv }
    }
}

impl Layer {
    fn new(map: &Map, texture: Arc<Texture>) -> Self {
        let mut sampler = Sampler::default();
        (sampler.nearest, sampler.mipmaps) = (map.nearest, map.mipmaps);
        sampler.wrap = map.wrap.map(|wrap| match wrap {
            nearplane_model::Wrap::Mirror => Wrap::Mirror,
            nearplane_model::Wrap::Clamp => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let transform = Some(map.transform).filter(|&transform| transform != Affine2::IDENTITY);
        Self { texture, sampler, uv_set: map.uv_set, transform }
    }
}
