//! Choosing objects, fitting without strays, and tracing faces.

use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::{AlphaMode, Mesh, Model, Topology};
use nearplane_render::{Frame, Samples, Scene, Shading};
use serde_json::json;

use crate::gltf::Gltf;
use crate::support::{head_on, middle, painted, quad, scene, square, srgb};

#[test]
fn a_pattern_names_nodes_with_all_below_them() {
    let nodes = json!([
        {"name": "car", "children": [1, 2]},
        {"name": "wheel [1]", "mesh": 0},
        {"name": "wheel 2", "mesh": 0, "children": [3]},
        {"mesh": 0},
        {"name": "road", "mesh": 0},
    ]);
    let scene = Gltf::new(&square(), nodes).scene();
    let cases: [(&str, &[u32]); 5] =
        [("car", &[1, 2, 3]), ("wheel [1]", &[1]), ("wheel [2-9]", &[2, 3]), ("r??d*", &[4]), ("#3", &[3])];
    cases
        .into_iter()
        .for_each(|(pattern, ids)| assert_eq!(scene.find_objects(pattern).unwrap(), ids, "{pattern}"));
    assert!(scene.find_objects("Car").unwrap_err().to_string().contains("4 \"road\""));
}

#[test]
fn what_is_left_is_fitted_and_keeps_its_ids() {
    let tile = |k: u8| {
        let mut mesh = quad(Vec3::X * (f32::from(k) - 1.0), Vec3::X * 0.5, Vec3::Y * 0.5);
        mesh.object = k.into();
        mesh
    };
    let nodes = (0..3).map(|k| json!({"mesh": 0, "translation": [k, 0, 0]})).collect();
    // Once as small meshes that are drawn together, and once as instances.
    for mut scene in [scene((0..3).map(tile).collect()), Gltf::new(&tile(0), nodes).scene()] {
        let settings = head_on(Shading::Unlit);
        let row = |scene: &Scene| [10, 20, 30].map(|x| scene.surfaces(&settings).unwrap().ids[20 * 40 + x]);
        scene.show_only(|id| id != 1).unwrap();
        assert_eq!((row(&scene), scene.bounds()[0].x), ([0, 2, 3], -0.5));
        scene.show_only(|_| false).unwrap();
        assert_eq!(scene.render(&settings).unwrap().blank_reason(), Some("every object is hidden"));
        scene.show_only(|_| true).unwrap();
        assert_eq!((row(&scene), scene.bounds()[0].x), ([1, 2, 3], -1.5));
    }
}

#[test]
fn a_fit_leaves_out_strays() {
    let points =
        (0..1000).map(|k| [k % 10, k / 10 % 10, k / 100].map(|step| step as f32)).chain([[9000.0, 0.0, 0.0]]);
    let mut scene = scene(vec![Mesh::new(Topology::Points, points.collect(), (0..1001).collect())]);
    assert!(scene.gain_from_fit(99.0) > 500.0);
    scene.set_fit(99.0).unwrap();
    assert_eq!(scene.bounds(), [DVec3::ZERO, DVec3::splat(9.0)]);
    assert!(scene.set_fit(0.0).is_err() && scene.set_fit(f64::NAN).is_err());
}

#[test]
fn one_pass_gives_the_picture_and_all_its_data() {
    let (mut behind, mut glass) = (square(), quad(Vec3::new(1.0, 1.0, 1.0), Vec3::X * 0.5, Vec3::Y * 0.5));
    (behind.faces, glass.object, glass.material) = (vec![7, 7], 1, Some(0));
    let mut model = Model::from_meshes(vec![behind, glass]).unwrap();
    (model.materials[0].alpha_mode, model.materials[0].base_color[3]) = (AlphaMode::Blend, 0.3);
    let scene = Scene::new(model).unwrap();
    for (samples, wireframe) in [(Samples::One, false), (Samples::Four, false), (Samples::Four, true)] {
        let (mut settings, mut frame) = (head_on(Shading::Studio), Frame::default());
        (settings.samples, settings.wireframe, settings.axes, settings.grid) =
            (samples, wireframe, true, true);
        let ((trace, _), alone) =
            (scene.render_traced(&settings, &mut frame).unwrap(), scene.surfaces(&settings).unwrap());
        assert_eq!(frame, scene.render(&settings).unwrap());
        assert_eq!(
            (trace.depth().unwrap(), trace.normals().unwrap(), trace.object_ids().unwrap()),
            (alone.depth, alone.normals, alone.ids)
        );

        // The point (0.45, -0.55), in the triangle (-1, -1), (1, -1), (1, 1); the glass's upper left; nothing.
        let pixels = [25 * 40 + 24, 6 * 40 + 26, 39 * 40];
        assert_eq!(pixels.map(|k| trace.face_ids().unwrap()[k]), [7, 1, -1]);
        let weights = Vec3::from(trace.barycentrics().unwrap()[pixels[0]]);
        assert!(weights.abs_diff_eq(Vec3::new(0.275, 0.5, 0.225), 1e-6), "{weights}");
    }
}

#[test]
fn a_line_gives_off_its_materials_light() {
    let line = Mesh::new(Topology::Lines, vec![[-1.0, -0.05, 0.0], [1.0, -0.05, 0.0]], vec![0, 1]);
    let scene = painted(line, |material, _| {
        (material.base_color, material.emissive) = ([0.1, 0.0, 0.0, 1.0], [0.0, 0.3, 0.0])
    });
    assert_eq!(middle(&scene, &head_on(Shading::Studio)), [srgb(0.1), srgb(0.3), 0, 255]);
}
