//! An afternoon sky over sand, with clouds, hills and a small bright sun.

use image::Rgb;
use image::codecs::hdr::HdrEncoder;
use nearplane_render::glam::DVec3;

use crate::surface::turn;

const SIZE: [usize; 2] = [512, 256];
const SUN: DVec3 = DVec3::new(-0.48, 0.6, 0.64);

pub(crate) fn hdr() -> image::ImageResult<Vec<u8>> {
    let texel = |k: usize| {
        let around = turn(((k % SIZE[0]) as f64 + 0.5) / SIZE[0] as f64 - 0.5);
        let down = turn(((k / SIZE[0]) as f64 + 0.5) / SIZE[1] as f64 / 2.0);
        Rgb(light(DVec3::new(around.x * down.y, down.x, around.y * down.y)).as_vec3().to_array())
    };
    let mut bytes = Vec::new();
    HdrEncoder::new(&mut bytes).encode(
        &Vec::from_iter((0..SIZE[0] * SIZE[1]).map(texel)),
        SIZE[0],
        SIZE[1],
    )?;
    Ok(bytes)
}

fn light(to: DVec3) -> DVec3 {
    let haze = DVec3::new(0.8, 0.78, 0.74);
    let blue = haze.lerp(DVec3::new(0.1, 0.25, 0.62), ramp(to.y.max(0.0).sqrt(), 0.0, 0.75));
    let overhead = to / (to.y.max(0.0) + 0.25);
    let clouds = ramp(waves(overhead.x, overhead.z), 0.1, 1.1) * ramp(to.y, 0.03, 0.2);
    let near_sun = to.dot(SUN);
    let glow = 0.006 / (1.01 - near_sun) + if near_sun > 0.9998 { 1500.0 } else { 0.0 };
    let sky = blue.lerp(DVec3::splat(1.15), clouds) + DVec3::new(1.0, 0.9, 0.75) * glow;

    let crest = 0.045 + 0.025 * waves(3.0 * to.x, 3.0 * to.z);
    let hills = DVec3::new(0.2, 0.24, 0.3).lerp(haze, 0.15);
    let sand = DVec3::new(0.52, 0.42, 0.3).lerp(DVec3::new(0.36, 0.26, 0.16), ramp(-to.y, 0.0, 0.6));
    sand.lerp(hills, ramp(to.y, -0.02, 0.0)).lerp(sky, ramp(to.y - crest, -0.008, 0.008))
}

/// Uneven swells, from about -2 to 2.
fn waves(x: f64, z: f64) -> f64 {
    let swell = |k: u32| {
        let (along, scale) = (turn(0.382 * f64::from(k)), libm::pow(1.5, k.into()));
        turn(0.2 * scale * (along.x * x + along.y * z) + 0.3 * f64::from(k)).y / scale
    };
    (0..8).map(swell).sum()
}

fn ramp(value: f64, from: f64, to: f64) -> f64 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
