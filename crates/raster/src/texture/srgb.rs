//! The sRGB transfer function.

use fearless_simd::prelude::*;

use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32};

/// An 8-bit sRGB value in linear light, from 0 to 1.
pub fn linear_from_srgb(value: u8) -> f32 {
    let value = f64::from(value) / 255.0;
    (if value <= 0.04045 { value / 12.92 } else { libm::pow((value + 0.055) / 1.055, 2.4) }) as f32
}

/// Where the straight start of the curve ends.
const TOE: f32 = 0.003_130_8;

/// Linear red, green and blue as the low three bytes of sRGB.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn encode<S: Simd>(color: [F32<S>; 3]) -> I32<S> {
    let [r, g, b] = if (color[0].gt(TOE) & color[1].gt(TOE) & color[2].gt(TOE)).0.all_true() {
        each!(k in 0 1 2 => curve(color[k].min(1.0)).truncate())
    } else {
        each!(k in 0 1 2 => {
            let linear = color[k].clamp(0.0, 1.0);
            linear.le(TOE).select(linear * (12.92 * 255.0) + 0.5, curve(linear)).truncate()
        })
    };
    r | g << 8 | b << 16
}

/// Within 0.011 of a level, and with 0.5 added for rounding. In the fourth root it is nearly a parabola.
#[cfg_attr(optimized, inline(always))]
fn curve<S: Simd>(linear: F32<S>) -> F32<S> {
    let square = linear.sqrt();
    let root = square.sqrt();
    (root * 50.499_207 - 16.034_976) + square * (284.926_04 - root * 83.992_02) + linear * 20.108_862
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Operand;

    #[test]
    fn encoding_rounds_to_the_level_of_the_standard() {
        for step in 0..=20_000 {
            let linear = f64::from(step) / 20_000.0;
            let curve = 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055;
            let exact = 255.0 * if linear <= 0.003_130_8 { 12.92 * linear } else { curve };
            let level = fearless_simd::Level::new();
            let ours =
                fearless_simd::dispatch!(level, simd => encode([(linear as f32).lanes(simd); 3])[0] >> 16);
            assert!((f64::from(ours) - exact).abs() < 0.511, "{linear}");
        }
    }
}
