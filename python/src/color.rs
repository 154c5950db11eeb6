//! sRGB and linear light, the same on every machine, which numpy's powers are not.

use std::sync::LazyLock;

use rayon::prelude::*;

static LIGHT: LazyLock<[f32; 256]> = LazyLock::new(|| std::array::from_fn(|k| linear(k as f32 / 255.0)));
static BORDERS: LazyLock<[f32; 255]> =
    LazyLock::new(|| std::array::from_fn(|k| linear((k as f32 + 0.5) / 255.0)));

pub(crate) fn linear(srgb: f32) -> f32 {
    let srgb = f64::from(srgb);
    (if srgb <= 0.04045 { srgb / 12.92 } else { libm::pow((srgb + 0.055) / 1.055, 2.4) }) as f32
}

/// Lays each pixel over the one behind it, in linear light. Both have straight alpha.
pub(crate) fn compose(pixels: &mut [[u8; 4]], behind: &[[u8; 4]]) {
    pixels.par_iter_mut().zip(behind).with_min_len(1 << 14).for_each(|(pixel, &behind)| match pixel[3] {
        255 => {}
        0 => *pixel = behind,
        alpha => {
            let front = f32::from(alpha) / 255.0;
            let back = f32::from(behind[3]) / 255.0 * (1.0 - front);
            for (level, other) in pixel.iter_mut().zip(behind).take(3) {
                let light =
                    (LIGHT[usize::from(*level)] * front + LIGHT[usize::from(other)] * back) / (front + back);
                *level = BORDERS.partition_point(|&border| border <= light) as u8;
            }
            pixel[3] = ((front + back) * 255.0 + 0.5) as u8;
        }
    });
}
