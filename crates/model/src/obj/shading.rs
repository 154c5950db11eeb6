//! Maps MTL's Phong terms onto metallic-roughness ones, much as Blender's importer does.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::mtl::{Definition, Dialect, Slot};
use super::syntax::display_name;
use crate::color::{self, unit};
use crate::error::Result;
use crate::{AlphaMode, Asset, Image, Map, Material, texture};

/// A material without its maps.
pub(super) fn material(Definition { name, dialect, values, .. }: &Definition) -> Material {
    let extra = |key: &str| values.unknown_param.get(key).and_then(|value| value.parse::<f32>().ok());
    let mean = |[r, g, b]: [f32; 3]| unit((r + g + b) / 3.0);
    let default = Material::default();

    // Other exporters write opacity as `Tr` too, and none means a material to be invisible.
    let of_tr = match dialect {
        Dialect::Vtk => extra("Tr"),
        _ => extra("Tr").filter(|&tr| tr < 1.0).map(|tr| 1.0 - tr),
    };
    let alpha = unit(values.dissolve.or(of_tr).unwrap_or(1.0));
    let linear =
        |value: f32| if *dialect == Dialect::Blender { unit(value) } else { color::linear(unit(value)) };
    let [r, g, b] = values.diffuse.map_or([default.base_color[0]; 3], |rgb| rgb.map(linear));
    let of_exponent = values.shininess.map(|exponent| 1.0 - unit(exponent / 1000.0).sqrt());
    // Blender writes a metal as a reflecting model, with how metallic it is in `Ka`.
    let reflects = matches!(values.illumination_model, Some(3 | 6)) && *dialect != Dialect::Vtk;
    let of_ambient = values.ambient.filter(|_| reflects).map(mean);
    Material {
        name: display_name(name),
        base_color: [r, g, b, alpha],
        alpha_mode: if alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
        metallic: extra("Pm").or(of_ambient).map_or(default.metallic, unit),
        roughness: extra("Pr").or(of_exponent).map_or(default.roughness, unit),
        specular: values.specular.map_or(default.specular, |rgb| 2.0 * mean(rgb)),
        // Past white, `Ke` is a strength and no longer on the sRGB curve.
        emissive: values.emissive.unwrap_or_default().map(|x| if x > 1.0 { x } else { linear(x) }),
        ..default
    }
}

pub(super) fn place_of(slot: Slot, material: &mut Material) -> &mut Option<Map> {
    match slot {
        Slot::Color => &mut material.base_color_map,
        Slot::Alpha => &mut material.alpha_map,
        Slot::Emission => &mut material.emissive_map,
        Slot::Bump | Slot::Normal => &mut material.normal_map,
        Slot::Exponent | Slot::Roughness => &mut material.roughness_map,
        Slot::Reflection | Slot::Metallic => &mut material.metallic_map,
    }
}

/// Settles what depends on which maps were found, and on what their images show.
pub(super) fn fit_to_images(model: &mut Asset, may_be_heights: &[bool]) -> Result<()> {
    let [mut masks, mut normals, mut opaques] = [(); 3].map(|()| HashMap::new());
    let [mut cut_outs, mut holed] = [(); 2].map(|()| HashMap::new());
    let images = &mut model.images;
    for (material, &may_be_heights) in model.materials.iter_mut().zip(may_be_heights) {
        fit_factors(material);
        if let Some(map) = material.normal_map.as_mut().filter(|_| may_be_heights) {
            convert(map, images, &mut normals, texture::is_height_map, texture::normals_of_heights)?;
        }
        if let Some(map) = &mut material.alpha_map {
            convert(
                map,
                images,
                &mut masks,
                |image| !texture::has_alpha(image),
                texture::luminance_as_alpha,
            )?;
            let cut_out =
                *cut_outs.entry(map.image).or_insert_with(|| texture::is_cut_out(&images[map.image]));
            let solid = material.base_color[3] == 1.0;
            material.alpha_mode = if cut_out && solid { AlphaMode::Mask(0.5) } else { AlphaMode::Blend };
        } else if let Some(map) = &mut material.base_color_map {
            // Any other alpha may be gloss or left over, and only counts under `map_d`.
            match (
                *holed.entry(map.image).or_insert_with(|| has_holes(&images[map.image])),
                material.alpha_mode,
            ) {
                (true, AlphaMode::Opaque) => material.alpha_mode = AlphaMode::Mask(0.5),
                (false, AlphaMode::Blend) => {
                    convert(map, images, &mut opaques, texture::has_alpha, texture::opaque)?
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Whether alpha is plainly a cut-out, with both holes and something around them.
fn has_holes(image: &Image) -> bool {
    let has = |alphas: RangeInclusive<u8>| {
        let within =
            |texels: &[[u8; 4]]| texels.iter().fold(false, |any, texel| any | alphas.contains(&texel[3]));
        image.texels.par_chunks(1 << 16).any(within)
    };
    has(0..=15) && has(240..=255) && texture::is_cut_out(image)
}

/// Exporters leave a factor at zero, or leave it out, where a map takes its place.
fn fit_factors(material: &mut Material) {
    if material.base_color_map.is_some() && material.base_color[..3] == [0.0; 3] {
        material.base_color[..3].fill(1.0);
    }
    if material.alpha_map.is_some() && material.base_color[3] == 0.0 {
        material.base_color[3] = 1.0;
    }
    if material.emissive_map.is_some() && material.emissive == [0.0; 3] {
        material.emissive = [1.0; 3];
    }
    if material.roughness_map.is_some() {
        material.roughness = 1.0;
    }
    if material.metallic_map.is_some() {
        material.metallic = 1.0;
    }
}

/// Points `map` at a converted image if its own `needs` that. `done` remembers the answers.
fn convert(
    map: &mut Map,
    images: &mut Vec<Image>,
    done: &mut HashMap<usize, usize>,
    needs: fn(&Image) -> bool,
    make: fn(&Image) -> Result<Image>,
) -> Result<()> {
    map.image = match done.entry(map.image) {
        Entry::Occupied(known) => *known.get(),
        Entry::Vacant(new) if needs(&images[map.image]) => {
            images.push(make(&images[map.image])?);
            *new.insert(images.len() - 1)
        }
        Entry::Vacant(new) => *new.insert(map.image),
    };
    Ok(())
}

/// Makes vertex colours linear, and has them replace `Kd`: the material turns white, and hands
/// its colour to the vertices that have none.
pub(super) fn apply_vertex_colors(model: &mut Asset) {
    let is_given = |color: &[f32; 4]| color[..3].iter().all(|&channel| channel >= 0.0);
    let white = color::white_level(model.meshes.iter().flat_map(|mesh| &mesh.colors));

    let mut whitened = HashMap::new();
    for mesh in &mut model.meshes {
        if !mesh.colors.iter().any(is_given) {
            mesh.colors = Vec::new();
            continue;
        }
        let mut material =
            mesh.material.map_or_else(Material::default, |index| model.materials[index].clone());
        let [r, g, b, alpha] = material.base_color;
        for run in mesh.colors.chunk_by_mut(|a, b| is_given(a) == is_given(b)) {
            if is_given(&run[0]) { color::linearize(run, white) } else { run.fill([r, g, b, 1.0]) }
        }
        material.base_color = [1.0, 1.0, 1.0, alpha];
        mesh.material = mesh.material.map(|index| {
            *whitened.entry(index).or_insert_with(|| {
                model.materials.push(material);
                model.materials.len() - 1
            })
        });
    }
}
