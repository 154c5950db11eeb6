//! The studio look: glTF's metallic-roughness model under the [`Rig`], tone mapped.

use nearplane_raster::{F32, Simd};

use crate::light::{Lighting, Rig};
use crate::material::Layer;
use crate::surface::Point;
use crate::vector::{V3, mix};

/// What a dielectric reflects head-on.
const DIELECTRIC: f32 = 0.04;

/// The key light is a soft box: as if every surface were at least this rough, in GGX's alpha².
const KEY_SOFTNESS: f32 = 0.004;

#[inline(always)]
pub(super) fn shade<S: Simd>(point: &Point<S>, lighting: &Lighting, base: V3<S>) -> V3<S> {
    let (finish, shot, fragments) = (point.surface.finish, point.surface.shot, point.fragments);
    let (material, rig) = (&finish.material, &lighting.rig);

    // The material at this point.
    let mut data = [fragments.splat(1.0); 3];
    for (layer, gives) in &finish.channels {
        let texel = point.sample(layer);
        data = [
            if gives[0] { texel.x } else { data[0] },
            if gives[1] { texel.y } else { data[1] },
            if gives[2] { texel.z } else { data[2] },
        ];
    }
    let mut ambient = 1.0 + (data[0] - 1.0) * material.occlusion_strength;
    let (roughness, metallic) = ((data[1] * material.roughness).min(1.0), data[2] * material.metallic);

    // Its normal. Where that turns quickly, a rougher surface keeps highlights from sparkling.
    let to_eye = shot.to_eye(fragments.pixel());
    let (smooth, mut turning) = point.normal();
    let smooth = smooth.normalize();
    let side = point.side(smooth, to_eye);
    let mut normal = smooth;
    if let Some(layer) = &finish.normal {
        let (mapped, variance) = mapped_normal(point, layer, smooth);
        (normal, turning) = (mapped, turning + variance);
    }
    let (smooth, normal) = (smooth * side, normal * side);
    let alpha = roughness * roughness;
    let alpha_squared = (alpha * alpha + (0.35 * turning).min(0.06)).min(1.0);

    // What keeps light from it.
    let mut key = normal.along(rig.key).max(0.0);
    if lighting.shadow_map.is_some() || lighting.occlusion.is_some() {
        let position = point.position();
        if let (Some(map), true) = (&lighting.shadow_map, key.gt(0.0).any()) {
            key = key * map.light(position, smooth);
        }
        if let Some(occlusion) = &lighting.occlusion {
            let open = occlusion.openness(fragments.pixel(), position);
            (ambient, key) = (ambient * open, key * (0.4 + 0.6 * open));
        }
    }

    // Reflections of the studio and of the key light.
    let facing = normal.dot(to_eye);
    let mirror = normal * (2.0 * facing) - to_eye;
    let facing = facing.abs().clamp(1e-3, 1.0);
    let dielectric = (1.0 - metallic) * material.specular;
    let head_on = base * metallic + dielectric * DIELECTRIC;
    // The last few degrees before a silhouette are thinner than a pixel, and would only sparkle.
    let grazing = ((dielectric + metallic) * (1.0 - roughness)).min(1.0) * fifth_power(1.0 - facing.max(0.3));
    let fresnel = head_on * (1.0 - grazing) + grazing;
    let studio = rig.radiance(mirror, alpha_squared.sqrt()) * ambient;
    let highlight = key_highlight(rig, normal, to_eye, facing, alpha_squared + KEY_SOFTNESS) * key;
    let specular = fresnel * studio + head_on * (Rig::KEY_COLOR) * highlight;

    let irradiance = V3::new([key; 3]) * Rig::KEY_COLOR + rig.irradiance(normal) * ambient;
    let color = base * irradiance * ((1.0 - metallic) * (1.0 - DIELECTRIC) * (1.0 - grazing)) + specular;
    tone_map(point.with_emission(color) * rig.exposure)
}

/// The unit normal from a normal map, and the variance that its mip levels have averaged away.
#[inline(always)]
fn mapped_normal<S: Simd>(point: &Point<S>, layer: &Layer, normal: V3<S>) -> (V3<S>, F32<S>) {
    let uv = point.uv(layer);
    let (tangent, sign) = if point.surface.mesh.tangents.is_empty() {
        // The directions in which u grows and v shrinks, from how they change across the picture.
        let [dx, dy] = point.slopes();
        let area = uv.dx[0] * uv.dy[1] - uv.dy[0] * uv.dx[1];
        let scale = area.eq(0.0).select(0.0, 1.0 / area);
        let (tangent, up) =
            ((dx * uv.dy[1] - dy * uv.dx[1]) * scale, (dx * uv.dy[0] - dy * uv.dx[0]) * scale);
        (tangent, normal.cross(tangent).dot(up))
    } else {
        point.tangent()
    };
    let tangent = (tangent - normal * tangent.dot(normal)).normalize();
    let scale = point.surface.finish.material.normal_scale;
    let texel = V3::new(layer.texture.sample(layer.sampler, &uv)) * 2.0 - 1.0;
    let across = normal.cross(tangent) * (texel.y * sign.lt(0.0).select(-scale, scale));
    let mapped = tangent * (texel.x * scale) + across + normal * texel.z.max(0.01);
    // The mean of differing unit normals is short. Eight-bit rounding alone takes up to 2%.
    (mapped.normalize(), (0.98 - texel.dot(texel)).max(0.0) * (scale * scale))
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

#[inline(always)]
fn fifth_power<S: Simd>(value: F32<S>) -> F32<S> {
    let square = value * value;
    square * square * value
}

/// Khronos PBR Neutral: base colours come out as they are, and only highlights are compressed.
#[inline(always)]
fn tone_map<S: Simd>(color: V3<S>) -> V3<S> {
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
