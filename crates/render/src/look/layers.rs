//! A material's layers over its base: tinted reflection, transmission, sheen and a clear coat.

use nearplane_model::AlphaMode;
use nearplane_raster::{F32, Simd};

use super::patch::{DIELECTRIC, Patch, brightest, grazing};
use super::physical::{self, Sheen};
use super::tone::tone_map;
use crate::glam::Vec3;
use crate::light::Lighting;
use crate::material::{Layer, Layers};
use crate::surface::Point;
use crate::vector::V3;

/// Nothing is refracted or blurred, so rough glass scatters up to this much of what it would let through.
const FROST: f32 = 0.7;

/// Far above what tone mapping can tell apart, and far below overflow.
const BRIGHTEST: f32 = 1e6;

/// What a point adds to its pixel, tone mapped; and the share of each channel that it lets through.
/// Without `lighting`, only the second is worked out.
#[inline(never)]
pub(super) fn shade<S: Simd>(point: &Point<S>, lighting: Option<&Lighting>, base: V3<S>) -> [V3<S>; 2] {
    base.x.vectorize(
        #[inline(always)]
        || {
            let (finish, zero) = (point.surface.finish, V3::splat(base.x, [0.0; 3]));
            let mut patch = Patch::new(point, base, lighting.is_some());
            let (mut sheen, mut coat, mut passed) = (None, zero.x, zero);
            if let Some(layers) = &finish.layers {
                reflection(point, layers, &mut patch);
                coat = channel(point, &layers.clearcoat, 0) * finish.material.clearcoat;
                passed = transmit(point, layers, &mut patch);
                if finish.material.sheen_color != [0.0; 3] {
                    let roughness = alpha(point, &layers.sheen_roughness) * finish.material.sheen_roughness;
                    sheen = Some(Sheen {
                        color: color(point, &layers.sheen_color, finish.material.sheen_color),
                        roughness,
                    });
                }
            }
            // The coat's own reflection is kept from all below it.
            let below = 1.0
                - coat
                    * (DIELECTRIC
                        + (1.0 - DIELECTRIC) * grazing(patch.smooth.dot(patch.to_eye).abs().min(1.0)));
            let (cover, passed) = (cover(point), passed * below);
            let through = passed * cover + (1.0 - cover);
            let Some(lighting) = lighting else { return [zero, through] };

            let (patch, pixel) = (patch.occluded(point, lighting), point.fragments.pixel());
            let mut light = point.with_emission(physical::reflect(&patch, sheen, lighting, pixel)) * below;
            if let Some(layers) = finish.layers.as_ref().filter(|_| finish.material.clearcoat > 0.0) {
                light =
                    light + physical::reflect(&clearcoat(point, layers, patch), None, lighting, pixel) * coat;
            }

            // Tone mapping takes a little off dark colours. What shows through has paid that already.
            let (light, clear) = (light * lighting.exposure, passed.x.min(passed.y).min(passed.z));
            let light = V3::new([
                light.x.clamp(0.0, BRIGHTEST),
                light.y.clamp(0.0, BRIGHTEST),
                light.z.clamp(0.0, BRIGHTEST),
            ]);
            [(tone_map(light + clear * (2.0 * DIELECTRIC)) - clear * clear * DIELECTRIC) * cover, through]
        },
    )
}

/// The index of refraction, and the specular factor and colour.
#[inline(always)]
fn reflection<S: Simd>(point: &Point<S>, layers: &Layers, patch: &mut Patch<S>) {
    let material = &point.surface.finish.material;
    let ratio = (material.ior - 1.0) / (material.ior + 1.0);
    let head_on = color(point, &layers.specular_color, material.specular_color) * (ratio * ratio);
    patch.head_on = V3::new([head_on.x.min(1.0), head_on.y.min(1.0), head_on.z.min(1.0)]);
    patch.specular = patch.specular * alpha(point, &layers.specular);
}

/// The share of each channel that goes through, tinted by the base colour. The patch scatters the rest.
#[inline(always)]
fn transmit<S: Simd>(point: &Point<S>, layers: &Layers, patch: &mut Patch<S>) -> V3<S> {
    let factor = channel(point, &layers.transmission, 0) * point.surface.finish.material.transmission;
    let clear = factor * (1.0 - patch.roughness * patch.roughness * FROST);
    let head_on = brightest(patch.head_on);
    let reflected = (head_on + (1.0 - head_on) * grazing(patch.facing())) * patch.specular;
    patch.scattered = 1.0 - clear;
    patch.base * (clear * (1.0 - patch.metallic) * (1.0 - reflected).max(0.0))
}

/// How much of a point is there at all. Only glass has its alpha applied here.
#[inline(always)]
fn cover<S: Simd>(point: &Point<S>) -> F32<S> {
    let (finish, one) = (point.surface.finish, point.fragments.splat(1.0));
    let (mode, factor) =
        finish.material.own_alpha.unwrap_or((finish.material.alpha_mode, finish.material.base_color[3]));
    if !finish.is_glass() || mode == AlphaMode::Opaque {
        return one;
    }
    let alpha = alpha(point, &finish.base_color)
        * factor
        * if let Some(color) = point.vertex_color() { color[3] } else { one };
    if let AlphaMode::Mask(cutoff) = mode { alpha.ge(cutoff).select(1.0, 0.0) } else { alpha.clamp(0.0, 1.0) }
}

/// The coat, as a black dielectric with a roughness and a normal of its own.
#[inline(always)]
fn clearcoat<S: Simd>(point: &Point<S>, layers: &Layers, base: Patch<S>) -> Patch<S> {
    let (material, zero) = (&point.surface.finish.material, base.metallic.splat(0.0));
    let roughness = channel(point, &layers.clearcoat_roughness, 1) * material.clearcoat_roughness;
    let mut coat =
        base.finished(point, roughness, layers.clearcoat_normal.as_ref(), material.clearcoat_normal_scale);
    (coat.base, coat.metallic) = (V3::new([zero; 3]), zero);
    (coat.head_on, coat.specular) = (V3::splat(zero, [DIELECTRIC; 3]), zero.splat(1.0));
    coat
}

/// A map's colour and alpha, or ones. Every layer reads its maps through this one copy.
#[inline(never)]
fn texel<S: Simd>(point: &Point<S>, layer: &Layer, alpha: bool) -> [F32<S>; 3] {
    point.fragments.splat(0.0).vectorize(
        #[inline(always)]
        || {
            let uv = point.uv(layer);
            if alpha {
                [layer.texture.sample_alpha(layer.sampler, &uv); 3]
            } else {
                layer.texture.sample(layer.sampler, &uv)
            }
        },
    )
}

#[inline(always)]
fn channel<S: Simd>(point: &Point<S>, layer: &Option<Layer>, channel: usize) -> F32<S> {
    if let Some(layer) = layer { texel(point, layer, false)[channel] } else { point.fragments.splat(1.0) }
}

#[inline(always)]
fn alpha<S: Simd>(point: &Point<S>, layer: &Option<Layer>) -> F32<S> {
    if let Some(layer) = layer { texel(point, layer, true)[0] } else { point.fragments.splat(1.0) }
}

#[inline(always)]
fn color<S: Simd>(point: &Point<S>, layer: &Option<Layer>, factor: [f32; 3]) -> V3<S> {
    let white = [point.fragments.splat(1.0); 3];
    V3::new(if let Some(layer) = layer { texel(point, layer, false) } else { white }) * Vec3::from(factor)
}
