//! The looks, against their formulas and against what light must do.

use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::{AlphaMode, Image, Map};
use nearplane_render::{Lens, Shading};

use crate::support::{at, cuboid, head_on, middle, painted, quad, scene, square, srgb};

#[test]
fn unlit_is_grey_or_the_vertex_colour_or_the_chosen_one() {
    let (mut settings, mut mesh) = (head_on(Shading::Unlit), square());
    assert_eq!(middle(&scene(vec![mesh.clone()]), &settings), [204, 204, 204, 255]);
    mesh.colors = vec![[0.5, 0.0, 1.0, 1.0]; 4];
    assert_eq!(middle(&scene(vec![mesh.clone()]), &settings), [188, 0, 255, 255]);
    settings.color = Some([1, 20, 200]);
    assert_eq!(middle(&scene(vec![mesh]), &settings), [1, 20, 200, 255]);
}

#[test]
fn headlight_and_normals_follow_their_formulas_on_either_side() {
    for (cos, sin) in [(1.0, 0.0), (0.96, 0.28), (0.6, 0.8)] {
        for side in [1.0, -1.0] {
            let tilted =
                painted(quad(Vec3::ZERO, Vec3::new(cos, 0.0, -sin) * side, Vec3::Y), |material, _| {
                    material.base_color = [0.7, 0.1, 0.0, 1.0];
                });
            let d = f64::from(cos);
            let expected =
                [0.7, 0.1, 0.0].map(|base| srgb(base * (0.2 + 0.8 * d) + 0.15 * libm::pow(d, 32.0)));
            assert_eq!(middle(&tilted, &head_on(Shading::Headlight))[..3], expected);
            let [x, _, z, _] = middle(&tilted, &head_on(Shading::Normals)).map(f32::from);
            assert!((x - 127.5 * (1.0 + sin)).abs() < 0.6 && (z - 127.5 * (1.0 + cos)).abs() < 0.6);
        }
    }
}

#[test]
fn the_studio_lights_a_surface_alike_whatever_its_winding_and_normals_say() {
    let expected = middle(&scene(vec![square()]), &head_on(Shading::Studio));
    for (winding, normal) in [(1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
        let mut mesh = quad(Vec3::ZERO, Vec3::X * winding, Vec3::Y);
        mesh.normals = vec![[0.0, 0.0, normal]; 4];
        assert_eq!(middle(&scene(vec![mesh]), &head_on(Shading::Studio)), expected);
    }
}

#[test]
fn emitted_light_is_tone_mapped_as_khronos_pbr_neutral() {
    // The specification's curve: an offset, then a peak that is compressed and drawn toward white.
    let neutral = |color: DVec3| {
        let least = color.min_element();
        let color = color - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
        let peak = color.max_element();
        let new_peak = if peak < 0.76 { peak } else { 1.0 - 0.24 * 0.24 / (peak + 0.24 - 0.76) };
        (color * new_peak / peak).lerp(DVec3::splat(new_peak), 1.0 - 1.0 / (0.15 * (peak - new_peak) + 1.0))
    };
    for (light, stops) in
        [([0.5, 0.3, 0.2], 0), ([0.4, 0.05, 0.1], 0), ([6.0, 2.0, 0.5], 0), ([0.5, 0.3, 0.2], 2)]
    {
        let lamp = painted(square(), |material, _| {
            (material.base_color, material.specular, material.emissive) = ([0.0, 0.0, 0.0, 1.0], 0.0, light);
        });
        let mut settings = head_on(Shading::Studio);
        settings.exposure = stops as f32;
        let expected = neutral(Vec3::from(light).as_dvec3() * f64::from(1 << stops)).to_array().map(srgb);
        assert_eq!(middle(&lamp, &settings)[..3], expected, "{light:?}");
    }
}

#[test]
fn a_normal_map_lights_like_the_normal_that_it_holds() {
    // Red leans toward +u, and green toward the top of the image.
    for (texel, normal) in [([204, 128, 230, 255], [0.6, 0.0, 0.8]), ([128, 204, 230, 255], [0.0, 0.6, 0.8])]
    {
        let mut leaning = square();
        leaning.normals = vec![normal; 4];
        let expected = middle(&scene(vec![leaning]), &head_on(Shading::Studio));
        for tangents in [vec![], vec![[1.0, 0.0, 0.0, 1.0]; 4]] {
            let mut mesh = square();
            mesh.tangents = tangents;
            let mapped = painted(mesh, |material, model| {
                model.images.extend(Image::new(1, 1, vec![texel]));
                material.normal_map = Some(Map::new(0));
            });
            let actual = middle(&mapped, &head_on(Shading::Studio));
            assert!((0..3).all(|k| actual[k].abs_diff(expected[k]) <= 1), "{actual:?} is not {expected:?}");
        }
    }
}

#[test]
fn a_mask_cuts_the_picture_and_the_data_alike() {
    let leaf = painted(square(), |material, model| {
        model.images.extend(Image::new(2, 1, vec![[255, 0, 0, 0], [255, 0, 0, 255]]));
        (material.base_color_map, material.alpha_mode) = (Some(Map::new(0)), AlphaMode::Mask(0.5));
    });
    let settings = head_on(Shading::Unlit);
    let (frame, ids) = (leaf.render(&settings).unwrap(), leaf.surfaces(&settings).unwrap().ids);
    assert_eq!([at(&frame, 15, 20), at(&frame, 25, 20)], [[0; 4], [204, 0, 0, 255]]);
    assert_eq!([ids[20 * 40 + 15], ids[20 * 40 + 25]], [0, 1]);
}

#[test]
fn an_edge_on_a_transparent_background_keeps_the_surface_colour() {
    let frame = scene(vec![quad(Vec3::ZERO, Vec3::new(1.0, 0.3, 0.0), Vec3::Y)])
        .render(&head_on(Shading::Unlit))
        .unwrap();
    let partial: Vec<_> = frame.pixels().iter().filter(|pixel| (1..255).contains(&pixel[3])).collect();
    assert!(partial.len() > 20 && partial.iter().all(|pixel| pixel[..3] == [204; 3]));
}

#[test]
fn edges_and_wireframes_leave_out_a_polygons_diagonal() {
    let (scene, mut settings) = (scene(vec![square()]), head_on(Shading::Unlit));
    settings.edges = true;
    let frame = scene.render(&settings).unwrap();
    assert!((12..28).all(|k| at(&frame, k, 39 - k) == [204, 204, 204, 255]) && at(&frame, 10, 20)[0] < 130);
    (settings.edges, settings.wireframe) = (false, true);
    let frame = scene.render(&settings).unwrap();
    assert!((12..28).all(|k| at(&frame, k, 39 - k) == [0; 4]) && at(&frame, 10, 20)[3] > 0);
}

#[test]
fn an_open_plane_gets_no_shadow_or_occlusion_from_itself() {
    for lean in [Vec3::X, Vec3::new(0.8, 0.0, 0.6), Vec3::new(0.8, 0.0, -0.6)] {
        let (plane, mut settings) = (scene(vec![quad(Vec3::ZERO, lean, Vec3::Y)]), head_on(Shading::Studio));
        let plain = plane.render(&settings).unwrap();
        (settings.shadows, settings.ambient_occlusion) = (true, true);
        let shaded = plane.render(&settings).unwrap();
        assert!(
            plain
                .pixels()
                .iter()
                .zip(shaded.pixels())
                .all(|(plain, shaded)| plain[3] < 255 || plain == shaded)
        );
    }
}

#[test]
fn a_block_shadows_the_side_away_from_the_key_light_and_darkens_its_foot() {
    let wall = quad(Vec3::ZERO, Vec3::X * 2.0, Vec3::Y * 2.0);
    let scene = scene([vec![wall], cuboid(Vec3::Z * 0.15, Vec3::new(0.4, 0.4, 0.15))].concat());
    let mut settings = head_on(Shading::Studio);
    settings.size = [200, 200];
    let red = |settings: &_, x, y| at(&scene.render(settings).unwrap(), x, y)[0];
    let open = red(&settings, 70, 70);

    settings.shadows = true;
    assert!(red(&settings, 70, 70) == open && red(&settings, 127, 127) < open - 40);
    (settings.shadows, settings.ambient_occlusion) = (false, true);
    assert!(red(&settings, 20, 20) == open && red(&settings, 78, 100) < open - 3);
}

#[test]
fn the_ground_shadow_is_black_with_alpha_on_a_transparent_background() {
    let mut settings = head_on(Shading::Studio);
    (settings.view.lens, settings.view.orthographic, settings.view.elevation) =
        (Lens::Fov(60.0), false, 40.0);
    let scene = scene(cuboid(Vec3::ZERO, Vec3::splat(0.7)));
    let plain = scene.render(&settings).unwrap();
    settings.shadows = true;
    let shaded = scene.render(&settings).unwrap();
    let ground = Vec::from_iter(
        plain.pixels().iter().zip(shaded.pixels()).filter(|(plain, _)| plain[3] == 0).map(|pair| pair.1),
    );
    assert!(
        ground.iter().all(|pixel| pixel[..3] == [0; 3])
            && ground.iter().filter(|pixel| pixel[3] > 60).count() > 10
    );
    assert_eq!(at(&shaded, 0, 0), [0; 4]);
}
