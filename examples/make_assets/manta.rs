//! An animation in glTF: a skinned manta ray, in a ring of fish that are instances of one morphing mesh.

use nearplane_render::glam::{DMat4, DVec3};
use serde_json::{Value, json};

use crate::glb::Buffer;
use crate::surface::{Surface, turn};

/// From the middle to a wing's tip, and the joints on the way.
const SPAN: f64 = 1.5;
const JOINTS: usize = 6;

/// The tail's joints are this far apart, from its root at this z.
const TAIL: [f64; 2] = [0.2, -0.55];

/// The clip's length in seconds, and its keys.
const SECONDS: f64 = 2.0;
const KEYS: usize = 24;

/// Groups of three fish in the ring. It turns by one group, and so ends as it began.
const SHOALS: usize = 9;

const BACK: DVec3 = DVec3::new(0.02, 0.075, 0.17);
const BELLY: DVec3 = DVec3::new(0.82, 0.84, 0.8);

/// The wings and the body: v goes from tip to tip, and u around the section.
fn disc(u: f64, v: f64) -> DVec3 {
    let x = 2.0 * v - 1.0;
    let out = (x * x + 0.004).sqrt() / 1.004f64.sqrt();
    let (middle, half) = (
        0.02 + 0.32 * out - 0.72 * out * out * out,
        (1.0 - out) * (0.72 - 0.3 * out) + 0.05 * (1.0 - x * x).max(0.0).sqrt(),
    );
    let thickness = (0.1 * libm::exp(-28.0 * x * x) + 0.075 * (1.0 - out)) * (1.0 + 0.45 * turn(u).x);
    DVec3::new(-SPAN * x, -thickness * turn(u).y, middle + half * turn(u).x)
}

/// A tapering tube along a path, flattened to `width` times its height.
fn limb(cells: u32, width: f64, path: impl Fn(f64) -> DVec3, radius: impl Fn(f64) -> f64) -> Surface {
    Surface::new([14, cells], |u, v| {
        let along = (path(v + 1e-3) - path(v - 1e-3)).normalize();
        let side = DVec3::Y.cross(along).normalize();
        path(v) + (side * (width * turn(u).x) + along.cross(side) * turn(u).y) * radius(v)
    })
}

fn ease(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Dark above, with pale shoulders and tips; pale below.
fn skin_color(point: DVec3, normal: DVec3) -> DVec3 {
    let (x, z) = (point.x.abs(), point.z);
    let shoulder =
        ease((0.13 - (z - 0.47 + 0.5 * x).abs() - 0.6 * (x - 0.33).abs() * (x - 0.33).abs() * 3.0) * 14.0)
            * ease((x - 0.07) * 14.0);
    let pale = shoulder.max(ease((x - 1.2) * 3.0)).max(ease(-normal.y * 3.0 - 0.3));
    (BACK + DVec3::new(0.0, 0.09, 0.12) * ease(x / SPAN)).lerp(BELLY, pale)
}

/// The nodes of a vertex's two joints, and the second one's share.
fn joints_at(point: DVec3) -> ([usize; 2], f64) {
    let (chain, along) = match point.x.abs() {
        x if x < 0.05 && point.z < TAIL[1] => (2, (TAIL[1] - point.z) / TAIL[0]),
        x => (usize::from(point.x < 0.0), x / SPAN * (JOINTS as f64 + 0.5) - 0.5),
    };
    let along = along.clamp(0.0, JOINTS as f64);
    let step = (along as usize).min(JOINTS - 1);
    ([if step == 0 { 0 } else { chain * JOINTS + step }, chain * JOINTS + step + 1], along - step as f64)
}

fn painted(buffer: &mut Buffer, surface: &Surface, color: impl Fn(DVec3, DVec3) -> DVec3) -> Value {
    let bytes = |(&point, &normal)| {
        color(point, normal).extend(1.0).to_array().map(|value| (255.0 * value + 0.5) as u8)
    };
    let colors: Vec<_> = surface.positions.iter().zip(&surface.normals).map(bytes).collect();
    let mut primitive = buffer.primitive(surface);
    (primitive["attributes"]["COLOR_0"], primitive["material"]) =
        (json!(buffer.bytes(&colors, true)), json!(0));
    primitive
}

fn manta(buffer: &mut Buffer) -> Value {
    let round = |v: f64| (4.0 * v * (1.0 - v)).max(0.0).sqrt();
    let horn = |side: f64| {
        let path = move |v: f64| {
            DVec3::new(side * (0.17 + 0.1 * v - 0.16 * v * v * v), 0.01 - 0.07 * v * v, 0.5 + 0.46 * v)
        };
        limb(16, 0.5, path, move |v| 0.062 * round(v))
    };
    let tail =
        limb(30, 1.0, |v| DVec3::new(0.0, 0.01, -0.45 - 1.3 * v), |v| 0.03 * (1.02 - v) * round(v).sqrt());
    let primitives = [Surface::new([48, 96], disc), horn(1.0), horn(-1.0), tail].map(|surface| {
        let (joints, weights): (Vec<_>, Vec<_>) = (surface.positions.iter().map(|&point| joints_at(point)))
            .map(|([a, b], share)| ([a as u8, b as u8, 0, 0], (255.0 * share + 0.5) as u8))
            .map(|(joints, share)| (joints, [255 - share, share, 0, 0]))
            .unzip();
        let mut primitive = painted(buffer, &surface, skin_color);
        primitive["attributes"]["JOINTS_0"] = json!(buffer.bytes(&joints, false));
        primitive["attributes"]["WEIGHTS_0"] = json!(buffer.bytes(&weights, true));
        primitive
    });
    json!({ "name": "manta", "primitives": primitives })
}

/// It swims along +Z, and its one morph target bends it.
fn fish(buffer: &mut Buffer) -> Value {
    let body = Surface::new([12, 20], |u, v| {
        let trunk = libm::sin(std::f64::consts::PI * (v / 0.86).min(1.0)).max(0.0);
        let fin = ease((v - 0.74) / 0.2) * ease((1.0 - v) * 40.0);
        DVec3::new(
            (0.026 * trunk + 0.003 * fin) * turn(u).x,
            -(0.05 * trunk + 0.055 * fin) * turn(u).y,
            0.12 - 0.27 * v,
        )
    });
    let stripes = |point: DVec3, normal: DVec3| {
        DVec3::new(0.95, 0.3, 0.02).lerp(DVec3::new(1.0, 0.75, 0.15), ease(-normal.y - 9.0 * point.z))
    };
    let mut primitive = painted(buffer, &body, stripes);
    let bend = body.positions.iter().map(|point| [1.6 * (point.z - 0.05) * (point.z - 0.05), 0.0, 0.0]);
    primitive["targets"] = json!([{ "POSITION": buffer.rows(bend) }]);
    json!({ "name": "fish", "primitives": [primitive] })
}

/// A quaternion for a share of a full turn.
fn about(axis: DVec3, turns: f64) -> [f64; 4] {
    (axis * turn(turns / 2.0).y).extend(turn(turns / 2.0).x).to_array()
}

pub(crate) fn glb() -> Vec<u8> {
    let mut buffer = Buffer::default();
    let meshes = [manta(&mut buffer), fish(&mut buffer)];
    let phases = || (0..=KEYS).map(|key| key as f64 / KEYS as f64);
    let times = buffer.rows(phases().map(|phase| [phase * SECONDS]));

    // The body's joint, then a chain for each wing and for the tail, down which a wave runs.
    let mut nodes = vec![json!({ "name": "body", "children": [1, 1 + JOINTS, 1 + 2 * JOINTS] })];
    let mut places = vec![DVec3::ZERO];
    let mut keys =
        vec![(0, "translation", buffer.rows(phases().map(|phase| [0.0, -0.07 * turn(phase - 0.1).y, 0.0])))];
    let step = SPAN / (JOINTS as f64 + 0.5);
    let chains = [
        ("left wing", DVec3::X * 0.7 * step, DVec3::X * step, DVec3::Z),
        ("right wing", DVec3::X * -0.7 * step, DVec3::X * -step, DVec3::NEG_Z),
        ("tail", DVec3::Z * TAIL[1], DVec3::Z * -TAIL[0], DVec3::X),
    ];
    for (name, root, step, axis) in chains {
        for k in 0..JOINTS {
            let (index, offset) = (nodes.len(), if k == 0 { root } else { step });
            nodes.push(json!({ "name": format!("{name} {}", k + 1), "translation": offset.to_array() }));
            if k > 0 {
                nodes[index - 1]["children"] = json!([index]);
            }
            places.push(root + step * k as f64);
            let swing = phases().map(|phase| about(axis, 0.03 * turn(phase - 0.06 * k as f64).y + 0.003));
            keys.push((index, "rotation", buffer.rows(swing)));
        }
    }
    let unbind = buffer.rows(places.iter().map(|&place| DMat4::from_translation(-place).to_cols_array()));
    let skin = json!({ "joints": Vec::from_iter(0..places.len()), "inverseBindMatrices": unbind });

    let shoal = [(0.0, 1.95, -0.25), (0.3, 2.15, -0.1), (0.42, 1.8, -0.38)];
    let school = || {
        (0..SHOALS)
            .flat_map(|k| shoal.map(|(lead, radius, y)| ((k as f64 + lead) / SHOALS as f64, radius, y)))
    };
    let copies = json!({
        "TRANSLATION": buffer.rows(school().map(|(at, radius, y)| [radius * turn(at).y, y, radius * turn(at).x])),
        "ROTATION": buffer.rows(school().map(|(at, ..)| about(DVec3::Y, at + 0.25))),
    });
    let first = nodes.len();
    keys.push((first, "rotation", buffer.rows(phases().map(|phase| about(DVec3::Y, phase / SHOALS as f64)))));
    keys.push((first, "weights", buffer.rows(phases().map(|phase| [turn(3.0 * phase).y]))));
    nodes.extend([
        json!({ "name": "school", "mesh": 1, "extensions": { "EXT_mesh_gpu_instancing": { "attributes": copies } } }),
        json!({ "name": "manta", "mesh": 0, "skin": 0 }),
        json!({ "name": "diver", "camera": 0, "translation": [0.0, 1.5, 4.2], "rotation": about(DVec3::X, -0.058) }),
    ]);

    let channel = |(k, (node, path, _)): (usize, &(usize, &str, usize))| json!({ "sampler": k, "target": { "node": node, "path": path } });
    let samplers = keys.iter().map(|key| json!({ "input": times, "output": key.2 }));
    buffer.glb(json!({
        "extensionsUsed": ["EXT_mesh_gpu_instancing"],
        "scene": 0,
        "scenes": [{ "nodes": [0, first + 1, first, first + 2] }],
        "nodes": nodes,
        "meshes": meshes,
        "skins": [skin],
        "materials": [{ "name": "wet skin", "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": 0.38 } }],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 0.6, "znear": 0.1 } }],
        "animations": [{
            "name": "Swim",
            "channels": Vec::from_iter(keys.iter().enumerate().map(channel)),
            "samplers": Vec::from_iter(samplers),
        }],
    }))
}
