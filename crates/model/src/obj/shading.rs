//! Maps MTL's Phong terms onto metallic-roughness ones, much as Blender's importer does.

use std::collections::HashMap;

use super::mtl::{Definition, Dialect, Slot};
use super::syntax::display_name;
use crate::color::{self, unit};
use crate::{AlphaMode, Asset, Map, Material};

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
