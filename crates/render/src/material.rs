//! A model's materials, with their images built into textures.

use std::sync::Arc;

use nearplane_model::{AlphaMode, Image, Map, Material, Mesh};
use nearplane_raster::{Encoding, Sampler, Texture, Wrap};
use rayon::prelude::*;

use crate::Error;
use crate::glam::{Affine2, Vec2, Vec4};
use crate::seams::Seams;
use crate::swatch::Swatch;

/// The most samples that `studio` takes along a pixel's footprint: of colour, and of normals.
pub(crate) const COLOR_ANISOTROPY: u8 = 8;
const NORMAL_ANISOTROPY: u8 = 2;

/// Each atlas takes a table and a moment, so a model with thousands of them gets only so many.
const MOST_ATLASES: usize = 256;

/// A texture, and how it lies on a surface.
pub(crate) struct Layer {
    pub(crate) texture: Arc<Texture>,
    pub(crate) sampler: Sampler,
    pub(crate) uv_set: usize,
    /// `None` for the identity.
    pub(crate) transform: Option<Affine2>,
    /// The image's longer side.
    texels: u32,
}

/// A material, and a layer for each of its maps.
pub(crate) struct Finish {
    pub(crate) material: Material,
    pub(crate) base_color: Option<Layer>,
    /// If the base colour's image is an atlas.
    pub(crate) seams: Option<Seams>,
    pub(crate) emissive: Option<Layer>,
    pub(crate) alpha: Option<Layer>,
    pub(crate) normal: Option<Layer>,
    /// Occlusion, roughness and metalness: each layer, and which of the three channels it gives.
    /// They often share one image, which is then sampled once.
    pub(crate) channels: Vec<(Layer, [bool; 3])>,
    /// `None` for a material that is only a base, which then pays for nothing more.
    pub(crate) layers: Option<Box<Layers>>,
    /// Whether any layer uses the first set of texture coordinates.
    pub(crate) uses_first_uv: bool,
}

/// The maps of what a material has over its base.
pub(crate) struct Layers {
    pub(crate) specular: Option<Layer>,
    pub(crate) specular_color: Option<Layer>,
    pub(crate) transmission: Option<Layer>,
    pub(crate) sheen_color: Option<Layer>,
    pub(crate) sheen_roughness: Option<Layer>,
    pub(crate) clearcoat: Option<Layer>,
    pub(crate) clearcoat_roughness: Option<Layer>,
    pub(crate) clearcoat_normal: Option<Layer>,
}

pub(crate) struct Materials {
    listed: Vec<Finish>,
    /// For a mesh with no material: without vertex colours, and with them.
    plain: [Finish; 2],
    /// For each image that is a base colour's.
    swatches: Vec<Option<Swatch>>,
}

/// An image's longer side, and its textures by encoding.
type Textures = (u32, [Option<Arc<Texture>>; 2]);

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
        let mut swatches = Vec::from_iter(images.iter().map(|_| None));
        for map in materials.iter().filter_map(|material| material.base_color_map) {
            if let Some(swatch) = swatches.get_mut(map.image) {
                swatch.get_or_insert_with(|| Swatch::new(&images[map.image]));
            }
        }
        let build = |(image, wanted): (Image, [bool; 2])| -> Result<Textures, Error> {
            let texture =
                |k: usize| Texture::new(image.width, image.height, &image.texels, ENCODINGS[k]).map(Arc::new);
            let textures =
                [wanted[0].then(|| texture(0)).transpose()?, wanted[1].then(|| texture(1)).transpose()?];
            Ok((image.width.max(image.height), textures))
        };
        let textures: Vec<Textures> =
            images.into_par_iter().zip(wanted).map(build).collect::<Result<_, _>>()?;

        let mut white = Material::default();
        white.base_color = [1.0; 4];
        Ok(Self {
            listed: materials.into_iter().map(|material| Finish::new(material, &textures)).collect(),
            plain: [Material::default(), white].map(|material| Finish::new(material, &[])),
            swatches,
        })
    }

    /// Finds the islands of the colour maps that these meshes use.
    pub(crate) fn find_seams<'a>(&mut self, meshes: impl Iterator<Item = &'a Mesh>) {
        let mut users = vec![Vec::new(); self.listed.len()];
        for mesh in meshes {
            mesh.material
                .and_then(|index| users.get_mut(index))
                .into_iter()
                .for_each(|users| users.push(mesh));
        }
        let mapped = self.listed.iter_mut().zip(users).filter(|(finish, _)| finish.base_color.is_some());
        Vec::from_iter(mapped.take(MOST_ATLASES)).into_par_iter().for_each(|(finish, meshes)| {
            let layer = finish.base_color.as_ref().filter(|layer| layer.transform.is_none());
            finish.seams = layer.and_then(|layer| Seams::new(meshes.into_iter(), layer.uv_set, layer.texels));
        });
    }

    pub(crate) fn of(&self, mesh: &Mesh) -> &Finish {
        let plain = &self.plain[usize::from(!mesh.colors.is_empty())];
        mesh.material.and_then(|index| self.listed.get(index)).unwrap_or(plain)
    }

    /// The material of a cap on a mesh: its own, unless that has maps.
    pub(crate) fn of_cap(&self, mesh: &Mesh) -> Option<usize> {
        mesh.material.filter(|_| maps(&self.of(mesh).material).iter().all(|(map, _)| map.is_none()))
    }

    /// The vertex colour that gives such a cap the colour of the mesh at these vertices.
    pub(crate) fn cap_color(&self, mesh: &Mesh, vertices: [usize; 3]) -> Vec4 {
        let material = &self.of(mesh).material;
        let own = |vertex: usize| mesh.colors.get(vertex).map_or(Vec4::ONE, |&color| color.into());
        let color = vertices.into_iter().map(own).sum::<Vec4>() / 3.0;
        if self.of_cap(mesh).is_some() {
            return color;
        }
        let texel = material.base_color_map.and_then(|map| {
            let uv = |vertex: usize| Some(Vec2::from(*mesh.uvs.get(map.uv_set)?.get(vertex)?));
            let uv = vertices.into_iter().filter_map(uv).sum::<Vec2>() / 3.0;
            Some(
                self.swatches.get(map.image)?.as_ref()?.color(map.transform.transform_point2(uv)).extend(1.0),
            )
        });
        color * Vec4::from(material.base_color) * texel.unwrap_or(Vec4::ONE)
    }
}

/// Each map, and its index into [`ENCODINGS`].
fn maps(material: &Material) -> [(Option<Map>, usize); 15] {
    [
        (material.base_color_map, 0),
        (material.emissive_map, 0),
        (material.alpha_map.or(material.base_color_map), 0),
        (material.normal_map, 1),
        (material.occlusion_map, 1),
        (material.roughness_map, 1),
        (material.metallic_map, 1),
        (material.specular_map, 0),
        (material.specular_color_map, 0),
        (material.transmission_map, 1),
        (material.sheen_color_map, 0),
        (material.sheen_roughness_map, 0),
        (material.clearcoat_map, 1),
        (material.clearcoat_roughness_map, 1),
        (material.clearcoat_normal_map, 1),
    ]
}

impl Finish {
    fn new(material: Material, textures: &[Textures]) -> Self {
        let maps = maps(&material);
        let [base_color, mut emissive, mut alpha, mut normal, occlusion, roughness, metallic, rest @ ..] =
            maps.map(|(map, encoding)| {
                let (map, (texels, textures)) = map.and_then(|map| Some((map, textures.get(map.image)?)))?;
                Some(Layer::new(&map, textures[encoding].clone()?, *texels))
            });
        emissive.iter_mut().for_each(|layer| layer.sampler.anisotropy = COLOR_ANISOTROPY);
        normal.iter_mut().for_each(|layer| layer.sampler.anisotropy = NORMAL_ANISOTROPY);
        // A cut-out is tested at each sample, as geometry is. In a mip level its thin parts would fade away.
        if matches!(material.alpha_mode, AlphaMode::Mask(_)) {
            alpha.iter_mut().for_each(|layer| layer.sampler.mipmaps = false);
        }

        let data_maps = [4, 5, 6].map(|k| maps[k].0);
        let channels = ([occlusion, roughness, metallic].into_iter().enumerate())
            .filter(|&(k, _)| !data_maps[..k].contains(&data_maps[k]))
            .filter_map(|(k, layer)| Some((layer?, data_maps.map(|map| map == data_maps[k]))))
            .collect();

        let tinted = material.ior != 1.5
            || material.specular_color != [1.0; 3]
            || rest[..2].iter().any(Option::is_some);
        let layered = tinted
            || material.transmission > 0.0
            || material.sheen_color != [0.0; 3]
            || material.clearcoat > 0.0;
        let [
            specular,
            specular_color,
            transmission,
            sheen_color,
            sheen_roughness,
            clearcoat,
            clearcoat_roughness,
            clearcoat_normal,
        ] = rest;
        let layers = Layers {
            specular,
            specular_color,
            transmission,
            sheen_color,
            sheen_roughness,
            clearcoat,
            clearcoat_roughness,
            clearcoat_normal,
        };
        let uses_first_uv = maps.iter().any(|(map, _)| map.is_some_and(|map| map.uv_set == 0));
        Self {
            material,
            base_color,
            seams: None,
            emissive,
            alpha,
            normal,
            channels,
            layers: layered.then(|| layers.into()),
            uses_first_uv,
        }
    }

    /// Whether light goes through it in `studio`. All metal lets none through.
    pub(crate) fn is_glass(&self) -> bool {
        let Material { transmission, metallic, metallic_map, unlit, .. } = self.material;
        transmission > 0.0 && (metallic < 1.0 || metallic_map.is_some()) && !unlit
    }
}

impl Layer {
    fn new(map: &Map, texture: Arc<Texture>, texels: u32) -> Self {
        let mut sampler = Sampler::default();
        (sampler.nearest, sampler.nearest_minified, sampler.mipmaps) =
            (map.nearest, map.nearest_minified, map.mipmaps);
        sampler.wrap = map.wrap.map(|wrap| match wrap {
            nearplane_model::Wrap::Mirror => Wrap::Mirror,
            nearplane_model::Wrap::Clamp => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let transform = Some(map.transform).filter(|&transform| transform != Affine2::IDENTITY);
        Self { texture, sampler, uv_set: map.uv_set, transform, texels }
    }
}
