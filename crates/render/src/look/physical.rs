//! A patch under a sky and lamps, by glTF's reflection model.
//!
//! Light that bounces between facets is given back, after Fdez-Agüera, so that a white surface keeps
//! all that falls on it at any roughness. Light is in units where a white matte surface shows as 1.

use nearplane_raster::{F32, Simd};

use super::albedo::{self, SMOOTHEST_SHEEN};
use super::patch::{Patch, brightest, grazing};
use super::room;
use crate::light::{Lighting, Rig, Shadow, Sky};
use crate::vector::V3;

/// What a lamp's size adds to alpha². A mirror would otherwise never show it.
const LAMP_SOFTNESS: f32 = 4e-6;

/// A layer of fibres over the base.
#[derive(Clone, Copy)]
pub(super) struct Sheen<S: Simd> {
    pub(super) color: V3<S>,
    pub(super) roughness: F32<S>,
}

/// A patch, and what all its lights share.
struct Reflector<'a, S: Simd> {
    patch: &'a Patch<S>,
    sheen: Option<Sheen<S>>,
    facing: F32<S>,
    roughness: F32<S>,
    /// See [`albedo::ggx`].
    once: [F32<S>; 2],
    /// What a white sheen reflects toward the eye.
    fuzz: F32<S>,
}

/// The light that a patch sends to the eye. A coat calls it again, so there is one copy of it.
#[inline(never)]
pub(super) fn reflect<S: Simd>(
    patch: &Patch<S>,
    sheen: Option<Sheen<S>>,
    lighting: &Lighting,
    pixel: [F32<S>; 2],
) -> V3<S> {
    pixel[0].vectorize(
        #[inline(always)]
        || {
            let (facing, roughness) = (patch.facing(), patch.alpha_squared.sqrt().sqrt());
            let fuzz = if let Some(sheen) = sheen {
                albedo::sheen(facing, sheen.roughness)
            } else {
                facing.splat(0.0)
            };
            let reflector =
                Reflector { patch, sheen, facing, roughness, once: albedo::ggx(facing, roughness), fuzz };
            let mut color = match (&lighting.sky, &lighting.rig) {
                (Some(sky), _) => reflector.under_sky(sky),
                (None, Some(rig)) => reflector.in_studio(rig),
                (None, None) => V3::splat(facing, [0.0; 3]),
            };
            if let (Some(_), Some(rig)) = (&lighting.sky, &lighting.rig) {
                let toward = V3::splat(facing, rig.key);
                let lit = reflector.lit(toward, rig.shadow.as_ref());
                color = color + reflector.beam(toward, lit, Rig::KEY_SOFTNESS) * Rig::KEY_COLOR;
            }
            if let Some(lamps) = &lighting.lamps {
                for lamp in lamps.near([pixel[0].to_array(), pixel[1].to_array()]) {
                    let (toward, strength) = lamp.reach(patch.position);
                    if (strength * patch.normal.dot(toward)).gt(0.0).any() {
                        let lit = reflector.lit(toward, lamp.shadow.as_ref()) * strength;
                        color = color + reflector.beam(toward, lit, LAMP_SOFTNESS) * lamp.color;
                    }
                }
            }
            color
        },
    )
}

impl<S: Simd> Reflector<'_, S> {
    #[inline(always)]
    fn in_studio(&self, rig: &Rig) -> V3<S> {
        let (patch, base) = (self.patch, room::reflect(self.patch, rig));
        let Some(sheen) = self.sheen else { return base };
        let toward = V3::splat(self.facing, rig.key);
        let key =
            V3::new([self.fibres(sheen, toward) * self.lit(toward, rig.shadow.as_ref()); 3]) * Rig::KEY_COLOR;
        base * self.under_sheen(self.fuzz)
            + sheen.color * (key + rig.irradiance(patch.normal) * (patch.ambient * self.fuzz))
    }

    #[inline(always)]
    fn under_sky(&self, sky: &Sky) -> V3<S> {
        let Patch { normal, base, metallic, specular, ambient, alpha_squared, .. } = *self.patch;
        // A rough lobe leans toward the normal.
        let radiance = sky
            .radiance(self.patch.mirror() * (1.0 - alpha_squared) + normal * alpha_squared, self.roughness);
        let irradiance = sky.irradiance(normal);

        let (dielectric, dielectric_again) = self.bounces(self.patch.head_on * specular, specular);
        let (metal, metal_again) = self.bounces(base, metallic.splat(1.0));
        let diffuse = base * ((1.0 - brightest(dielectric + dielectric_again)) * self.patch.scattered);
        let mirrored = dielectric * (1.0 - metallic) + metal * metallic;
        let mut around = radiance * mirrored
            + irradiance * ((dielectric_again + diffuse) * (1.0 - metallic) + metal_again * metallic);
        if let Some(sheen) = self.sheen {
            around = around * self.under_sheen(self.fuzz) + irradiance * sheen.color * self.fuzz;
        }

        let toward = V3::splat(ambient, sky.sun.direction);
        let (open, lit) =
            (normal.dot(toward).max(0.0) * self.patch.direct, self.lit(toward, sky.shadow.as_ref()));
        let around = around * (ambient * (1.0 - (open - lit) * sky.sun.shade));
        if sky.sun.color.max_element() > 0.0 && lit.gt(0.0).any() {
            // A sun is part of its sky, and the material's occlusion map darkens it too.
            around + self.beam(toward, lit * ambient, sky.sun.softness) * sky.sun.color
        } else {
            around
        }
    }

    /// Of an even sky, what a lobe reflects at the first bounce, and at all the others.
    #[inline(always)]
    fn bounces(&self, head_on: V3<S>, edge_on: F32<S>) -> (V3<S>, V3<S>) {
        let (first, lost) =
            (head_on * self.once[0] + edge_on * self.once[1], 1.0 - self.once[0] - self.once[1]);
        let again = (head_on * (20.0 / 21.0) + edge_on * (1.0 / 21.0)) * lost;
        (
            first,
            first
                * V3::new([again.x / (1.0 - again.x), again.y / (1.0 - again.y), again.z / (1.0 - again.z)]),
        )
    }

    /// How much of a light from a unit direction falls on the patch.
    #[inline(always)]
    fn lit(&self, toward: V3<S>, shadow: Option<&Shadow>) -> F32<S> {
        let lit = self.patch.normal.dot(toward).max(0.0) * self.patch.direct;
        match shadow {
            Some(shadow) if lit.gt(0.0).any() => lit * unshadowed(shadow, self.patch, toward),
            _ => lit,
        }
    }

    /// What it reflects of a white light from a unit direction, of which `amount` falls on it.
    #[inline(always)]
    fn beam(&self, toward: V3<S>, amount: F32<S>, softness: f32) -> V3<S> {
        let Patch { normal, to_eye, base, metallic, head_on, specular, .. } = *self.patch;
        let (lit, facing) = (normal.dot(toward).clamp(1e-4, 1.0), self.facing);
        let alpha_squared = (self.patch.alpha_squared + softness).min(1.0);
        let half = (toward + to_eye).normalize();
        // By the cross product, a narrow peak keeps its digits.
        let (off, rough) = (normal.cross(half), 1.0 - alpha_squared);
        let peak = off.dot(off) * rough + alpha_squared;
        let masking = lit * (facing * facing * rough + alpha_squared).sqrt()
            + facing * (lit * lit * rough + alpha_squared).sqrt();
        let lobe = 0.5 * alpha_squared / (peak * peak * masking);

        let grazing = grazing(half.dot(to_eye).clamp(0.0, 1.0));
        let (dielectric, metal) =
            ((head_on * (1.0 - grazing) + grazing) * specular, base * (1.0 - grazing) + grazing);
        let mean = head_on * (specular * (1.0 - metallic)) + base * metallic;
        let regained = mean * (1.0 / (self.once[0] + self.once[1]) - 1.0) + 1.0;
        let mirrored = (dielectric * (1.0 - metallic) + metal * metallic) * regained * lobe;
        let mut color =
            mirrored + base * ((1.0 - metallic) * (1.0 - brightest(dielectric)) * self.patch.scattered);
        if let Some(sheen) = self.sheen {
            let fuzz = self.fuzz.max(albedo::sheen(lit, sheen.roughness));
            color = color * self.under_sheen(fuzz) + sheen.color * self.fibres(sheen, toward);
        }
        // A lane that the light misses gets exactly nothing, whatever its other terms came to.
        V3::select(amount.gt(0.0), color * amount, V3::splat(amount, [0.0; 3]))
    }

    /// What is left for the base, where a white sheen would take `fuzz`.
    #[inline(always)]
    fn under_sheen(&self, fuzz: F32<S>) -> F32<S> {
        if let Some(sheen) = self.sheen { 1.0 - brightest(sheen.color) * fuzz } else { fuzz.splat(1.0) }
    }

    /// A white sheen's lobe: the "Charlie" distribution, with Ashikhmin's visibility.
    #[inline(always)]
    fn fibres(&self, sheen: Sheen<S>, toward: V3<S>) -> F32<S> {
        let (normal, facing, roughness) =
            (self.patch.normal, self.facing, sheen.roughness.max(SMOOTHEST_SHEEN));
        let (lit, off) =
            (normal.dot(toward).clamp(0.0, 1.0), normal.cross((toward + self.patch.to_eye).normalize()));
        let exponent = 1.0 / (roughness * roughness);
        (2.0 + exponent) * power(off.dot(off), exponent * 0.5) / (8.0 * (lit + facing - lit * facing))
    }
}

/// Several lights call it, and it is long.
#[inline(never)]
fn unshadowed<S: Simd>(shadow: &Shadow, patch: &Patch<S>, toward: V3<S>) -> F32<S> {
    toward.x.vectorize(
        #[inline(always)]
        || shadow.light(patch.position, patch.smooth, toward),
    )
}

/// For a base from 0 to 1, within 0.001: a logarithm from its eighth root, then an exponential by squaring.
#[inline(always)]
fn power<S: Simd>(base: F32<S>, exponent: F32<S>) -> F32<S> {
    let root = base.clamp(1e-12, 1.0).sqrt().sqrt().sqrt();
    let ratio = (root - 1.0) / (root + 1.0);
    let step = (exponent * ratio * (16.0 + ratio * ratio * (16.0 / 3.0))).max(-16.0) * (1.0 / 32.0);
    let mut value = 1.0 + step * (1.0 + step * (0.5 + step * (1.0 / 6.0)));
    for _ in 0..5 {
        value = value * value;
    }
    value
}
