//! A skinned mesh of 100,000 triangles: a still frame, and a new pose with its frame.

use criterion::Criterion;
use nearplane_render::model::{Asset, LoadOptions, Model};
use nearplane_render::{Frame, Scene, Settings};
use serde_json::json;

use crate::scenes::{SIZE, torus};

/// Joints around the torus. Each vertex follows four.
const JOINTS: usize = 32;

fn skinned_torus() -> Asset {
    let mesh = Model::from_meshes(vec![torus(224)]).unwrap().meshes.remove(0);
    let first_joint = |uv: &[f32; 2]| (uv[0] * JOINTS as f32) as usize;
    let joints =
        mesh.uvs[0].iter().flat_map(|uv| [0, 1, 2, 3].map(|k| ((first_joint(uv) + k) % JOINTS) as u8));
    let weights = mesh.uvs[0].iter().flat_map(|uv| {
        let t = (uv[0] * JOINTS as f32).fract();
        [1.0 - t, 2.0 - t, 1.0 + t, t].map(|weight| weight / 4.0)
    });
    let floats = |values: &[f32]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let count = mesh.positions.len();
    let arrays = [
        (floats(mesh.positions.as_flattened()), 5126, "VEC3", count),
        (floats(mesh.normals.as_flattened()), 5126, "VEC3", count),
        (joints.collect(), 5121, "VEC4", count),
        (floats(&Vec::from_iter(weights)), 5126, "VEC4", count),
        (
            mesh.indices.iter().flat_map(|index| index.to_le_bytes()).collect(),
            5125,
            "SCALAR",
            mesh.indices.len(),
        ),
        (floats(&[0.0, 1.0]), 5126, "SCALAR", 2),
        (floats(&[0.0, 0.0, 0.0, 1.0, 0.1, 0.0, 0.0, 1.0]), 5126, "VEC4", 2),
    ];

    let each = |item: &dyn Fn(usize) -> serde_json::Value| Vec::from_iter((0..arrays.len()).map(item));
    let nodes = (0..JOINTS).map(|_| json!({})).chain([json!({ "mesh": 0, "skin": 0 })]);
    let channels = (0..JOINTS)
        .filter(|joint| joint % 8 < 4)
        .map(|node| json!({ "sampler": 0, "target": { "node": node, "path": "rotation" } }));
    let attributes = json!({ "POSITION": 0, "NORMAL": 1, "JOINTS_0": 2, "WEIGHTS_0": 3 });
    let document = json!({
        "asset": { "version": "2.0" },
        "nodes": Vec::from_iter(nodes),
        "meshes": [{ "primitives": [{ "attributes": attributes, "indices": 4 }] }],
        "skins": [{ "joints": Vec::from_iter(0..JOINTS) }],
        "animations": [{ "channels": Vec::from_iter(channels), "samplers": [{ "input": 5, "output": 6 }] }],
        "accessors": each(&|k| json!({ "bufferView": k, "componentType": arrays[k].1, "type": arrays[k].2, "count": arrays[k].3 })),
        "bufferViews": each(&|k| json!({ "buffer": k, "byteLength": arrays[k].0.len() })),
        "buffers": each(&|k| json!({ "uri": k.to_string(), "byteLength": arrays[k].0.len() })),
    });
    let buffers = arrays.into_iter().enumerate().map(|(k, array)| (k.to_string().into(), array.0));
    let files = buffers.chain([("torus.gltf".into(), document.to_string().into_bytes())]);
    Asset::from_files("torus.gltf", files, &LoadOptions::default()).unwrap()
}

pub(crate) fn run(criterion: &mut Criterion) {
    let (mut scene, mut frame) = (Scene::from_asset(skinned_torus()).unwrap(), Frame::default());
    let settings = Settings::new(SIZE[0], SIZE[1]);
    let settings = settings.with_camera(scene.camera(&settings).unwrap());
    scene.set_time(None, 0.5).unwrap();

    let mut group = criterion.benchmark_group("skin");
    group.bench_function("still", |bencher| {
        bencher.iter(|| scene.render_into(&settings, &mut frame).unwrap())
    });
    let mut times = (0..100).map(|step| f64::from(step) / 100.0).cycle();
    group.bench_function("posed", |bencher| {
        bencher.iter(|| {
            scene.set_time(None, times.next().unwrap_or_default()).unwrap();
            scene.render_into(&settings, &mut frame).unwrap()
        })
    });
}
