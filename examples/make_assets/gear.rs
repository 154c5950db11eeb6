//! A helical gear in binary STL, in millimetres with +Z up.

use crate::surface::{Surface, floats, turn};

const TEETH: u32 = 24;

/// One tooth: how far round its pitch each point is, and how far out.
const TOOTH: [[f64; 2]; 8] =
    [[0.0, 0.0], [0.16, 0.0], [0.24, 0.5], [0.38, 1.0], [0.62, 1.0], [0.76, 0.5], [0.84, 0.0], [0.92, -0.04]];

/// The section, from the bore round to the bore: radius, height, and how far the teeth stand out.
#[rustfmt::skip]
const SECTION: [[f64; 3]; 19] = [
    [7.0, 0.0, 0.0], [33.0, 0.0, 0.0], [35.0, 0.0, 5.0], [35.0, 1.0, 6.0], [35.0, 4.0, 6.0], [35.0, 7.0, 6.0],
    [35.0, 10.0, 6.0], [35.0, 13.0, 6.0], [35.0, 14.0, 5.0], [30.0, 14.0, 0.0], [29.0, 13.0, 0.0], [28.5, 8.0, 0.0],
    [15.0, 8.0, 0.0], [13.0, 10.0, 0.0], [13.0, 21.0, 0.0], [12.0, 22.0, 0.0], [8.0, 22.0, 0.0], [7.0, 21.0, 0.0],
    [7.0, 0.0, 0.0],
];

pub(crate) fn stl() -> Vec<u8> {
    let (around, rows) = (TEETH * TOOTH.len() as u32, SECTION.len() as u32 - 1);
    let gear = Surface::new([around, rows], |u, v| {
        let step = (u * f64::from(around) + 0.5) as u32 % around;
        let [radius, height, teeth] = SECTION[(v * f64::from(rows) + 0.5) as usize];
        let [offset, out] =
            if teeth > 0.0 { TOOTH[step as usize % 8] } else { [f64::from(step % 8) / 8.0, 0.0] };
        let twist = if radius >= 30.0 { height / 20.0 } else { 0.7 };
        (turn((f64::from(step / 8) + offset + twist) / f64::from(TEETH)) * (radius + teeth * out))
            .extend(height)
    });

    let mut bytes = format!("{:<80}", "nearplane make_assets: helical gear").into_bytes();
    bytes.extend((2 * gear.quads.len() as u32).to_le_bytes());
    for corners in gear.triangles().collect::<Vec<_>>().chunks(3) {
        let [a, b, c] = [0, 1, 2].map(|k| gear.positions[corners[k] as usize]);
        bytes.extend(floats(
            [(b - a).cross(c - a).normalize(), a, b, c].iter().flat_map(|vector| vector.to_array()),
        ));
        bytes.extend([0, 0]);
    }
    bytes
}
