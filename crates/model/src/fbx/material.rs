//! Materials and their textures. ufbx has sorted each program's own terms into common ones.

use std::collections::HashMap;
use std::path::Path;

use glam::{Affine2, Vec2};
use ufbx::{Exporter, MaterialMap, Scene, ShaderType, Texture, WrapMode};

use super::props::property;
use crate::builder::UV_SETS;
use crate::codepage;
use crate::color::unit;
use crate::error::{Result, quote};
use crate::files::Finder;
use crate::input::{Input, without_gz};
use crate::phong::{Colors, Palette, flipped};
use crate::report::Report;
use crate::texture::MapFiles;
use crate::{AlphaMode, Map, Material, Wrap};

/// What is left of a surface that transmits all light, as in glTF.
const GLASS_ALPHA: f32 = 0.25;

pub(super) struct Materials<'a> {
    model: &'a Path,
    finder: Finder,
    pub(super) palette: Palette,
    blender: bool,
    /// By the file's number: ours, and the names of the sets of texture coordinates that it uses.
    numbers: HashMap<u32, (usize, Vec<String>)>,
    /// Embedded images, by their address, since textures share them.
    embedded: HashMap<*const u8, usize>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(scene: &Scene, input: Input<'a>) -> Self {
        let blender = matches!(scene.metadata.exporter, Exporter::BlenderBinary | Exporter::BlenderAscii);
        let (numbers, embedded) = Default::default();
        Self {
            model: input.path,
            finder: input.finder(),
            palette: Palette::new(input.files),
            blender,
            numbers,
            embedded,
        }
    }

    pub(super) fn number(
        &mut self,
        given: &ufbx::Material,
        report: &mut Report,
    ) -> Result<(usize, Vec<String>)> {
        if !self.numbers.contains_key(&given.element.typed_id) {
            let mut sets = Vec::new();
            let material = self.material(given, &mut sets, report);
            self.numbers.insert(given.element.typed_id, (self.palette.add(material)?, sets));
        }
        Ok(self.numbers[&given.element.typed_id].clone())
    }

    fn material(&mut self, given: &ufbx::Material, sets: &mut Vec<String>, report: &mut Report) -> Material {
        let (pbr, classic, default) = (&given.pbr, &given.fbx, Material::default());
        let phong =
            matches!(given.shader_type, ShaderType::Unknown | ShaderType::FbxLambert | ShaderType::FbxPhong);
        let physical = !phong && given.shader_type != ShaderType::BlenderPhong;
        let colors = Colors { linear: self.blender || physical };
        // Blender's own importer ignores the factor that its exporter writes.
        let factor =
            share(&pbr.base_factor).filter(|&factor| factor > 0.0 && !self.blender).map_or(1.0, f64::from);
        let mut map = |slots: &[&MaterialMap]| {
            let texture =
                slots.iter().find_map(|slot| slot.texture.as_ref().filter(|_| slot.texture_enabled))?;
            self.map(texture, sets, report)
        };

        let alpha = opacity(given, physical);
        let color = rgb(&pbr.base_color)
            .or(rgb(&classic.diffuse_color))
            .map(|color| color.map(|value| value * factor));
        let [r, g, b] = color.map_or([default.base_color[0]; 3], |color| colors.light(color).map(unit));
        let strength = pbr.emission_factor.value_vec4.x.clamp(0.0, 1e6) as f32;
        let mut material = Material {
            name: given.element.name.to_string(),
            base_color: [r, g, b, alpha],
            base_color_map: map(&[&pbr.base_color, &classic.diffuse_color]),
            alpha_map: map(&[&pbr.opacity, &classic.transparency_color, &classic.transparency_factor]),
            alpha_mode: if alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
            metallic: share(&pbr.metalness).unwrap_or(0.0),
            metallic_map: map(&[&pbr.metalness]),
            roughness: share(&pbr.roughness).unwrap_or(default.roughness),
            roughness_map: map(&[&pbr.roughness, &pbr.glossiness]),
            normal_map: map(&[&pbr.normal_map, &classic.normal_map, &classic.bump]),
            occlusion_map: map(&[&pbr.ambient_occlusion]),
            emissive: colors
                .light(rgb(&pbr.emission_color).unwrap_or_default())
                .map(|light| (light * strength).max(0.0)),
            emissive_map: map(&[&pbr.emission_color, &classic.emission_factor]),
            unlit: given.features.unlit.enabled,
            ..default
        };
        if material.emissive_map.is_some() {
            material.emissive = [strength.max(1.0); 3];
        }
        // Programs disagree on whether white is clear or solid in a map of the transparency factor.
        let doubted = !physical && classic.transparency_color.texture.is_none();
        self.palette.doubtful.extend(material.alpha_map.filter(|_| doubted).map(|map| map.image));
        // Blender puts a roughness map where others put the Phong exponent.
        let white_is_smooth = (phong && !self.blender) || pbr.roughness.texture.is_none();
        self.palette
            .white_is_smooth
            .extend(material.roughness_map.filter(|_| white_is_smooth).map(|map| map.image));
        material
    }

    fn map(&mut self, texture: &Texture, sets: &mut Vec<String>, report: &mut Report) -> Option<Map> {
        // Of layers or a graph of textures, the first image stands for all.
        let texture: &Texture = texture.file_textures.first()?;
        let image = self.image(texture, report)?;
        if sets.len() < UV_SETS && !sets.iter().any(|set| texture.uv_set == set.as_str()) {
            sets.push(texture.uv_set.to_string());
        }
        let own = |name, usual| property(&texture.element, name, usual).as_vec3();
        let (sin, cos) = libm::sincosf(own("Rotation", 0.0).z.to_radians());
        let scale = Some(own("Scaling", 1.0).truncate())
            .filter(|scale| scale.x * scale.y != 0.0)
            .unwrap_or(Vec2::ONE);
        let transform = Affine2::from_cols(
            Vec2::new(cos, sin) * scale.x,
            Vec2::new(-sin, cos) * scale.y,
            own("Translation", 0.0).truncate(),
        );
        Some(Map {
            uv_set: sets.iter().position(|set| texture.uv_set == set.as_str()).unwrap_or(0),
            transform: flipped(transform),
            wrap: [texture.wrap_u, texture.wrap_v]
                .map(|wrap| if wrap == WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat }),
            ..Map::new(image)
        })
    }

    fn image(&mut self, texture: &Texture, report: &mut Report) -> Option<usize> {
        let (name, content) = (base_name(texture), &*texture.content);
        if !content.is_empty() {
            let embed = || self.palette.embed_image(codepage::decode(name), content.to_vec());
            return Some(*self.embedded.entry(content.as_ptr()).or_insert_with(embed));
        }
        let found = files_of(texture, &mut self.finder, self.model);
        if found.is_none() && !name.is_empty() {
            let sought = self.finder.missed(name, self.model, report);
            report.warn(self.model, format_args!("texture {} {sought}", quote(name)));
        }
        found.map(|files| self.palette.add_image(files))
    }
}

/// It is also sought in the folder that exporters unpack images to, and under the endings that it may
/// have been converted to.
pub(super) fn files_of(texture: &Texture, finder: &mut Finder, model: &Path) -> Option<MapFiles> {
    let (name, folder) = (base_name(texture), without_gz(model).with_extension("fbm"));
    let unpacked = [folder.file_name()?.as_encoded_bytes(), b"/", name].concat();
    let stem = &name[..name.iter().rposition(|&byte| byte == b'.').unwrap_or(name.len())];
    let renamed = [".png", ".jpg", ".jpeg", ".tga"].map(|ending| [stem, ending.as_bytes()].concat());
    let names = [&*texture.raw_relative_filename, &texture.raw_absolute_filename, &unpacked];
    let mut names = names.into_iter().chain(renamed.iter().map(Vec::as_slice)).filter(|_| !name.is_empty());
    names.find_map(|name| MapFiles::find(name, finder, model))
}

/// The last part of a texture's path, which may be in any code page.
fn base_name(texture: &Texture) -> &[u8] {
    let path = [&texture.raw_relative_filename, &texture.raw_absolute_filename]
        .into_iter()
        .find(|path| !path.is_empty());
    path.and_then(|path| path.rsplit(|byte| b"/\\".contains(byte)).next()).unwrap_or_default()
}

fn rgb(map: &MaterialMap) -> Option<[f64; 3]> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    map.has_value.then_some(if map.value_components == 1 { [x; 3] } else { [x, y, z] })
}

/// A number, or a colour's mean, from 0 to 1.
fn share(map: &MaterialMap) -> Option<f32> {
    rgb(map).map(|[r, g, b]| unit(((r + g + b) / 3.0) as f32))
}

/// Exporters disagree on what the transparency factor means, but most write what came of it too.
fn opacity(material: &ufbx::Material, physical: bool) -> f32 {
    let (pbr, classic) = (&material.pbr, &material.fbx);
    let stated = material.element.props.props.iter().find(|prop| prop.name == "Opacity");
    let opacity = match stated {
        _ if physical => {
            share(&pbr.opacity).unwrap_or(1.0)
                * (1.0 - share(&pbr.transmission_factor).unwrap_or(0.0) * (1.0 - GLASS_ALPHA))
        }
        Some(prop) => unit(prop.value_vec4.x as f32),
        None => {
            let (factor, color) =
                (share(&classic.transparency_factor).unwrap_or(0.0), share(&classic.transparency_color));
            1.0 - if factor < 1.0 {
                factor * color.filter(|&color| color > 0.0).unwrap_or(1.0)
            } else {
                color.unwrap_or(0.0)
            }
        }
    };
    // None means a material to be invisible.
    if (0.001..0.999).contains(&opacity) { opacity } else { 1.0 }
}
