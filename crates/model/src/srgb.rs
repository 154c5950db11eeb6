//! Bytes of an image from linear light, and back, fast enough for every texel.

use std::sync::LazyLock;

use crate::color::{linear, unit};

/// The light of each sRGB byte.
static LIGHT: LazyLock<[f32; 256]> = LazyLock::new(|| std::array::from_fn(|k| linear(k as f32 / 255.0)));

/// The sRGB byte of each 65535th of white.
static BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let borders: Vec<f32> = (0..255).map(|k| linear((k as f32 + 0.5) / 255.0)).collect();
    (0..=u16::MAX)
        .map(|k| borders.partition_point(|&border| border <= f32::from(k) / 65535.0) as u8)
        .collect()
});

/// The nearest byte to a share of 255.
#[inline]
pub(crate) fn byte(share: f32) -> u8 {
    (unit(share) * 255.0 + 0.5) as u8
}

/// A texel's colour in linear light, and its alpha.
#[inline]
pub(crate) fn decode([r, g, b, a]: [u8; 4]) -> [f32; 4] {
    let [r, g, b] = [r, g, b].map(|byte| LIGHT[usize::from(byte)]);
    [r, g, b, f32::from(a) / 255.0]
}

#[inline]
pub(crate) fn encode([r, g, b, a]: [f32; 4]) -> [u8; 4] {
    let [r, g, b] = [r, g, b].map(|light| BYTES[(unit(light) * 65535.0 + 0.5) as usize]);
    [r, g, b, byte(a)]
}
