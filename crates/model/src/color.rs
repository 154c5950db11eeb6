//! The sRGB transfer function.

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
    // Nearly every file's colours began as bytes, so a table saves a power for each channel.
    let table: Option<[f32; 256]> =
        (colors.len() > 256).then(|| std::array::from_fn(|k| linear(k as f32 / 255.0)));
    for channel in colors.iter_mut().flat_map(|color| &mut color[..3]) {
        let srgb = unit(*channel / white);
        let byte = (srgb * 255.0 + 0.5) as u8;
        *channel = match &table {
            Some(table) if f32::from(byte) / 255.0 == srgb => table[usize::from(byte)],
            _ => linear(srgb),
        };
    }
}

/// The value of white in a file whose brightest channel is `brightest`: 1, 255 or 65535.
pub(crate) fn white_level(brightest: f32) -> f32 {
    [1.0, 255.0].into_iter().find(|white| brightest < 2.0 * white).unwrap_or(65535.0)
}
