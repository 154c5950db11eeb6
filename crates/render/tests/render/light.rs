//! Skies and lamps against physics and the glTF specification.

use std::f32::consts::{PI, TAU};

use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::Material;
use nearplane_render::{Environment, Lens, Lights, Samples, Settings, Shading};
use serde_json::{Value, json};

use crate::gltf::Gltf;
use crate::support::{at, ball, head_on, light_of, middle, painted, quad, square, under, uniform_sky};

/// A sky of 256x128 with this light from each direction.
fn sky(light: impl Fn(Vec3) -> f32) -> Environment {
    let texel = |k: u32| {
        let (z, x) = libm::sincosf(TAU * (((k % 256) as f32 + 0.5) / 256.0 - 0.5));
        let (radius, y) = libm::sincosf(PI * ((k / 256) as f32 + 0.5) / 128.0);
        [light(Vec3::new(x * radius, y, z * radius)); 3]
    };
    Environment::new(256, 128, (0..256 * 128).map(texel).collect()).unwrap()
}

fn matte(material: &mut Material) {
    (material.base_color, material.specular, material.roughness) = ([1.0; 4], 0.0, 1.0);
}

#[test]
fn under_a_uniform_sky_a_white_ball_vanishes_at_any_roughness() {
    let settings = under(uniform_sky(0.5));
    for (metallic, sheen) in [(0.0, 0.0), (1.0, 0.0), (0.5, 0.0), (0.0, 1.0)] {
        for roughness in [0.0, 0.1, 0.25, 0.5, 0.75, 1.0] {
            let scene = painted(ball(), |material, _| {
                (material.base_color, material.metallic, material.roughness) =
                    ([1.0; 4], metallic, roughness);
                (material.sheen_color, material.sheen_roughness) = ([sheen; 3], roughness);
            });
            for &pixel in scene.render(&settings).unwrap().pixels().iter().filter(|pixel| pixel[3] == 255) {
                let light = light_of(pixel);
                assert!((light / 0.5 - 1.0).abs() < 0.02, "{light} at {metallic}, {sheen}, {roughness}");
            }
        }
    }
}

#[test]
fn a_matte_ball_under_half_a_sky_follows_the_closed_form() {
    let scene = painted(ball(), |material, _| matte(material));
    let frame = scene.render(&under(sky(|to| if to.y > 0.0 { 0.7 } else { 0.1 }))).unwrap();
    for row in 11..29 {
        let height = (19.5 - row as f64) / 10.0;
        let (light, expected) = (light_of(at(&frame, 20, row)), 0.4 + 0.3 * height);
        assert!((light - expected).abs() < 0.012, "row {row}: {light}, not {expected}");
    }
}

#[test]
fn a_small_sun_lights_by_the_cosine_and_turns_with_the_sky() {
    // Four texels around +Z, which give a surface that faces them 0.5.
    let strength = 0.5 * PI / (4.0 * (PI / 128.0) * (PI / 128.0));
    let mut settings = under(sky(|to| if to.z > 0.9995 { strength } else { 0.1 }));
    let scene = painted(square(), |material, _| matte(material));
    for degrees in [0.0, 30.0, 60.0, 120.0] {
        settings.environment_rotation = degrees;
        let (light, expected) =
            (light_of(middle(&scene, &settings)), 0.1 + 0.5 * libm::cos(degrees.to_radians()).max(0.0));
        assert!((light - expected).abs() < 0.012, "{degrees}: {light}, not {expected}");
    }

    // Counter-clockwise from above takes +Z to +X.
    settings.environment_rotation = 90.0;
    let frame = painted(ball(), |material, _| matte(material)).render(&settings).unwrap();
    assert!(light_of(at(&frame, 27, 20)) > 0.4 && light_of(at(&frame, 12, 20)) < 0.12);
}

#[test]
fn a_skybox_and_a_mirror_show_the_directions_that_they_face() {
    let mut settings = under(sky(|to| 0.4 + 0.25 * to.z));
    settings.skybox = true;
    (settings.view.lens, settings.view.orthographic) = (Lens::Fov(40.0), false);
    let mirror = painted(square(), |material, _| {
        (material.base_color, material.metallic, material.roughness) = ([1.0; 4], 1.0, 0.0);
    });
    let frame = mirror.render(&settings).unwrap();
    let behind = 0.4 - 0.25 * libm::cos(libm::atan(libm::tan(20f64.to_radians()) * 19.5 / 20.0));
    assert!((light_of(at(&frame, 20, 20)) - 0.65).abs() < 0.012);
    assert!((light_of(at(&frame, 0, 20)) - behind).abs() < 0.005 && at(&frame, 0, 20)[3] == 255);
}

#[test]
fn a_faulty_sky_is_mended_with_a_warning_or_refused() {
    let mut texels = vec![[0.5; 3]; 32];
    (texels[9], texels[20]) = ([f32::NAN; 3], [f32::INFINITY, 0.5, f32::NEG_INFINITY]);
    let mended = Environment::new(8, 4, texels).unwrap();
    assert!(mended.warnings()[0].contains("5 values are NaN or infinite"));
    let scene = painted(square(), |material, _| matte(material));
    assert_eq!(middle(&scene, &under(mended)), middle(&scene, &under(uniform_sky(0.5))));

    assert!(Environment::new(2, 2, vec![[1.0; 3]; 4]).unwrap().warnings()[0].contains("not 2:1"));
    for texels in [vec![[0.0; 3]; 8], vec![[f32::NAN; 3]; 8], vec![[-1.0; 3]; 8], vec![[1.0; 3]; 7]] {
        assert!(Environment::new(4, 2, texels).is_err());
    }
}

/// A white matte wall at z = 0 with a small square before it, under lamps at these places that point down -Z.
fn wall(lamps: &[(Value, [f64; 3])], with_square: bool) -> (Gltf, Settings) {
    let mut nodes = vec![json!({"mesh": 0})];
    nodes.extend(with_square.then(|| json!({"mesh": 0, "translation": [0, 0, 1], "scale": [0.1, 0.1, 0.1]})));
    let node = |(k, lamp): (usize, &(Value, [f64; 3]))| json!({"translation": lamp.1, "extensions": {"KHR_lights_punctual": {"light": k}}});
    nodes.extend(lamps.iter().enumerate().map(node));
    let mut gltf = Gltf::new(&quad(Vec3::ZERO, Vec3::X * 2.0, Vec3::Y * 2.0), nodes.into());
    gltf.json["extensions"] =
        json!({"KHR_lights_punctual": {"lights": Vec::from_iter(lamps.iter().map(|lamp| &lamp.0))}});
    gltf.json["materials"] = json!([{
        "pbrMetallicRoughness": {"metallicFactor": 0},
        "extensions": {"KHR_materials_specular": {"specularFactor": 0}},
    }]);
    gltf.json["meshes"][0]["primitives"][0]["material"] = 0.into();
    let mut settings = head_on(Shading::Studio);
    settings.lights = Some(Lights::File);
    (gltf, settings)
}

fn on_wall(x: usize, y: usize) -> DVec3 {
    DVec3::new(x as f64 - 19.5, 19.5 - y as f64, 0.0) / 10.0
}

#[test]
fn lamps_fall_off_as_the_specification_says() {
    // Each with its factor by the distance and the cosine from its axis.
    type Factor = fn(f64, f64) -> f64;
    let cases: [(Value, Factor); 4] = [
        (json!({"type": "directional", "intensity": 1.5}), |_, cosine| 1.5 / cosine),
        (json!({"type": "point", "intensity": 8}), |distance, _| 8.0 / (distance * distance)),
        (json!({"type": "point", "intensity": 8, "range": 2.6}), |distance, _| {
            8.0 * (1.0 - libm::pow(distance / 2.6, 4.0)).max(0.0) / (distance * distance)
        }),
        (
            json!({"type": "spot", "intensity": 8, "spot": {"innerConeAngle": 0.2, "outerConeAngle": 0.6}}),
            |distance, cosine| {
                let share = ((cosine - libm::cos(0.6)) / (libm::cos(0.2) - libm::cos(0.6))).clamp(0.0, 1.0);
                8.0 * share * share / (distance * distance)
            },
        ),
    ];
    for (lamp, factor) in cases {
        let (gltf, settings) = wall(&[(lamp.clone(), [0.0, 0.0, 2.0])], false);
        let frame = gltf.scene().render(&settings).unwrap();
        for x in 1..39 {
            let distance = on_wall(x, 20).distance(DVec3::Z * 2.0);
            let expected = factor(distance, 2.0 / distance) * (2.0 / distance) / std::f64::consts::PI;
            let light = light_of(at(&frame, x, 20));
            assert!((light - expected).abs() < 0.008, "{lamp} at {x}: {light}, not {expected}");
        }
    }
}

#[test]
fn a_hundred_short_lamps_each_light_their_own_patch() {
    let place = |k: usize| on_wall(2 + 4 * (k % 10), 2 + 4 * (k / 10)) + DVec3::Z * 0.1;
    let power = |k: usize| 0.005 + 0.0002 * k as f64;
    let lamp = |k| (json!({"type": "point", "intensity": power(k), "range": 0.2}), place(k).to_array());
    let (gltf, mut settings) = wall(&Vec::from_iter((0..100).map(lamp)), false);
    settings.samples = Samples::One;
    let frame = gltf.scene().render(&settings).unwrap();
    for k in 0..100 {
        let (x, y) = (2 + 4 * (k % 10), 2 + 4 * (k / 10));
        let expected = power(k) * (15.0 / 16.0) / 0.01 / std::f64::consts::PI;
        assert!((light_of(at(&frame, x, y)) - expected).abs() < 0.008, "lamp {k}");
        assert_eq!(at(&frame, x - 2, y - 2), [0, 0, 0, 255]);
    }
}

#[test]
fn a_lamp_moves_with_its_node_and_casts_its_shadow_from_there() {
    for kind in ["point", "spot"] {
        let lamp =
            json!({"type": kind, "intensity": 12, "spot": {"outerConeAngle": 1.4, "innerConeAngle": 1.3}});
        let (mut gltf, mut settings) = wall(&[(lamp, [0.0, 0.0, 2.0])], true);
        gltf.animate(2, "translation", [[-1.0, 0.0, 2.0], [1.0, 0.0, 2.0]]);
        let mut scene = gltf.scene();
        for (time, shaded, open) in [(0.0, 29, 10), (2.0, 10, 29)] {
            scene.set_time(None, time).unwrap();
            settings.shadows = false;
            let plain = scene.render(&settings).unwrap();
            settings.shadows = true;
            let frame = scene.render(&settings).unwrap();
            assert!(light_of(at(&frame, shaded, 20)) < 0.2 * light_of(at(&plain, shaded, 20)), "{kind}");
            assert_eq!(at(&frame, open, 20), at(&plain, open, 20), "{kind}");
        }
    }
}

#[test]
fn a_frame_with_no_light_says_so() {
    let (gltf, settings) = wall(&[], false);
    assert!(
        gltf.scene().render(&settings).unwrap().blank_reason().is_some_and(|why| why.contains("no light"))
    );
}
