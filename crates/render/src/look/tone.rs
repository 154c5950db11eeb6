//! From light to what a screen can show.

use nearplane_raster::Simd;

use super::patch::DIELECTRIC;
use crate::vector::V3;

/// Khronos PBR Neutral: base colours come out as they are, and only highlights are compressed.
#[inline(always)]
pub(super) fn tone_map<S: Simd>(color: V3<S>) -> V3<S> {
    const KNEE: f32 = 0.8 - DIELECTRIC;
    const DESATURATION: f32 = 0.15;
    let least = color.x.min(color.y).min(color.z).clamp(0.0, 2.0 * DIELECTRIC);
    let color = color - (least - least * least * (0.25 / DIELECTRIC));
    let peak = color.x.max(color.y).max(color.z);
    let bright = peak.gt(KNEE);
    if !bright.any() {
        return color;
    }
    let compressed = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + (1.0 - 2.0 * KNEE));
    let saturation = 1.0 / (DESATURATION * (peak - compressed) + 1.0);
    V3::select(bright, color * (compressed / peak * saturation) + compressed * (1.0 - saturation), color)
}
