//! A sea shell in binary PLY: quads with vertex colours.

use nearplane_render::glam::DVec3;

use crate::surface::{Surface, floats, turn};

const TURNS: f64 = 5.5;

pub(crate) fn ply() -> Vec<u8> {
    // Most of the rows go to the last and largest turns.
    let turns_back = |v: f64| TURNS * (1.0 - v) * (0.25 + 0.75 * (1.0 - v));
    let shell = Surface::new([64, 360], |u, v| {
        let (back, ring) = (turns_back(v), turn(u));
        let (size, around) = (libm::exp(-0.52 * back), turn(0.98 - back));
        let tube = 0.62 * (60.0 * v).min(1.0);
        let (radius, height) = (size * (0.56 + tube * ring.x), size * (1.15 * tube * ring.y - 2.3));
        DVec3::new(-0.9 * height, radius * around.x, radius * around.y)
    });

    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\n{}{}element face {}\n\
         property list uchar ushort vertex_indices\nend_header\n",
        shell.positions.len(),
        ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat(),
        ["red", "green", "blue"].map(|name| format!("property uchar {name}\n")).concat(),
        shell.quads.len(),
    )
    .into_bytes();
    for ((position, normal), uv) in shell.positions.iter().zip(&shell.normals).zip(&shell.uvs) {
        let flame = turn(9.0 * turns_back(uv.y) + 0.22 * turn(2.0 * uv.x).x + 0.06 * turn(5.0 * uv.x).y).x;
        let rust =
            DVec3::new(0.62, 0.27, 0.13).lerp(DVec3::new(0.85, 0.5, 0.25), 0.5 + 0.5 * turn(2.0 * uv.x).y);
        let color = DVec3::new(0.96, 0.9, 0.8).lerp(rust, (0.4 + 0.65 * flame).clamp(0.0, 1.0));
        bytes.extend(floats([position, normal].into_iter().flat_map(DVec3::to_array)));
        bytes.extend(color.to_array().map(|value| (255.0 * value + 0.5) as u8));
    }
    for quad in &shell.quads {
        bytes.push(4);
        bytes.extend(quad.iter().flat_map(|&index| (index as u16).to_le_bytes()));
    }
    bytes
}
