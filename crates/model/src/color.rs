//! The sRGB transfer function, and the scales that vertex colours come in.

use rayon::prelude::*;

/// The linear value of an sRGB one. Values above 1 follow the same curve; NaN and those below 0 give 0.
pub(crate) fn linear(srgb: f32) -> f32 {
    let srgb = f64::from(srgb).max(0.0);
    (if srgb <= 0.04045 { srgb / 12.92 } else { libm::pow((srgb + 0.055) / 1.055, 2.4) }) as f32
}

/// Clamps to `0..=1`, with NaN going to 0.
pub(crate) fn unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// Turns sRGB vertex colours linear, where `white` is the file's value for full brightness.
pub(crate) fn linearize(colors: &mut [[f32; 4]], white: f32) {
    colors.par_chunks_mut(1 << 16).for_each(|colors| {
        // A file has few distinct values, and remembering them saves a power for each channel.
        let mut known = vec![(0, 0.0); colors.len().next_power_of_two().min(1 << 14)];
        let mask = known.len() - 1;
        for channel in colors.iter_mut().flat_map(|color| &mut color[..3]) {
            let slot = &mut known[(channel.to_bits().wrapping_mul(0x9e37_79b1) >> 18) as usize & mask];
            if slot.0 != channel.to_bits() {
                *slot = (channel.to_bits(), linear(unit(*channel / white)));
            }
            *channel = slot.1;
        }
    });
}

/// The value of white among a file's colours: 1, 255 or 65535. It is the first that two thirds of
/// them keep near, so that strays cannot darken the rest. Black fits any, and has no say.
pub(crate) fn white_level<'a>(colors: impl IntoIterator<Item = &'a [f32; 4]>) -> f32 {
    let [mut lit, mut above_one, mut above_byte] = [0usize; 3];
    for &[r, g, b, _] in colors {
        let reaches = |level: f32| usize::from((r > level) | (g > level) | (b > level));
        (lit, above_one, above_byte) =
            (lit + reaches(0.0), above_one + reaches(1.999), above_byte + reaches(510.0));
    }
    let fitting = [(1.0, above_one), (255.0, above_byte)].into_iter().find(|(_, strays)| 3 * strays <= lit);
    fitting.map_or(65535.0, |(white, _)| white)
}
