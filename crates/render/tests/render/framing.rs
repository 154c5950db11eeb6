//! Fitting, turntables, and saying why a frame is blank.

use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::{AlphaMode, Mesh, Model, Topology};
use nearplane_render::{Cull, Error, Lens, Scene, Settings, Shading, Side, Tolerance};

use crate::support::{cuboid, head_on, margins, painted, scene, square};

fn transparent(width: u32, height: u32) -> Settings {
    let mut settings = Settings::new(width, height);
    settings.background = [0; 4];
    settings
}

#[test]
fn any_shape_comes_out_whole_centred_and_large() {
    let shapes = [Vec3::ONE, Vec3::new(9.0, 0.3, 0.3), Vec3::new(0.2, 7.0, 1.0), Vec3::new(5.0, 0.1, 5.0)];
    for (half, (width, height)) in shapes.into_iter().flat_map(|half| [(half, (200, 100)), (half, (90, 160))])
    {
        for (side, orthographic) in [(Side::ThreeQuarter, false), (Side::Iso, true), (Side::Front, false)] {
            let mut settings = transparent(width, height);
            (settings.view.side, settings.view.orthographic) = (side, orthographic);
            let [left, top, right, bottom] =
                margins(&scene(cuboid(Vec3::X, half)).render(&settings).unwrap());
            assert!(left.abs_diff(right) <= 2 && top.abs_diff(bottom) <= 2, "{half} {side:?}");
            let tightest = (left as f64 / f64::from(width)).min(top as f64 / f64::from(height));
            assert!((0.05..0.09).contains(&tightest), "{half} {side:?}: {tightest}");
        }
    }
}

#[test]
fn scale_and_offset_do_not_change_the_picture() {
    let mut settings = Settings::new(96, 64);
    (settings.shadows, settings.ambient_occlusion) = (true, true);
    let picture = |scale: f32, origin: f64| {
        let mut model = Model::from_meshes(cuboid(Vec3::ZERO, Vec3::new(1.0, 2.0, 3.0) * scale)).unwrap();
        model.origin = DVec3::splat(origin);
        Scene::new(model).unwrap().render(&settings).unwrap()
    };
    let mut rounding = Tolerance::default();
    (rounding.levels, rounding.pixels) = (2, 8);
    for (scale, origin) in [(1e-15, 0.0), (1e15, 0.0), (0.01, 5e6)] {
        let difference = picture(scale, origin).compare(&picture(1.0, 0.0), rounding);
        assert!(difference.matches, "{scale} at {origin}: {difference}");
    }
}

#[test]
fn a_lone_point_and_a_line_seen_end_on_are_drawn() {
    for (topology, count) in [(Topology::Points, 1), (Topology::Lines, 2)] {
        let scene = scene(vec![Mesh::new(
            topology,
            [[1.0, 2.0, 3.0], [1.0, 2.0, 4.0]][..count].into(),
            (0..count as u32).collect(),
        )]);
        for orthographic in [false, true] {
            let mut settings = transparent(21, 21);
            (settings.view.side, settings.view.orthographic) = (Side::Front, orthographic);
            assert_eq!(margins(&scene.render(&settings).unwrap()).map(|margin| margin.min(9)), [9; 4]);
        }
    }
}

#[test]
fn a_turntable_keeps_the_model_in_the_picture_at_one_distance() {
    let scene = scene(
        [cuboid(Vec3::ZERO, Vec3::new(4.0, 0.2, 0.3)), cuboid(Vec3::new(3.0, 1.0, 2.0), Vec3::splat(0.5))]
            .concat(),
    );
    let [low, high] = scene.bounds();
    let cameras = scene.turntable(&transparent(80, 60), 24).unwrap();
    let from_axis = |k: usize| cameras[k].eye() - (low + high) / 2.0;
    for (k, &camera) in cameras.iter().enumerate() {
        let mut settings = transparent(80, 60);
        settings.view.camera = Some(camera);
        assert!(margins(&scene.render(&settings).unwrap()).iter().all(|margin| (3..80).contains(margin)));
        assert!((from_axis(k).length() - from_axis(0).length()).abs() < 1e-9);
    }
    // A quarter of the way round, counter-clockwise from above, takes +Z to +X.
    assert!(from_axis(6).abs_diff_eq(DVec3::new(from_axis(0).z, from_axis(0).y, -from_axis(0).x), 1e-9));
}

#[test]
fn azimuth_elevation_and_zoom_adjust_a_given_eye() {
    let (scene, mut settings) = (scene(vec![square()]), head_on(Shading::Unlit));
    settings.view.zoom = 1.5;
    assert_eq!(margins(&scene.render(&settings).unwrap()), [5; 4]);
    (settings.view.azimuth, settings.view.elevation) = (90.0, 30.0);
    assert!(
        scene.camera(&settings).unwrap().eye().abs_diff_eq(DVec3::new(2.5 * 3f64.sqrt(), 2.5, 0.0), 1e-12)
    );
}

#[test]
fn a_blank_frame_says_why() {
    type Change = fn(&mut Settings);
    let cases: [(Change, &str); 7] = [
        (|s| s.view.target = Some(DVec3::Z * 9.0), "behind the camera"),
        (|s| s.view.near = Some(6.0), "near plane"),
        (|s| s.view.far = Some(4.0), "far plane"),
        (|s| s.view.lens = Lens::Planes([5.0, 6.0, 5.0, 6.0, 1.0, 9.0]), "field of view"),
        (|s| (s.view.azimuth, s.cull, s.grid, s.axes) = (180.0, Some(Cull::Back), true, true), "culled"),
        (|s| s.background = [204, 204, 204, 255], "colour of the background"),
        (|s| s.view.zoom = 1e-4, "smaller than a pixel"),
    ];
    for (change, reason) in cases {
        let mut settings = head_on(Shading::Unlit);
        change(&mut settings);
        let frame = scene(vec![square()]).render(&settings).unwrap();
        assert!(
            frame.blank_reason().is_some_and(|given| given.contains(reason)),
            "{reason}: {:?}",
            frame.blank_reason()
        );
    }
    let glass = painted(square(), |material, _| {
        (material.alpha_mode, material.base_color[3]) = (AlphaMode::Blend, 0.0)
    });
    assert!(glass.render(&head_on(Shading::Studio)).unwrap().blank_reason().unwrap().contains("transparent"));
}

#[test]
fn impossible_settings_are_errors() {
    let scene = scene(vec![square()]);
    let changes: [fn(&mut Settings); 5] = [
        |s| s.view.eye = Some(DVec3::ZERO),
        |s| s.view.up = Some(DVec3::ZERO),
        |s| s.view.lens = Lens::Fov(f64::NAN),
        |s| (s.view.near, s.view.far) = (Some(2.0), Some(1.0)),
        |s| s.view.zoom = 0.0,
    ];
    for change in changes {
        let mut settings = Settings::new(8, 8);
        change(&mut settings);
        assert!(matches!(scene.render(&settings), Err(Error::Camera(_))));
    }
    assert!(matches!(scene.render(&Settings::new(0, 8)), Err(Error::Raster(_))));
}
