//! Clips against their closed forms, and clips that are at fault.

use std::f64::consts::PI;

use nearplane_model::glam::{DAffine3, DVec3};
use nearplane_model::{Asset, Mesh};
use serde_json::{Value, json};

use crate::gltf::posed;
use crate::gltf_builder::*;
use crate::scenes::asset;
use crate::support::*;

/// Adds a clip of one channel, whose values are in rows of `N`.
pub(crate) fn animate<const N: usize>(
    gltf: &mut Gltf,
    target: Value,
    how: &str,
    times: &[f32],
    values: &[[f32; N]],
) {
    let (input, output) = (gltf.floats(times.as_chunks::<1>().0), gltf.floats(values));
    gltf.json["accessors"][input]["type"] = "SCALAR".into();
    if N == 1 {
        gltf.json["accessors"][output]["type"] = "SCALAR".into();
    }
    let samplers = json!([{"input": input, "output": output, "interpolation": how}]);
    gltf.json["animations"] =
        json!([{"name": "go", "samplers": samplers, "channels": [{"sampler": 0, "target": target}]}]);
}

fn driven<const N: usize>(path: &str, how: &str, times: &[f32], values: &[[f32; N]]) -> Asset {
    let mut gltf = Gltf::new(&TRIANGLE);
    animate(&mut gltf, json!({"node": 0, "path": path}), how, times, values);
    asset(&gltf)
}

/// Where the point (1, 0, 0) of the first instance is.
fn tip(asset: &Asset, seconds: f64) -> DVec3 {
    asset.tree.pose(Some(0), seconds).instance(0).unwrap().transform_point3(DVec3::X)
}

fn deformed(asset: &Asset, seconds: f64) -> Mesh {
    let mut mesh = asset.meshes[0].clone();
    asset.tree.pose(Some(0), seconds).deform(0, DAffine3::IDENTITY, &mut mesh);
    mesh
}

#[test]
fn linear_keys_are_held_before_the_first_and_after_the_last() {
    let asset =
        driven("translation", "LINEAR", &[1.0, 3.0, 4.0], &[[0.0; 3], [4.0, 0.0, 0.0], [4.0, 8.0, 0.0]]);
    for (seconds, x, y) in [(-9.0, 1.0, 0.0), (1.5, 2.0, 0.0), (3.25, 5.0, 2.0), (f64::INFINITY, 5.0, 8.0)] {
        assert_eq!(tip(&asset, seconds), DVec3::new(x, y, 0.0));
    }
    assert_eq!([asset.tree.clips()[0].start, asset.tree.clips()[0].end], [1.0, 4.0]);
    assert_eq!(asset.tree.pose(None, 3.0).instance(0), Some(DAffine3::IDENTITY));
}

#[test]
fn a_step_is_taken_at_its_time_as_it_was_written() {
    let asset = driven("scale", "STEP", &[0.0, 0.1], &[[2.0; 3], [3.0; 3]]);
    assert_eq!([0.0999, 0.1].map(|seconds| tip(&asset, seconds).x), [2.0, 3.0]);
    assert_eq!(asset.tree.clips()[0].end, 0.1);
}

#[test]
fn a_cubic_spline_with_a_cubics_tangents_is_that_cubic() {
    // t³ from 1 to 3, with slopes of 3 and 27. The outer tangents count for nothing.
    let rows = [99.0, 1.0, 3.0, 27.0, 27.0, 99.0].map(|x| [x, 0.0, 0.0]);
    let asset = driven("translation", "CUBICSPLINE", &[1.0, 3.0], &rows);
    for t in [1.0, 1.3, 2.0, 2.9, 3.0] {
        assert!((tip(&asset, t).x - 1.0 - t * t * t).abs() < 1e-12);
    }
}

#[test]
fn a_rotation_goes_the_short_way_at_an_even_pace() {
    let about_z = |turns: f64| [0.0, 0.0, libm::sin(PI * turns) as f32, libm::cos(PI * turns) as f32];
    let asset = driven("rotation", "LINEAR", &[0.0, 4.0], &[about_z(0.0), about_z(0.4 - 1.0)]);
    let angle = 2.0 * PI * 0.1;
    assert!(tip(&asset, 1.0).abs_diff_eq(DVec3::new(libm::cos(angle), libm::sin(angle), 0.0), 1e-6));
}

#[test]
fn weights_and_joints_deform_a_mesh_whatever_it_held() {
    let mut gltf = posed();
    animate(&mut gltf, json!({"node": 0, "path": "weights"}), "LINEAR", &[0.0, 2.0], &[[0.0], [2.0]]);
    let morphing = asset(&gltf);
    assert_eq!(morphing.meshes[0].positions[2], [0.0, 3.0, 6.0]);
    assert_eq!(deformed(&morphing, 1.5).positions[2], [0.0, 7.0, 6.0]);

    // The second joint rises by 4, and the middle vertex follows it half way.
    animate(
        &mut gltf,
        json!({"node": 2, "path": "translation"}),
        "LINEAR",
        &[0.0, 1.0],
        &[[0.0, 0.0, 8.0], [0.0, 4.0, 8.0]],
    );
    assert_eq!(deformed(&asset(&gltf), 1.0).positions, [[0.0; 3], [1.0, 2.0, 3.0], [0.0, 7.0, 6.0]]);
    assert_eq!(positions(&gltf.load()), positions(&posed().load()));
}

#[test]
fn a_pointer_shows_and_hides_a_node() {
    let mut gltf = Gltf::new(&TRIANGLE);
    let pointer =
        json!({"KHR_animation_pointer": {"pointer": "/nodes/0/extensions/KHR_node_visibility/visible"}});
    animate(
        &mut gltf,
        json!({"path": "pointer", "extensions": pointer}),
        "STEP",
        &[0.0, 1.0],
        &[[0.0], [1.0]],
    );
    let tree = asset(&gltf).tree;
    assert_eq!([0.5, 1.5].map(|seconds| tree.pose(Some(0), seconds).instance(0).is_some()), [false, true]);
}

#[test]
fn a_channel_at_fault_is_named_and_left_out() {
    let cases: [(&[f32], &[_], _); 4] = [
        (&[], &[], "no keys"),
        (&[2.0, 1.0], &[[5.0; 3]; 2], "out of order"),
        (&[0.0, 1.0], &[[f32::NAN; 3]; 2], "not finite"),
        (&[0.0, 1.0], &[[5.0; 3]], "for 2 keys"),
    ];
    for (times, values, cause) in cases {
        let asset = driven("translation", "LINEAR", times, values);
        assert_says(&asset.tree.clips()[0].warnings[0], &["a.glb", "animations[0].channels[0]", cause]);
        assert_eq!((tip(&asset, 1.0), asset.warnings.len()), (DVec3::X, 0));
    }
}

#[test]
fn targets_that_share_their_data_are_held_once() {
    // Written out, these targets would take 12 GB.
    let points = Vec::from_iter((0..99_999).map(|k| [k as f32, (k % 3) as f32, 0.0]));
    let mut gltf = Gltf::new(&points);
    let lift = gltf.floats(&vec![[0.0, 0.0, 1.0]; points.len()]);
    gltf.primitive()["targets"] = json!(vec![json!({"POSITION": lift}); 10_000]);
    animate(&mut gltf, json!({"node": 0, "path": "weights"}), "STEP", &[0.0], &[[0.5]; 10_000]);
    assert!(deformed(&asset(&gltf), 0.0).positions.iter().all(|position| position[2] == 5000.0));
}
