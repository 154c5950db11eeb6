//! A patch in the studio: quick fits for its procedural room and its soft key light.

use nearplane_raster::{F32, Simd};

use super::patch::{Patch, brightest, grazing};
use crate::light::Rig;
use crate::vector::{V3, mix};

/// The light that a patch sends to the eye.
#[inline(always)]
pub(super) fn reflect<S: Simd>(patch: &Patch<S>, rig: &Rig) -> V3<S> {
    let Patch { normal, base, metallic, ambient, alpha_squared, .. } = *patch;
    let (key, facing) = (key(patch, rig), patch.facing());
    let dielectric = (1.0 - metallic) * patch.specular;
    let head_on = base * metallic + patch.head_on * dielectric;
    // The last few degrees before a silhouette are thinner than a pixel, and would only sparkle.
    let grazing = ((dielectric + metallic) * (1.0 - patch.roughness)).min(1.0) * grazing(facing.max(0.3));
    let fresnel = head_on * (1.0 - grazing) + grazing;
    let room = rig.radiance(patch.mirror(), alpha_squared.sqrt()) * ambient;
    let highlight = key_highlight(rig, normal, patch.to_eye, facing, alpha_squared + Rig::KEY_SOFTNESS) * key;
    let specular = fresnel * room + head_on * Rig::KEY_COLOR * highlight;

    let irradiance = V3::new([key; 3]) * Rig::KEY_COLOR + rig.irradiance(normal) * ambient;
    base * irradiance
        * ((1.0 - metallic) * (1.0 - brightest(patch.head_on)) * (1.0 - grazing) * patch.scattered)
        + specular
}

/// How much of the key light falls on a patch.
#[inline(always)]
fn key<S: Simd>(patch: &Patch<S>, rig: &Rig) -> F32<S> {
    let key = patch.normal.along(rig.key).max(0.0);
    match &rig.shadow {
        Some(shadow) if key.gt(0.0).any() => {
            key * shadow.light(patch.position, patch.smooth, V3::splat(key, rig.key)) * patch.direct
        }
        _ => key * patch.direct,
    }
}

/// GGX's distribution times its visibility term, for the key light.
#[inline(always)]
fn key_highlight<S: Simd>(
    rig: &Rig,
    normal: V3<S>,
    to_eye: V3<S>,
    facing: F32<S>,
    alpha_squared: F32<S>,
) -> F32<S> {
    let lit = normal.along(rig.key).max(0.0);
    // The half vector's length squared is 2 + 2 l·v, so no square root is needed.
    let (sum, length_squared) = (lit + facing, (2.0 + 2.0 * to_eye.along(rig.key)).max(1e-4));
    let peak = (sum * sum / length_squared).min(1.0) * (alpha_squared - 1.0) + 1.0;
    let shadowing = mix(2.0 * lit * facing, sum, alpha_squared.sqrt());
    0.5 * alpha_squared / (peak * peak * shadowing)
}
