//! A blue and white vase in OBJ: quads, an MTL and a texture.

use std::fmt::Write;
use std::io;

use nearplane_render::glam::{DVec2, DVec3};

use crate::surface::{Surface, picture, turn};

pub(crate) const MTL: &str = "newmtl glaze\nKd 1 1 1\nKs 0.5 0.5 0.5\nNs 700\nmap_Kd vase-glaze.png\n";

/// From the middle of the foot, up the outside, over the lip and down the neck.
#[rustfmt::skip]
const PROFILE: [[f64; 2]; 18] = [
    [0.0, 0.0], [0.4, 0.0], [0.4, 0.07], [0.33, 0.12], [0.46, 0.32], [0.6, 0.58], [0.7, 0.86], [0.7, 1.14],
    [0.52, 1.38], [0.24, 1.5], [0.18, 1.7], [0.22, 1.9], [0.38, 2.02], [0.35, 2.06], [0.18, 1.94],
    [0.14, 1.7], [0.16, 1.5], [0.0, 1.5],
];

pub(crate) fn obj() -> String {
    let (vase, mut text) = (Surface::lathe([48, 54], &PROFILE), "mtllib vase.mtl\no vase\n".to_owned());
    for ((point, normal), uv) in vase.positions.iter().zip(&vase.normals).zip(&vase.uvs) {
        let _ = writeln!(text, "v {:.4} {:.4} {:.4}", point.x, point.y, point.z);
        let _ = writeln!(
            text,
            "vn {:.3} {:.3} {:.3}\nvt {:.4} {:.4}",
            normal.x,
            normal.y,
            normal.z,
            12.0 * uv.x,
            uv.y
        );
    }
    text += "usemtl glaze\n";
    for quad in &vase.quads {
        let _ = writeln!(text, "f {}", quad.map(|index| format!("{0}/{0}/{0}", index + 1)).join(" "));
    }
    text
}

/// A twelfth of the way round: waves on the belly, leaves on the neck, and bands between.
pub(crate) fn glaze() -> io::Result<Vec<u8>> {
    picture([96, 1024], |u, v| {
        let at = (1.0 - v) * PROFILE.len() as f64;
        let blue = match at {
            ..3.2 | 8.62..8.9 | 12.3..13.8 | 4.0..4.1 | 8.4..8.47 => true,
            4.1..8.4 => waves(u, (at - 4.1) / 4.3 * 13.0),
            9.6..11.9 => (u - 0.5).abs() < 0.42 * turn((at - 9.6) / 4.6).y,
            _ => false,
        };
        if blue { DVec3::new(0.09, 0.2, 0.56) } else { DVec3::new(0.93, 0.94, 0.92) }
    })
}

/// Rows of ringed discs, each in front of the row above and shifted by half a disc.
fn waves(u: f64, height: f64) -> bool {
    let radius = |row: f64| {
        let across = (u + row / 2.0).rem_euclid(1.0) - 0.5;
        DVec2::new(across * 1.8, (height - row) * 0.5).length()
    };
    let front =
        [-1.0, 0.0, 1.0].map(|step| radius(height.floor() + step)).into_iter().find(|&radius| radius < 1.0);
    front.is_none_or(|radius| (radius * 4.0).fract() > 0.5)
}
