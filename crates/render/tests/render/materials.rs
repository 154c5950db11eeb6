//! A material's layers, and how its maps are filtered.

use nearplane_render::glam::Vec3;
use nearplane_render::model::{AlphaMode, Image, Map, Material};
use nearplane_render::{Lens, Samples, Shading};

use crate::support::{at, head_on, light_of, middle, painted, quad, square, srgb, under, uniform_sky};

fn image(side: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Image {
    Image::new(side, side, (0..side * side).map(|k| texel(k % side, k / side)).collect()).unwrap()
}

/// What a smooth black dielectric mirrors head-on, as a share. Its one image is of this texel.
fn reflectance(texel: [u8; 4], change: impl FnOnce(&mut Material)) -> f64 {
    let scene = painted(square(), |material, model| {
        (material.base_color, material.roughness) = ([0.0, 0.0, 0.0, 1.0], 0.0);
        model.images = vec![image(1, |_, _| texel)];
        change(material);
    });
    light_of(middle(&scene, &under(uniform_sky(2.0)))) / 2.0
}

#[test]
fn each_layer_reflects_what_fresnels_equation_gives() {
    let (map, grey) = (Some(Map::new(0)), srgb(0.5));
    let cases = [
        (reflectance([0; 4], |_| {}), 0.04),
        (reflectance([0; 4], |material| material.ior = 3.0), 0.25),
        (reflectance([0; 4], |material| material.ior = 1.0), 0.0),
        (reflectance([0; 4], |material| material.specular_color = [4.0; 3]), 0.16),
        (reflectance([0, 0, 0, 51], |it| (it.ior, it.specular_map) = (3.0, map)), 0.05),
        (reflectance([grey, grey, grey, 0], |it| (it.ior, it.specular_color_map) = (3.0, map)), 0.125),
        (reflectance([0; 4], |it| (it.ior, it.clearcoat) = (3.0, 1.0)), 0.04 + 0.96 * 0.25),
        (
            reflectance([51, 0, 0, 0], |it| (it.specular, it.clearcoat, it.clearcoat_map) = (0.0, 1.0, map)),
            0.008,
        ),
    ];
    for (k, (found, expected)) in cases.into_iter().enumerate() {
        assert!((found - expected).abs() < 0.003, "case {k}: {found}, not {expected}");
    }
}

#[test]
fn glass_tints_what_is_behind_it_where_its_map_lets_light_through() {
    let pane = |metallic: f32| {
        painted(square(), |material, model| {
            (material.base_color, material.roughness) = ([1.0, 0.5, 0.0, 1.0], 0.0);
            (material.metallic, material.transmission) = (metallic, 1.0);
            material.transmission_map = Some(Map::new(0));
            model.images = vec![image(8, |x, _| [if x < 4 { 255 } else { 0 }; 4])];
        })
    };
    let mut settings = under(uniform_sky(1e-6));
    settings.background = [255; 4];
    let frame = pane(0.0).render(&settings).unwrap();
    let (clear, expected) = (at(&frame, 15, 20), [srgb(0.96), srgb(0.48), 0]);
    assert!((0..3).all(|k| clear[k].abs_diff(expected[k]) <= 1), "{clear:?}");
    assert_eq!(at(&frame, 25, 20), [0, 0, 0, 255]);
    assert_eq!(at(&pane(1.0).render(&settings).unwrap(), 15, 20), [0, 0, 0, 255]);
}

#[test]
fn a_cut_out_keeps_its_share_of_the_picture_at_any_distance() {
    // A quarter of it is bars, so every mip level that mixes them is below the cut-off.
    let fence = painted(square(), |material, model| {
        (material.alpha_mode, material.base_color_map) = (AlphaMode::Mask(0.5), Some(Map::new(0)));
        model.images = vec![image(1024, |x, y| [255, 255, 255, if (x + y / 9) % 28 < 7 { 255 } else { 0 }])];
    });
    for side in [400, 40, 20] {
        let mut settings = head_on(Shading::Unlit);
        settings.size = [side; 2];
        let covered: f64 =
            fence.render(&settings).unwrap().pixels().iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum();
        let share = covered / f64::from(side * side / 4);
        assert!((share - 0.25).abs() < 0.04, "{share} at {side}");
    }
}

#[test]
fn stripes_that_run_into_the_distance_stay_apart_in_the_studio() {
    // Each is two pixels wide, and the surface is squeezed eight times along them.
    let floor = painted(quad(Vec3::ZERO, Vec3::X, Vec3::Y / 8.0), |material, model| {
        (material.base_color, material.unlit, material.base_color_map) = ([1.0; 4], true, Some(Map::new(0)));
        model.images = vec![image(80, |x, _| [if x / 8 % 2 == 0 { 255 } else { 0 }; 4])];
    });
    let contrast = |shading| {
        let frame = floor.render(&head_on(shading)).unwrap();
        at(&frame, 18, 20)[0].abs_diff(at(&frame, 20, 20)[0])
    };
    let [studio, unlit] = [Shading::Studio, Shading::Unlit].map(contrast);
    assert!(studio > 255 / 2 && unlit < 60, "{studio} and {unlit}");
}

#[test]
fn an_island_of_an_atlas_takes_no_colour_from_around_it() {
    let mut island = square();
    island.uvs[0].iter_mut().for_each(|uv| *uv = uv.map(|at| 0.3 + 0.1 * at));
    let scene = painted(island, |material, model| {
        (material.base_color, material.unlit, material.base_color_map) = ([1.0; 4], true, Some(Map::new(0)));
        let inside = |at: u32| (303..414).contains(&at);
        model.images =
            vec![image(
                1024,
                |x, y| if inside(x) && inside(y) { [0, 255, 0, 255] } else { [255, 0, 0, 255] },
            )];
    });
    let reddest = |shading| {
        let mut settings = head_on(shading);
        (settings.view.lens, settings.samples) =
            (Lens::Planes([-20.0, 20.0, -20.0, 20.0, 1.0, 9.0]), Samples::One);
        scene.render(&settings).unwrap().pixels().iter().map(|pixel| pixel[0]).max().unwrap()
    };
    assert!(reddest(Shading::Studio) < 10 && reddest(Shading::Unlit) > 60);
}
