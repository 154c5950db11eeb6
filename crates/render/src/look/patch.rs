//! A surface's material and normal at sixteen points, ready to be lit.

use nearplane_raster::{F32, Simd};

use crate::light::Lighting;
use crate::material::Layer;
use crate::surface::Point;
use crate::vector::V3;

/// What a dielectric reflects head-on, unless its material says otherwise.
pub(super) const DIELECTRIC: f32 = 0.04;

#[derive(Clone, Copy)]
pub(super) struct Patch<S: Simd> {
    /// Unit vectors: the normal on the side that is seen, the same before its map, and toward the eye.
    pub(super) normal: V3<S>,
    pub(super) smooth: V3<S>,
    pub(super) to_eye: V3<S>,
    /// In scene space, if any light needs it.
    pub(super) position: V3<S>,
    pub(super) base: V3<S>,
    pub(super) metallic: F32<S>,
    /// As the material has it; and GGX's alpha², raised where the normal turns within a pixel.
    pub(super) roughness: F32<S>,
    pub(super) alpha_squared: F32<S>,
    /// What its dielectric reflects head-on, and the factor on that reflection at every angle.
    pub(super) head_on: V3<S>,
    pub(super) specular: F32<S>,
    /// The share of the light that enters it which is scattered back, and not let through.
    pub(super) scattered: F32<S>,
    /// How much reaches it of the light from all around, and of that from one direction.
    pub(super) ambient: F32<S>,
    pub(super) direct: F32<S>,
    /// The square of how far the smooth normal turns across a pixel, and 1 or -1 for its side.
    turning: F32<S>,
    side: F32<S>,
}

impl<S: Simd> Patch<S> {
    /// The base layer. `placed` asks for its position.
    #[inline(always)]
    pub(super) fn new(point: &Point<S>, base: V3<S>, placed: bool) -> Self {
        let (finish, one) = (point.surface.finish, point.fragments.splat(1.0));
        let (material, mut data) = (&finish.material, [one; 3]);
        for (layer, gives) in &finish.channels {
            let texel = point.sample(layer);
            data = [
                if gives[0] { texel.x } else { data[0] },
                if gives[1] { texel.y } else { data[1] },
                if gives[2] { texel.z } else { data[2] },
            ];
        }
        let (to_eye, (smooth, turning)) =
            (point.surface.shot.to_eye(point.fragments.pixel()), point.normal());
        let smooth = smooth.normalize();
        let side = point.side(smooth, to_eye);
        let patch = Self {
            normal: smooth * side,
            smooth: smooth * side,
            to_eye,
            position: if placed { point.position() } else { to_eye },
            base,
            metallic: data[2] * material.metallic,
            roughness: one,
            alpha_squared: one,
            head_on: V3::splat(one, [DIELECTRIC; 3]),
            specular: one.splat(material.specular),
            scattered: one,
            ambient: 1.0 + (data[0] - 1.0) * material.occlusion_strength,
            direct: one,
            turning,
            side,
        };
        patch.finished(point, data[1] * material.roughness, finish.normal.as_ref(), material.normal_scale)
    }

    /// With another roughness and normal map. Where the normal turns quickly, a rougher surface keeps
    /// highlights from sparkling.
    #[inline(always)]
    pub(super) fn finished(
        self,
        point: &Point<S>,
        roughness: F32<S>,
        map: Option<&Layer>,
        scale: f32,
    ) -> Self {
        let (mut normal, mut turning) = (self.smooth, self.turning);
        if let Some(layer) = map {
            let (mapped, variance) = mapped_normal(point, layer, scale, self.smooth * self.side);
            (normal, turning) = (mapped * self.side, turning + variance);
        }
        let roughness = roughness.min(1.0);
        let alpha = roughness * roughness;
        Self {
            normal,
            roughness,
            alpha_squared: (alpha * alpha + (0.35 * turning).min(0.06)).min(1.0),
            ..self
        }
    }

    /// Darkened by the frame's ambient occlusion, if it has any.
    #[inline(always)]
    pub(super) fn occluded(self, point: &Point<S>, lighting: &Lighting) -> Self {
        let Some(occlusion) = &lighting.occlusion else { return self };
        let open = occlusion.openness(point.fragments.pixel(), self.position);
        Self { ambient: self.ambient * open, direct: 0.4 + 0.6 * open, ..self }
    }

    /// The cosine between the normal and the eye, kept from zero.
    #[inline(always)]
    pub(super) fn facing(&self) -> F32<S> {
        self.normal.dot(self.to_eye).abs().clamp(1e-3, 1.0)
    }

    /// The direction that it mirrors.
    #[inline(always)]
    pub(super) fn mirror(&self) -> V3<S> {
        self.normal * (2.0 * self.normal.dot(self.to_eye)) - self.to_eye
    }
}

/// Schlick's weight: how far reflection has risen from its head-on value toward all.
#[inline(always)]
pub(super) fn grazing<S: Simd>(cosine: F32<S>) -> F32<S> {
    let rest = 1.0 - cosine;
    let square = rest * rest;
    square * square * rest
}

#[inline(always)]
pub(super) fn brightest<S: Simd>(color: V3<S>) -> F32<S> {
    color.x.max(color.y).max(color.z)
}

/// The unit normal from a normal map, and the variance that its mip levels have averaged away.
#[inline(never)]
fn mapped_normal<S: Simd>(point: &Point<S>, layer: &Layer, scale: f32, normal: V3<S>) -> (V3<S>, F32<S>) {
    normal.x.vectorize(
        #[inline(always)]
        || {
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
            let texel = V3::new(layer.texture.sample(layer.sampler, &uv)) * 2.0 - 1.0;
            let across = normal.cross(tangent) * (texel.y * sign.lt(0.0).select(-scale, scale));
            let mapped = tangent * (texel.x * scale) + across + normal * texel.z.max(0.01);
            // The mean of differing unit normals is short. Eight-bit rounding alone takes up to 2%.
            (mapped.normalize(), (0.98 - texel.dot(texel)).max(0.0) * (scale * scale))
        },
    )
}
