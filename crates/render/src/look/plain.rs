//! A surface's colour in each shading, and the looks that need no lights.

use nearplane_model::{AlphaMode, Topology};
use nearplane_raster::{F32, Fragments, Simd};

use super::studio;
use crate::Shading;
use crate::glam::Vec3;
use crate::light::Lighting;
use crate::surface::{Point, Surface};
use crate::vector::V3;

/// The linear colour of `--edges`.
const EDGE_COLOR: f32 = 0.008;

#[inline(always)]
pub(super) fn shade<S: Simd>(
    surface: &Surface,
    lighting: &Lighting,
    fragments: &Fragments<S>,
) -> [F32<S>; 4] {
    let (point, shot, material) = (Point::new(surface, fragments), surface.shot, &surface.finish.material);
    // Lines and points without normals have nothing to be lit by.
    let lit = surface.mesh.topology == Topology::Triangles || !surface.mesh.normals.is_empty();
    // Begun first, its long chain of dependent steps runs while texels are fetched.
    let beam = if lit && shot.settings.shading == Shading::Headlight {
        headlight(point.normal().0, shot.back)
    } else {
        [fragments.splat(0.0); 2]
    };
    let vertex_color = point.vertex_color();
    let base = point.base_color(vertex_color);
    let blended = material.alpha_mode == AlphaMode::Blend;
    let alpha = if blended { point.alpha(vertex_color) } else { fragments.splat(1.0) };
    if !blended || alpha.gt(0.0).any() {
        shot.mark_seen();
    }

    let mut color = match shot.settings.shading {
        Shading::Studio if material.unlit => base,
        Shading::Studio if lit => studio::shade(&point, lighting, base),
        Shading::Studio => point.with_emission(base),
        Shading::Headlight if lit => base * beam[0] + beam[1],
        Shading::Normals if lit => {
            let normal = point.normal().0.normalize();
            let [x, y, z, _] =
                (normal * point.side(normal, shot.to_eye(fragments.pixel()))).with_alpha(alpha);
            V3::new([as_srgb(x), as_srgb(y), as_srgb(z)])
        }
        _ => base,
    };
    if shot.settings.edges && surface.mesh.topology == Topology::Triangles {
        let edge = point.edge();
        color = V3::new([color.x.min(1.0), color.y.min(1.0), color.z.min(1.0)]) * (1.0 - edge)
            + edge * EDGE_COLOR;
    }
    color.with_alpha(alpha)
}

/// The factor on the base colour, and the highlight.
#[inline(always)]
fn headlight<S: Simd>(normal: V3<S>, back: Vec3) -> [F32<S>; 2] {
    let along = normal.along(back);
    let squared = (along * along / normal.dot(normal)).min(1.0);
    // Below this the highlight is nothing, and denormal numbers are slow on some CPUs.
    let mut highlight = squared.max(0.01);
    for _ in 0..4 {
        highlight = highlight * highlight;
    }
    [0.2 + 0.8 * squared.sqrt(), 0.15 * highlight]
}

/// The linear value that is stored as the sRGB level `(component + 1) / 2`, within 0.04 of a level.
#[inline(always)]
fn as_srgb<S: Simd>(component: F32<S>) -> F32<S> {
    let level = component * 0.5 + 0.5;
    let base = (level + 0.055) * (1.0 / 1.055);
    let root = base.sqrt();
    let power =
        base * base * (((0.096_174_93 * root - 0.329_972_17) * root + 1.178_544_4) * root + 0.055_538_576);
    level.le(0.040_45).select(level * (1.0 / 12.92), power)
}
