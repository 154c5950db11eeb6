//! glTF materials.

use image::ImageFormat;
use nearplane_model::glam::Vec2;
use nearplane_model::{AlphaMode, Material, Model, Wrap};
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

#[test]
fn layers_are_read_with_their_maps_and_may_be_required() {
    let [first, second] = [json!({"index": 0, "scale": 2}), json!({"index": 1})];
    let extensions = json!({
        "KHR_materials_ior": {"ior": 2},
        "KHR_materials_specular": {"specularColorFactor": [2, 1, 0], "specularTexture": first, "specularColorTexture": second},
        "KHR_materials_transmission": {"transmissionFactor": 0.5, "transmissionTexture": first},
        "KHR_materials_sheen": {
            "sheenColorFactor": [0, 0, 1], "sheenColorTexture": second,
            "sheenRoughnessFactor": 0.25, "sheenRoughnessTexture": first,
        },
        "KHR_materials_clearcoat": {
            "clearcoatFactor": 7, "clearcoatTexture": first, "clearcoatNormalTexture": first,
            "clearcoatRoughnessFactor": 0.75, "clearcoatRoughnessTexture": second,
        },
    });
    let mut gltf = painted(json!({"extensions": extensions}));
    gltf.json["extensionsRequired"] = extensions.as_object().unwrap().keys().cloned().collect();
    let m = gltf.load().materials.remove(0);
    assert_eq!([m.ior, m.transmission, m.sheen_roughness], [2.0, 0.5, 0.25]);
    assert_eq!([m.clearcoat, m.clearcoat_roughness, m.clearcoat_normal_scale], [1.0, 0.75, 2.0]);
    assert_eq!([m.specular_color, m.sheen_color], [[2.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    let firsts =
        [m.specular_map, m.transmission_map, m.sheen_roughness_map, m.clearcoat_map, m.clearcoat_normal_map];
    assert_eq!(firsts.map(|map| map.unwrap().image), [0; 5]);
    let seconds = [m.specular_color_map, m.sheen_color_map, m.clearcoat_roughness_map];
    assert_eq!(seconds.map(|map| map.unwrap().image), [1; 3]);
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

/// A model whose texture 0 has these texels in a row.
fn with_texels(material: Value, texels: &[[u8; 4]]) -> Model {
    let mut gltf = painted(material);
    gltf.json["images"][0] = json!({"uri": data_uri(&encode(texels.len() as u32, texels, ImageFormat::Png))});
    gltf.load()
}

#[test]
fn a_specular_glossiness_map_is_converted_texel_by_texel() {
    // Over black, a bright reflection is a metal of that colour, and one below 4% is a dielectric.
    let extension = json!({"diffuseFactor": [0, 0, 0, 1], "specularGlossinessTexture": {"index": 0}});
    let json = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": extension}});
    let model = with_texels(json, &[[255, 204, 102, 153], [50, 50, 50, 255]]);
    let m = material(&model, 0);
    assert_eq!((m.base_color, m.metallic, m.roughness), ([1.0; 4], 1.0, 1.0));
    assert_eq!(m.roughness_map, m.metallic_map);
    assert_eq!(texels(&model, m.base_color_map), [[255, 204, 102, 255], [0, 0, 0, 255]]);
    assert_eq!(texels(&model, m.metallic_map), [[255, 102, 255, 255], [255, 0, 0, 255]]);
}

#[test]
fn glass_is_blended_where_it_is_not_metal() {
    let glass = |pbr: Value| json!({"pbrMetallicRoughness": pbr, "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}});
    let [clear, half, metal] = [0.0, 0.5, 1.0].map(|metallic| of(glass(json!({"metallicFactor": metallic}))));
    assert_eq!((clear.alpha_mode, clear.base_color[3], half.base_color[3]), (AlphaMode::Blend, 0.25, 0.625));
    assert_eq!((metal.alpha_mode, metal.base_color[3]), (AlphaMode::Opaque, 1.0));

    let framed = with_texels(
        glass(json!({"metallicRoughnessTexture": {"index": 0}})),
        &[[0, 0, 255, 255], [0, 0, 0, 255]],
    );
    let alphas: Vec<_> =
        texels(&framed, material(&framed, 0).alpha_map).iter().map(|texel| texel[3]).collect();
    assert_eq!((alphas, material(&framed, 0).base_color[3]), (vec![255, 64], 1.0));
}

#[test]
fn every_minification_filter() {
    for (filter, nearest, mipmaps) in [
        (9728, true, false),
        (9729, false, false),
        (9984, true, true),
        (9985, false, true),
        (9986, true, true),
        (9987, false, true),
    ] {
        let mut gltf = painted(json!({"emissiveTexture": {"index": 0}}));
        gltf.json["samplers"][0] = json!({"minFilter": filter});
        let map = gltf.load().materials[0].emissive_map.unwrap();
        assert_eq!((map.nearest_minified, map.mipmaps, map.nearest), (nearest, mipmaps, false));
    }
}

#[test]
fn an_extensions_image_comes_before_its_fallback() {
    for extension in ["EXT_texture_webp", "KHR_texture_basisu"] {
        let mut gltf = painted(json!({"emissiveTexture": {"index": 0}}));
        gltf.json["textures"][0]["extensions"] = json!({extension: {"source": 1}});
        assert_eq!(gltf.load().images[0].texels, [[1, 2, 3, 4]]);
        for (uri, cause) in
            [(data_uri(b"RIFF\0\0\0\0WEBP"), "cannot be decoded"), ("lost".into(), "not found")]
        {
            gltf.json["images"][1]["uri"] = uri.into();
            let model = Folder::new().load_warned("a.glb", gltf.glb(), &["images[1]", cause]);
            assert_eq!(texels(&model, material(&model, 0).emissive_map), TILES);
        }
    }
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
