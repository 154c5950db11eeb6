//! Surfaces in glTF's metallic-roughness terms, which every format is mapped onto.

use glam::Affine2;

/// How a surface looks. Each factor multiplies its map, and colours are linear.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The name in the file.
    pub name: String,
    /// RGBA.
    pub base_color: [f32; 4],
    /// sRGB colour, and alpha unless there is an `alpha_map`.
    pub base_color_map: Option<Map>,
    /// Its alpha channel stands in for that of `base_color_map`.
    pub alpha_map: Option<Map>,
    /// What alpha does.
    pub alpha_mode: AlphaMode,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// Read from the blue channel.
    pub metallic_map: Option<Map>,
    /// Perceptual roughness, from 0 to 1.
    pub roughness: f32,
    /// Read from the green channel.
    pub roughness_map: Option<Map>,
    /// A dielectric's index of refraction, which sets its reflection; 1.5 is 4% head-on.
    pub ior: f32,
    /// Scales a dielectric's reflection.
    pub specular: f32,
    /// Read from the alpha channel.
    pub specular_map: Option<Map>,
    /// Tints a dielectric's reflection head-on.
    pub specular_color: [f32; 3],
    /// sRGB colour.
    pub specular_color_map: Option<Map>,
    /// The share of light that goes through a dielectric, tinted by the base colour.
    pub transmission: f32,
    /// Read from the red channel.
    pub transmission_map: Option<Map>,
    /// Set where a reader has lowered alpha to stand in for transmission, for renderers that have
    /// none: the file's own alpha mode and alpha factor.
    pub own_alpha: Option<(AlphaMode, f32)>,
    /// The colour of a cloth's nap; black for none.
    pub sheen_color: [f32; 3],
    /// sRGB colour.
    pub sheen_color_map: Option<Map>,
    /// From 0 to 1.
    pub sheen_roughness: f32,
    /// Read from the alpha channel.
    pub sheen_roughness_map: Option<Map>,
    /// How much of a clear coat lies on top, from 0 to 1.
    pub clearcoat: f32,
    /// Read from the red channel.
    pub clearcoat_map: Option<Map>,
    /// From 0 to 1.
    pub clearcoat_roughness: f32,
    /// Read from the green channel.
    pub clearcoat_roughness_map: Option<Map>,
    /// The coat's own normals. Without it the coat follows the mesh's.
    pub clearcoat_normal_map: Option<Map>,
    /// Scales that map's x and y.
    pub clearcoat_normal_scale: f32,
    /// Tangent-space normals, with green toward the top of the image.
    pub normal_map: Option<Map>,
    /// Scales the normal map's x and y.
    pub normal_scale: f32,
    /// Read from the red channel.
    pub occlusion_map: Option<Map>,
    /// 0 ignores the occlusion map, 1 applies it whole.
    pub occlusion_strength: f32,
    /// Light that the surface gives off.
    pub emissive: [f32; 3],
    /// sRGB colour.
    pub emissive_map: Option<Map>,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the base colour is shown as it is, with no lighting.
    pub unlit: bool,
}

impl Default for Material {
    /// An opaque, double-sided dielectric in sRGB 0.8 grey.
    fn default() -> Self {
        const GREY: f32 = 0.603_827_36;
        Self {
            name: String::new(),
            base_color: [GREY, GREY, GREY, 1.0],
            base_color_map: None,
            alpha_map: None,
            alpha_mode: AlphaMode::Opaque,
            metallic: 0.0,
            metallic_map: None,
            roughness: 0.5,
            roughness_map: None,
            ior: 1.5,
            specular: 1.0,
            specular_map: None,
            specular_color: [1.0; 3],
            specular_color_map: None,
            transmission: 0.0,
            transmission_map: None,
            own_alpha: None,
            sheen_color: [0.0; 3],
            sheen_color_map: None,
            sheen_roughness: 0.0,
            sheen_roughness_map: None,
            clearcoat: 0.0,
            clearcoat_map: None,
            clearcoat_roughness: 0.0,
            clearcoat_roughness_map: None,
            clearcoat_normal_map: None,
            clearcoat_normal_scale: 1.0,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            emissive: [0.0; 3],
            emissive_map: None,
            double_sided: true,
            unlit: false,
        }
    }
}

impl Material {
    /// So many of the [places](Self::maps_mut), the first ones, hold colours. The rest hold numbers.
    pub(crate) const COLOR_MAPS: usize = 4;

    /// Every place for a map.
    pub(crate) fn maps_mut(&mut self) -> [&mut Option<Map>; 15] {
        [
            &mut self.base_color_map,
            &mut self.emissive_map,
            &mut self.specular_color_map,
            &mut self.sheen_color_map,
            &mut self.alpha_map,
            &mut self.metallic_map,
            &mut self.roughness_map,
            &mut self.normal_map,
            &mut self.occlusion_map,
            &mut self.specular_map,
            &mut self.transmission_map,
            &mut self.sheen_roughness_map,
            &mut self.clearcoat_map,
            &mut self.clearcoat_roughness_map,
            &mut self.clearcoat_normal_map,
        ]
    }
}

/// What a material's alpha does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    Opaque,
    /// The surface is cut away where alpha is below this.
    Mask(f32),
    /// The surface is blended over what lies behind it.
    Blend,
}

/// An image, and how it lies on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// Index into [`Model::images`](crate::Model::images).
    pub image: usize,
    /// Index into [`Mesh::uvs`](crate::Mesh::uvs). A mesh without that set takes (0, 0).
    pub uv_set: usize,
    /// Applied to the texture coordinates.
    pub transform: Affine2,
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether magnified texels stay square.
    pub nearest: bool,
    /// Whether the nearest texel is taken, and not a blend of four, when the image is minified.
    pub nearest_minified: bool,
    /// Whether mip levels are used when the image is minified.
    pub mipmaps: bool,
}

impl Map {
    /// The image with this index, repeating and smoothly filtered, on the first set of coordinates.
    pub fn new(image: usize) -> Self {
        let wrap = [Wrap::Repeat; 2];
        Self {
            image,
            uv_set: 0,
            transform: Affine2::IDENTITY,
            wrap,
            nearest: false,
            nearest_minified: false,
            mipmaps: true,
        }
    }
}

/// What lies beyond the edge of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// The image again, every other one mirrored.
    Mirror,
    /// The last texel.
    Clamp,
}

/// A decoded image.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// The file's name, or the name that the model gives it.
    pub name: String,
    /// In texels.
    pub width: u32,
    /// In texels.
    pub height: u32,
    /// RGBA with straight alpha, top row first.
    pub texels: Vec<[u8; 4]>,
}

impl Image {
    /// An unnamed image of RGBA texels, top row first.
    ///
    /// Returns `None` unless there are `width * height` texels, and at least one.
    pub fn new(width: u32, height: u32, texels: Vec<[u8; 4]>) -> Option<Self> {
        let fits = !texels.is_empty() && u64::from(width) * u64::from(height) == texels.len() as u64;
        fits.then_some(Self { name: String::new(), width, height, texels })
    }
}
