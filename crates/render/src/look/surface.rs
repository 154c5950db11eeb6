//! A mesh's shader: its colour, alpha and normal, and the looks that need no more.

use nearplane_model::{AlphaMode, Mesh, Topology};
use nearplane_raster::{F32, Fragments, Gradient, Mask, Simd};

use super::{Shot, V3, studio};
use crate::Shading;
use crate::glam::Vec3;
use crate::material::{Finish, Layer};

/// The linear colour of `--edges`.
const EDGE_COLOR: f32 = 0.008;

pub(crate) struct Surface<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) finish: &'a Finish,
    pub(crate) shot: &'a Shot<'a>,
    /// The least alpha that a cut-out keeps.
    pub(crate) cutoff: f32,
}

/// Sixteen points of a surface, with the attributes that several of its maps share.
pub(super) struct Point<'a, S: Simd> {
    pub(super) surface: &'a Surface<'a>,
    pub(super) fragments: &'a Fragments<S>,
    first_uv: Option<Gradient<S, 2>>,
}

impl Surface<'_> {
    #[inline(always)]
    pub(super) fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        let (point, shot, material) = (Point::new(self, fragments), self.shot, &self.finish.material);
        // Lines and points without normals have nothing to be lit by.
        let lit = self.mesh.topology == Topology::Triangles || !self.mesh.normals.is_empty();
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
            Shading::Studio if lit && !material.unlit => studio::shade(&point, base),
            Shading::Headlight if lit => base * beam[0] + beam[1],
            Shading::Normals if lit => {
                let normal = point.normal().0.normalize();
                let [x, y, z, _] =
                    (normal * point.side(normal, shot.to_eye(fragments.pixel()))).with_alpha(alpha);
                V3::new([as_srgb(x), as_srgb(y), as_srgb(z)])
            }
            _ => base,
        };
        if shot.settings.edges && self.mesh.topology == Topology::Triangles {
            let edge = point.edge();
            color = V3::new([color.x.min(1.0), color.y.min(1.0), color.z.min(1.0)]) * (1.0 - edge)
                + edge * EDGE_COLOR;
        }
        color.with_alpha(alpha)
    }

    #[inline(always)]
    pub(super) fn keeps<S: Simd>(&self, fragments: &Fragments<S>) -> Mask<S> {
        let point = Point::new(self, fragments);
        point.alpha(point.vertex_color()).ge(self.cutoff)
    }
}

impl<'a, S: Simd> Point<'a, S> {
    #[inline(always)]
    fn new(surface: &'a Surface, fragments: &'a Fragments<S>) -> Self {
        let first_uv =
            if surface.finish.uses_first_uv { Some(fragments.gradient(uvs(surface.mesh, 0))) } else { None };
        Self { surface, fragments, first_uv }
    }

    /// A layer's texture coordinates.
    #[inline(always)]
    pub(super) fn uv(&self, layer: &Layer) -> Gradient<S, 2> {
        let uv = match self.first_uv {
            Some(uv) if layer.uv_set == 0 => uv,
            _ => self.fragments.gradient(uvs(self.surface.mesh, layer.uv_set)),
        };
        let Some(transform) = layer.transform else { return uv };
        let [a, b, c, d, u, v] = transform.to_cols_array();
        let Gradient { value, dx, dy } = uv;
        Gradient {
            value: [value[0] * a + value[1] * c + u, value[0] * b + value[1] * d + v],
            dx: [dx[0] * a + dx[1] * c, dx[0] * b + dx[1] * d],
            dy: [dy[0] * a + dy[1] * c, dy[0] * b + dy[1] * d],
        }
    }

    #[inline(always)]
    pub(super) fn sample(&self, layer: &Layer) -> V3<S> {
        V3::new(layer.texture.sample(layer.sampler, &self.uv(layer)))
    }

    #[inline(always)]
    fn vertex_color(&self) -> Option<[F32<S>; 4]> {
        let colors = &self.surface.mesh.colors;
        if colors.is_empty() { None } else { Some(self.fragments.interpolate(colors)) }
    }

    #[inline(always)]
    fn base_color(&self, vertex_color: Option<[F32<S>; 4]>) -> V3<S> {
        let (finish, zero) = (self.surface.finish, self.fragments.splat(0.0));
        if let Some(color) = self.surface.shot.color {
            return V3::splat(zero, color);
        }
        let mut color = V3::splat(zero, Vec3::from_slice(&finish.material.base_color));
        if let Some([r, g, b, _]) = vertex_color {
            color = color * V3::new([r, g, b]);
        }
        if let Some(layer) = &finish.base_color {
            color = color * self.sample(layer);
        }
        color
    }

    #[inline(always)]
    fn alpha(&self, vertex_color: Option<[F32<S>; 4]>) -> F32<S> {
        let finish = self.surface.finish;
        let mut alpha = self.fragments.splat(finish.material.base_color[3]);
        if let Some(color) = vertex_color {
            alpha = alpha * color[3];
        }
        if let Some(layer) = &finish.alpha {
            alpha = alpha * layer.texture.sample_alpha(layer.sampler, &self.uv(layer));
        }
        alpha
    }

    /// The normal, not yet of unit length, and the square of how far it turns across a pixel.
    #[inline(always)]
    pub(super) fn normal(&self) -> (V3<S>, F32<S>) {
        let Surface { mesh, shot, .. } = self.surface;
        if (shot.settings.flat || mesh.normals.is_empty()) && mesh.topology == Topology::Triangles {
            return (self.face_normal(), self.fragments.splat(0.0));
        }
        let Gradient { value, dx, dy } = self.fragments.gradient(&mesh.normals);
        let (dx, dy) = (V3::new(dx), V3::new(dy));
        (V3::new(value), dx.dot(dx) + dy.dot(dy))
    }

    /// The unit normal of the triangle's own plane, on the side that is seen.
    #[inline(always)]
    fn face_normal(&self) -> V3<S> {
        let position = self.fragments.gradient(&self.surface.mesh.positions);
        let normal = V3::new(position.dy).normalize().cross(V3::new(position.dx).normalize()).normalize();
        if self.surface.shot.mirrored { normal * -1.0 } else { normal }
    }

    /// -1 where a unit normal belongs to the side of the surface that is not seen, else 1.
    ///
    /// Winding alone would not do: many files' normals are right where their winding is wrong.
    #[inline(always)]
    pub(super) fn side(&self, normal: V3<S>, to_eye: V3<S>) -> F32<S> {
        let facing = normal.dot(to_eye);
        if self.surface.mesh.topology != Topology::Triangles {
            return facing.lt(0.0).select(-1.0, 1.0);
        }
        let doubtful = !self.fragments.is_front() | facing.lt(-0.3);
        if doubtful.any() {
            (doubtful & normal.dot(self.face_normal()).lt(0.0)).select(-1.0, 1.0)
        } else {
            facing.splat(1.0)
        }
    }

    /// How much of the pixel an edge of the file's polygons covers.
    #[inline(always)]
    fn edge(&self) -> F32<S> {
        let (weights, width) = (self.fragments.weights(), self.surface.shot.settings.line_width);
        let mut diagonals = self.fragments.per_primitive(&self.surface.mesh.diagonals);
        let mut distance = diagonals.splat(f32::MAX);
        // Bit k is the edge from corner k to the next, where the remaining corner has no weight.
        for (bit, corner) in [(4.0, 1), (2.0, 0), (1.0, 2)] {
            let (dx, dy, hidden) = (weights.dx[corner], weights.dy[corner], diagonals.ge(bit));
            diagonals = hidden.select(diagonals - bit, diagonals);
            distance = hidden
                .select(f32::MAX, weights.value[corner].abs() / (dx * dx + dy * dy).sqrt())
                .min(distance);
        }
        // A dark line looks thinner than its width when it is mixed in linear light.
        let clear = 1.0 - (0.5 * width + 0.5 - distance).clamp(0.0, width.min(1.0));
        1.0 - clear * clear
    }
}

#[inline(always)]
fn uvs(mesh: &Mesh, set: usize) -> &[[f32; 2]] {
    mesh.uvs.get(set).map_or(&[], Vec::as_slice)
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
