//! The sRGB transfer function.

use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32};

/// An 8-bit sRGB value in linear light, from 0 to 1.
pub fn linear_from_srgb(value: u8) -> f32 {
    let value = f64::from(value) / 255.0;
    (if value <= 0.04045 { value / 12.92 } else { libm::pow((value + 0.055) / 1.055, 2.4) }) as f32
}

/// Linear light as 8-bit sRGB, within 0.011 of a level before rounding.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn encode<S: Simd>(linear: F32<S>) -> I32<S> {
    let linear = linear.clamp(0.0, 1.0);
    // In the fourth root the curve is nearly a parabola. The constant includes 0.5 for rounding.
    let square = linear.sqrt();
    let root = square.sqrt();
    let curve =
        (root * 50.499_207 - 16.034_976) + square * (284.926_04 - root * 83.992_02) + linear * 20.108_862;
    linear.le(0.003_130_8).select(linear * (12.92 * 255.0) + 0.5, curve).truncate()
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
            let ours = fearless_simd::dispatch!(level, simd => encode((linear as f32).lanes(simd))[0]);
            assert!((f64::from(ours) - exact).abs() < 0.511, "{linear}");
        }
    }
}
