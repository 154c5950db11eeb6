//! Poses, the camera that holds a motion, and a file's own cameras.

use nearplane_render::glam::{DVec2, DVec3};
use nearplane_render::projection::Viewport;
use nearplane_render::{Scene, Settings, Shading};
use serde_json::json;

use crate::gltf::Gltf;
use crate::support::{head_on, margins, square};

/// A square whose right edge follows a joint from where it is to a unit further right.
fn stretching() -> Scene {
    let mut gltf = Gltf::new(&square(), json!([{"mesh": 0, "skin": 0}, {}, {}]));
    gltf.json["skins"] = json!([{"joints": [1, 2]}]);
    gltf.attribute("JOINTS_0", &[0.0, 1.0, 1.0, 0.0].map(|joint| [joint, 0.0, 0.0, 0.0]));
    gltf.attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 4]);
    gltf.animate(2, "translation", [[0.0; 3], [1.0, 0.0, 0.0]]);
    gltf.scene()
}

#[test]
fn a_skin_moves_surfaces_and_wireframes_and_forgets_the_poses_before() {
    for wireframe in [false, true] {
        let (mut scene, mut settings) = (stretching(), head_on(Shading::Studio));
        (settings.wireframe, settings.line_width) = (wireframe, 1.0);
        let rest = scene.render(&settings).unwrap();
        for (seconds, right) in [(1.6, 2), (0.4, 8), (1.0, 5)] {
            scene.set_time(Some("go"), seconds).unwrap();
            let (frame, mut fresh) = (scene.render(&settings).unwrap(), stretching());
            assert_eq!(margins(&frame), [10, 10, right, 10].map(|margin| margin - usize::from(wireframe)));
            fresh.set_time(None, seconds).unwrap();
            assert_eq!(frame, fresh.render(&settings).unwrap());
        }
        scene.set_rest().unwrap();
        assert_eq!(scene.render(&settings).unwrap(), rest);
    }
    assert!(stretching().set_time(Some("run"), 0.0).unwrap_err().to_string().contains("0 \"go\""));
}

#[test]
fn a_held_motion_stays_in_a_still_picture() {
    let mut gltf = Gltf::new(&square(), json!([{"mesh": 0}]));
    gltf.animate(0, "translation", [[-5.0, 0.0, 0.0], [5.0, 3.0, 0.0]]);
    let (mut scene, mut settings, times) = (gltf.scene(), Settings::new(100, 100), [0.0, 1.0, 2.0]);
    settings.background = [0; 4];
    scene.hold_motion(None, &times).unwrap();
    assert_eq!(scene.bounds(), [DVec3::new(-6.0, -1.0, 0.0), DVec3::new(6.0, 4.0, 0.0)]);
    let camera = scene.camera(&settings).unwrap();
    let all = times.map(|seconds| {
        scene.set_time(None, seconds).unwrap();
        assert_eq!(scene.camera(&settings).unwrap(), camera);
        margins(&scene.render(&settings).unwrap())
    });
    // A fitted view leaves 7% on either side.
    assert!((6..=8).contains(&all[0][0]) && (6..=8).contains(&all[2][2]), "{all:?}");
}

#[test]
fn a_files_camera_rides_its_node_and_keeps_its_height_at_any_shape() {
    let nodes = json!([{"mesh": 0}, {"children": [2], "scale": [2, 2, 2]}, {"camera": 0, "name": "eye"}, {"camera": 1}]);
    let mut gltf = Gltf::new(&square(), nodes);
    let right_angle = json!({"yfov": std::f64::consts::FRAC_PI_2, "znear": 0.5, "aspectRatio": 9});
    gltf.json["cameras"] =
        json!([{"type": "perspective", "perspective": right_angle}, {"type": "perspective"}]);
    gltf.animate(2, "translation", [[0.0, 0.0, 1.0], [0.0, 0.0, 3.0]]);
    let mut scene = gltf.scene();
    scene.set_time(None, 1.0).unwrap();
    for width in [40, 120] {
        let mut settings = Settings::new(width, 80);
        settings.file_camera = Some("eye".into());
        // From 4 away, the corner is a quarter of the way from the middle to the top.
        let corner = scene
            .camera(&settings)
            .unwrap()
            .project(Viewport::new(width, 80).unwrap(), DVec3::new(1.0, 1.0, 0.0));
        assert!(
            corner.unwrap().truncate().abs_diff_eq(DVec2::new(f64::from(width) / 2.0 + 10.0, 30.0), 1e-9)
        );
        settings.file_camera = Some("1".into());
        assert!(scene.camera(&settings).unwrap_err().to_string().contains("cameras[1]"));
    }
}
