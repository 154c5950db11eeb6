//! glTF materials.

use image::ImageFormat;
use nearplane_model::glam::Vec2;
use nearplane_model::{AlphaMode, Material, Wrap};
use serde_json::{Value, json};

use crate::gltf_builder::*;
use crate::support::*;

/// A triangle with this material. Texture 0 is a PNG in the buffer, and 1 a WebP in a data URI.
pub(crate) fn painted(material: Value) -> Gltf {
    let mut gltf = Gltf::new(&TRIANGLE);
    gltf.attribute("TEXCOORD_0", &[[0.0, 0.25]; 3]);
    gltf.attribute("TEXCOORD_1", &[[1.0, 0.5]; 3]);
    gltf.primitive()["material"] = 0.into();
    gltf.json["materials"] = json!([material]);
    let webp = data_uri(&encode(1, &[[1, 2, 3, 4]], ImageFormat::WebP));
    gltf.json["images"] = json!([{"bufferView": gltf.view(&tiles())}, {"uri": webp}]);
    gltf.json["samplers"] = json!([{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728, "minFilter": 9729}]);
    gltf.json["textures"] =
        json!([{"source": 0, "sampler": 0}, {"extensions": {"EXT_texture_webp": {"source": 1}}}]);
    gltf
}

fn of(material: Value) -> Material {
    painted(material).load().materials.remove(0)
}

#[test]
fn the_default_material_is_a_rough_white_metal() {
    for m in [Gltf::new(&TRIANGLE).load().materials.remove(0), of(json!({}))] {
        assert_eq!((m.base_color, m.metallic, m.roughness, m.emissive), ([1.0; 4], 1.0, 1.0, [0.0; 3]));
        assert_eq!((m.alpha_mode, m.double_sided, m.unlit), (AlphaMode::Opaque, false, false));
    }
}

pub(crate) fn with_every_map() -> Gltf {
    painted(json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [0.5, 0.25, 1, 0.75], "metallicFactor": 0.5, "roughnessFactor": 0.25,
            "baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1, "texCoord": 1},
        },
        "normalTexture": {"index": 0, "scale": 2}, "occlusionTexture": {"index": 1, "strength": 0.5},
        "emissiveTexture": {"index": 0}, "emissiveFactor": [1, 0.5, 0],
        "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true,
        "extensions": {"KHR_materials_unlit": {}, "KHR_materials_emissive_strength": {"emissiveStrength": 4}},
    }))
}

#[test]
fn all_five_maps() {
    let model = with_every_map().load();
    let m = material(&model, 0);
    assert_eq!(
        (m.base_color, m.metallic, m.roughness, m.emissive),
        ([0.5, 0.25, 1.0, 0.75], 0.5, 0.25, [4.0, 2.0, 0.0])
    );
    assert_eq!((m.alpha_mode, m.double_sided, m.unlit), (AlphaMode::Mask(0.25), true, true));
    assert_eq!((m.normal_scale, m.occlusion_strength), (2.0, 0.5));

    let maps =
        [m.base_color_map, m.metallic_map, m.roughness_map, m.normal_map, m.occlusion_map, m.emissive_map];
    assert_eq!(maps.map(|map| model.images[map.unwrap().image].texels[0][0]), [250, 1, 1, 250, 1, 250]);
    let [first, second] = [m.base_color_map.unwrap(), m.metallic_map.unwrap()];
    assert_eq!((first.wrap, first.nearest, first.mipmaps), ([Wrap::Clamp, Wrap::Mirror], true, false));
    assert_eq!((second.wrap, second.nearest, second.mipmaps), ([Wrap::Repeat; 2], false, true));
    assert_eq!([first, second].map(|map| model.meshes[0].uvs[map.uv_set][0]), [[0.0, 0.25], [1.0, 0.5]]);
}

#[test]
fn a_texture_transform_scales_then_turns_then_shifts() {
    // A quarter turn counter-clockwise, with v down, sends +u up the image and +v to the right.
    let transform = json!({"offset": [0, 1], "rotation": std::f64::consts::FRAC_PI_2, "scale": [0.5, 0.25], "texCoord": 1});
    let map = of(json!({"normalTexture": {"index": 0, "extensions": {"KHR_texture_transform": transform}}}))
        .normal_map
        .unwrap();
    assert_near(map.transform.transform_point2(Vec2::X).into(), [0.0, 0.5]);
    assert_near(map.transform.transform_point2(Vec2::Y).into(), [0.25, 1.0]);
    assert_eq!(map.uv_set, 1);
}

#[test]
fn specular_glossiness_is_exact_for_pure_metals_and_dielectrics() {
    let of = |diffuse: [f32; 4], specular: [f32; 3]| {
        let factors = json!({"diffuseFactor": diffuse, "specularFactor": specular, "glossinessFactor": 0.75});
        of(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": factors}}))
    };
    let (gold, plastic) = (of([0.0, 0.0, 0.0, 1.0], [1.0, 0.75, 0.25]), of([0.5, 0.0, 0.0, 1.0], [0.04; 3]));
    assert_eq!((gold.base_color, gold.metallic, gold.roughness), ([1.0, 0.75, 0.25, 1.0], 1.0, 0.25));
    assert_eq!((plastic.base_color, plastic.metallic, plastic.specular), ([0.5, 0.0, 0.0, 1.0], 0.0, 1.0));
}

#[test]
fn glass_is_blended() {
    let glass = of(json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}));
    assert!(glass.alpha_mode == AlphaMode::Blend && (0.1..0.5).contains(&glass.base_color[3]));
}

#[test]
fn a_missing_image_is_only_a_warning() {
    for (uri, cause) in [("lost.png", "was not found"), ("https://example.invalid/t.png", "not fetched")] {
        let mut gltf = painted(json!({"emissiveTexture": {"index": 0}}));
        gltf.json["images"][0] = json!({"uri": uri});
        let model = Folder::new().load_warned("a.glb", gltf.glb(), &["images[0]", uri, cause]);
        assert_eq!(material(&model, 0).emissive_map, None);
    }
}
