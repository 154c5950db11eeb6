//! The material extensions that add to glTF's base: specular, ior, transmission, sheen and clearcoat.

use serde_json::Value;

use super::document::floats;
use super::textures::Textures;
use crate::Material;
use crate::color::unit;
use crate::error::Result;
use crate::report::Report;

/// An `ior` of zero stands for an endless one, which reflects everything.
const MIRROR_IOR: f32 = 1e6;

pub(super) fn add(
    material: &mut Material,
    extensions: &Value,
    textures: &mut Textures,
    report: &mut Report,
) -> Result<()> {
    let share = |json: &Value, default: f32| unit(floats::<1>(json, default)[0]);
    // A layer that is turned off needs none of its images.
    let mut map = |json: &Value, used: bool| if used { textures.map(json, report) } else { Ok(None) };

    let [ior] = floats(&extensions["KHR_materials_ior"]["ior"], 1.5);
    material.ior = if ior == 0.0 { MIRROR_IOR } else { ior.clamp(1.0, MIRROR_IOR) };

    let json = &extensions["KHR_materials_specular"];
    material.specular = share(&json["specularFactor"], 1.0);
    material.specular_color = floats(&json["specularColorFactor"], 1.0).map(|value| value.clamp(0.0, 1e6));
    material.specular_map = map(&json["specularTexture"], material.specular > 0.0)?;
    material.specular_color_map = map(&json["specularColorTexture"], material.specular > 0.0)?;

    let json = &extensions["KHR_materials_transmission"];
    material.transmission = share(&json["transmissionFactor"], 0.0);
    material.transmission_map = map(&json["transmissionTexture"], material.transmission > 0.0)?;

    let json = &extensions["KHR_materials_sheen"];
    material.sheen_color = floats(&json["sheenColorFactor"], 0.0).map(unit);
    material.sheen_roughness = share(&json["sheenRoughnessFactor"], 0.0);
    let used = material.sheen_color != [0.0; 3];
    material.sheen_color_map = map(&json["sheenColorTexture"], used)?;
    material.sheen_roughness_map = map(&json["sheenRoughnessTexture"], used)?;

    let json = &extensions["KHR_materials_clearcoat"];
    material.clearcoat = share(&json["clearcoatFactor"], 0.0);
    material.clearcoat_roughness = share(&json["clearcoatRoughnessFactor"], 0.0);
    [material.clearcoat_normal_scale] = floats(&json["clearcoatNormalTexture"]["scale"], 1.0);
    let used = material.clearcoat > 0.0;
    material.clearcoat_map = map(&json["clearcoatTexture"], used)?;
    material.clearcoat_roughness_map = map(&json["clearcoatRoughnessTexture"], used)?;
    material.clearcoat_normal_map = map(&json["clearcoatNormalTexture"], used)?;
    Ok(())
}
