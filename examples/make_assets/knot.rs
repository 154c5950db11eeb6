//! A still life in glTF: a golden knot on a fluted stand, with balls of chrome, lacquer, glass and
//! velvet, and two lamps.

use std::io;

use nearplane_render::glam::DVec3;
use serde_json::json;

use crate::glb::Buffer;
use crate::surface::{Surface, picture, turn};

fn trefoil(u: f64, v: f64) -> DVec3 {
    let path = |t: f64| {
        let [once, twice, thrice] = [t, 2.0 * t, 3.0 * t].map(turn);
        DVec3::new(once.y + 2.0 * twice.y, once.x - 2.0 * twice.x, -1.15 * thrice.y) * 0.3
    };
    let along = (path(v + 1e-3) - path(v - 1e-3)).normalize();
    let side = DVec3::Z.cross(along).normalize();
    path(v) + (side * turn(u).x + along.cross(side) * turn(u).y) * 0.175
}

pub(crate) fn glb() -> io::Result<Vec<u8>> {
    let mut buffer = Buffer::default();
    let profile = [
        [0.0, 0.0],
        [0.84, 0.0],
        [0.86, 0.0],
        [0.86, 0.04],
        [0.86, 0.16],
        [0.86, 0.2],
        [0.8, 0.2],
        [0.7, 0.2],
        [0.0, 0.2],
    ];
    let knot = buffer.primitive(&Surface::new([32, 256], trefoil));
    let stand = buffer.primitive(&Surface::lathe([96, 27], &profile));
    let ball = buffer.primitive(&Surface::new([56, 28], |u, v| {
        let (around, up) = (turn(u), turn(v / 2.0));
        DVec3::new(around.y * up.y, -up.x, around.x * up.y)
    }));
    let flutes = buffer.view(picture([32, 64], |u, v| {
        let slope = if (0.44..0.62).contains(&v) { 0.7 * turn(u).y } else { 0.0 };
        DVec3::new(slope, 0.0, 1.0).normalize() * 0.5 + 0.5
    })?);

    let material = |name: &str, color: [f64; 4], metallic: f64, roughness: f64| {
        let factors =
            json!({ "baseColorFactor": color, "metallicFactor": metallic, "roughnessFactor": roughness });
        json!({ "name": name, "pbrMetallicRoughness": factors })
    };
    let mut materials = [
        material("gold", [1.0, 0.7, 0.28, 1.0], 1.0, 0.2),
        material("porcelain", [0.72, 0.7, 0.66, 1.0], 0.0, 0.4),
        material("chrome", [0.92, 0.93, 0.95, 1.0], 1.0, 0.08),
        material("lacquer", [0.62, 0.025, 0.02, 1.0], 0.4, 0.45),
        material("glass", [0.5, 0.85, 0.95, 1.0], 0.0, 0.04),
        material("velvet", [0.04, 0.01, 0.1, 1.0], 0.0, 0.9),
    ];
    let repeated = json!({ "KHR_texture_transform": { "scale": [48, 1] } });
    materials[1]["normalTexture"] = json!({ "index": 0, "extensions": repeated });
    materials[3]["extensions"] =
        json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.04 } });
    materials[4]["extensions"] = json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } });
    materials[4]["doubleSided"] = json!(true);
    materials[5]["extensions"] =
        json!({ "KHR_materials_sheen": { "sheenColorFactor": [0.7, 0.45, 1], "sheenRoughnessFactor": 0.5 } });

    let things = [
        ("knot", &knot, [0.0, 1.27, 0.0], 1.0),
        ("stand", &stand, [0.0; 3], 1.0),
        ("chrome ball", &ball, [-1.0, 0.4, 0.95], 0.4),
        ("lacquer ball", &ball, [0.95, 0.3, -1.0], 0.3),
        ("glass ball", &ball, [1.3, 0.36, 0.05], 0.36),
        ("velvet ball", &ball, [0.15, 0.24, 1.3], 0.24),
    ];
    let (mut nodes, mut meshes) = (Vec::new(), Vec::new());
    for (index, (name, primitive, place, scale)) in things.into_iter().enumerate() {
        let mut primitive = primitive.clone();
        primitive["material"] = json!(index);
        meshes.push(json!({ "primitives": [primitive] }));
        nodes.push(
            json!({ "name": name, "mesh": index, "translation": place, "scale": [scale, scale, scale] }),
        );
    }

    // Turned most of the way toward the default view.
    nodes[0]["rotation"] = json!([0.0, turn(0.034).y, 0.0, turn(0.034).x]);

    let lamps = json!([
        { "name": "spot", "type": "spot", "color": [1, 0.9, 0.75], "intensity": 70, "spot": { "innerConeAngle": 0.25, "outerConeAngle": 0.5 } },
        { "name": "glow", "type": "point", "color": [0.3, 0.55, 1], "intensity": 30, "range": 9 },
    ]);
    for (index, place) in [[0.0, 4.2, 2.6], [3.0, 1.6, -0.6]].into_iter().enumerate() {
        let (lamp, tilt) = (json!({ "KHR_lights_punctual": { "light": index } }), turn(-0.075));
        nodes.push(
            json!({ "translation": place, "rotation": [tilt.y, 0.0, 0.0, tilt.x], "extensions": lamp }),
        );
    }

    let layers = ["KHR_materials_clearcoat", "KHR_materials_sheen", "KHR_materials_transmission"];
    let used = [&layers[..], &["KHR_lights_punctual", "KHR_texture_transform"]].concat();
    Ok(buffer.glb(json!({
        "extensionsUsed": used,
        "extensions": { "KHR_lights_punctual": { "lights": lamps } },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials,
        "textures": [{ "source": 0 }],
        "images": [{ "name": "flutes", "bufferView": flutes, "mimeType": "image/png" }],
    })))
}
