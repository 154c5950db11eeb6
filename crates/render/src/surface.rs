//! An instance as shaders see it: its colour, alpha, position and normal at sixteen points.

use nearplane_model::{Mesh, Topology};
use nearplane_raster::{F32, Fragments, Gradient, Mask, Sampler, Shader, Simd};

use crate::Shading;
use crate::glam::{DAffine3, DMat3, DVec3, Vec3};
use crate::material::{COLOR_ANISOTROPY, Finish, Layer};
use crate::scene::Placed;
use crate::seams::Seams;
use crate::shot::Shot;
use crate::vector::V3;

/// By itself, it is the shader of a pass that only finds what is there.
pub(crate) struct Surface<'a> {
    pub(crate) placed: Placed<'a>,
    pub(crate) mesh: &'a Mesh,
    pub(crate) finish: &'a Finish,
    pub(crate) shot: &'a Shot<'a>,
    /// Whether its front faces are the clockwise ones.
    pub(crate) mirrored: bool,
    /// The least alpha that a cut-out keeps.
    cutoff: f32,
    /// The columns of the matrix to scene space.
    columns: [Vec3; 3],
    offset: Vec3,
    normals: Normals,
}

/// What an instance's matrix does to normals, with the columns of the matrix for them.
enum Normals {
    Kept,
    Turned([Vec3; 3]),
    /// Their lengths change too, each by its own amount.
    Squeezed([Vec3; 3]),
}

/// Sixteen points of a surface, with the attributes that several of its maps share.
pub(crate) struct Point<'a, S: Simd> {
    pub(crate) surface: &'a Surface<'a>,
    pub(crate) fragments: &'a Fragments<S>,
    first_uv: Option<Gradient<S, 2>>,
}

impl<'a> Surface<'a> {
    pub(crate) fn new(placed: Placed<'a>, world_from_part: &DAffine3, shot: &'a Shot, cutoff: f32) -> Self {
        let (space, matrix) = (&shot.stage.space, world_from_part.matrix3);
        let columns = |matrix: DMat3| [0, 1, 2].map(|k| matrix.col(k).as_vec3());
        let normals = match normal_matrix(matrix) {
            None => Normals::Kept,
            Some(turn) if (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, 1e-4) => {
                Normals::Turned(columns(turn))
            }
            Some(turn) => Normals::Squeezed(columns(turn)),
        };
        Self {
            placed,
            mesh: placed.mesh(),
            finish: placed.finish(),
            shot,
            mirrored: placed.is_mirrored(world_from_part),
            cutoff,
            columns: columns(matrix / space.unit),
            offset: space.enter(world_from_part.translation).as_vec3(),
            normals,
        }
    }
}

/// What `matrix` does to normals, with its longest column of unit length; `None` if nothing.
pub(crate) fn normal_matrix(matrix: DMat3) -> Option<DMat3> {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    if x.x > 0.0 && matrix == DMat3::from_diagonal(DVec3::splat(x.x)) {
        return None;
    }
    // Cofactors give the inverse transpose's directions, and exist where an axis is scaled to zero.
    let [x, y, z] = [y.cross(z), z.cross(x), x.cross(y)];
    let longest = x.length().max(y.length()).max(z.length()).max(f64::MIN_POSITIVE);
    Some(DMat3::from_cols(x, y, z) / longest.copysign(z.dot(matrix.z_axis) + 0.0))
}

impl Shader for Surface<'_> {
    #[inline(always)]
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        [fragments.splat(1.0); 4]
    }

    #[inline(always)]
    fn keeps<S: Simd>(&self, fragments: &Fragments<S>) -> Mask<S> {
        let point = Point::new(self, fragments);
        point.alpha(point.vertex_color()).ge(self.cutoff)
    }

    fn rank(&self, primitive: u32) -> u64 {
        self.placed.rank(primitive)
    }
}

impl<'a, S: Simd> Point<'a, S> {
    #[inline(always)]
    pub(crate) fn new(surface: &'a Surface, fragments: &'a Fragments<S>) -> Self {
        let first_uv =
            if surface.finish.uses_first_uv { Some(fragments.gradient(uvs(surface.mesh, 0))) } else { None };
        Self { surface, fragments, first_uv }
    }

    /// A layer's texture coordinates.
    #[inline(always)]
    pub(crate) fn uv(&self, layer: &Layer) -> Gradient<S, 2> {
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
    pub(crate) fn sample(&self, layer: &Layer) -> V3<S> {
        self.sample_with(layer, layer.sampler, None)
    }

    /// Most layers lie as the first coordinates do, which are then not even copied.
    #[inline(always)]
    fn sample_with(&self, layer: &Layer, sampler: Sampler, seams: Option<&Seams>) -> V3<S> {
        let uv = match &self.first_uv {
            Some(uv) if layer.uv_set == 0 && layer.transform.is_none() => uv,
            _ => &self.uv(layer),
        };
        let uv = if let Some(seams) = seams { &seams.narrow(*uv) } else { uv };
        V3::new(layer.texture.sample(sampler, uv))
    }

    #[inline(always)]
    pub(crate) fn vertex_color(&self) -> Option<[F32<S>; 4]> {
        let colors = &self.surface.mesh.colors;
        if colors.is_empty() { None } else { Some(self.fragments.interpolate(colors)) }
    }

    #[inline(always)]
    pub(crate) fn base_color(&self, vertex_color: Option<[F32<S>; 4]>) -> V3<S> {
        let (finish, zero) = (self.surface.finish, self.fragments.splat(0.0));
        if let Some(color) = self.surface.shot.color {
            return V3::splat(zero, color);
        }
        // The texel comes first, so that nothing has to be kept across that call.
        let mut texel = V3::splat(zero, Vec3::ONE);
        if let Some(layer) = &finish.base_color {
            let (mut sampler, mut seams) = (layer.sampler, None);
            if self.surface.shot.settings.shading == Shading::Studio {
                (sampler.anisotropy, seams) = (COLOR_ANISOTROPY, finish.seams.as_ref());
            }
            texel = self.sample_with(layer, sampler, seams);
        }
        let factor = V3::splat(zero, Vec3::from_slice(&finish.material.base_color));
        (if let Some([r, g, b, _]) = vertex_color { factor * V3::new([r, g, b]) } else { factor }) * texel
    }

    #[inline(always)]
    pub(crate) fn alpha(&self, vertex_color: Option<[F32<S>; 4]>) -> F32<S> {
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
    pub(crate) fn normal(&self) -> (V3<S>, F32<S>) {
        let Surface { mesh, shot, .. } = self.surface;
        if (shot.settings.flat || mesh.normals.is_empty()) && mesh.topology == Topology::Triangles {
            return (self.face_normal(), self.fragments.splat(0.0));
        }
        if let Normals::Squeezed(columns) = &self.surface.normals {
            return self.squeezed_normal(columns);
        }
        let Gradient { value, dx, dy } = self.fragments.gradient(&mesh.normals);
        let (normal, dx, dy) = (V3::new(value), V3::new(dx), V3::new(dy));
        let normal =
            if let Normals::Turned(columns) = &self.surface.normals { normal.times(columns) } else { normal };
        (normal, dx.dot(dx) + dy.dot(dy))
    }

    /// The corners' normals are brought to unit length first, as in a mesh that was made so.
    #[inline(always)]
    fn squeezed_normal(&self, columns: &[Vec3; 3]) -> (V3<S>, F32<S>) {
        let (weights, [a, b, c]) =
            (self.fragments.weights(), self.fragments.corners(&self.surface.mesh.normals));
        let a = V3::new(a).times(columns).normalize();
        let (b, c) = (V3::new(b).times(columns).normalize() - a, V3::new(c).times(columns).normalize() - a);
        let (dx, dy) = (b * weights.dx[1] + c * weights.dx[2], b * weights.dy[1] + c * weights.dy[2]);
        (a + b * weights.value[1] + c * weights.value[2], dx.dot(dx) + dy.dot(dy))
    }

    /// In scene space.
    #[inline(always)]
    pub(crate) fn position(&self) -> V3<S> {
        V3::new(self.fragments.interpolate(&self.surface.mesh.positions)).times(&self.surface.columns)
            + self.surface.offset
    }

    /// The position's change to the right and downward, times a factor that both share.
    #[inline(always)]
    pub(crate) fn slopes(&self) -> [V3<S>; 2] {
        let Gradient { dx, dy, .. } = self.fragments.gradient(&self.surface.mesh.positions);
        [self.direction(V3::new(dx)), self.direction(V3::new(dy))]
    }

    /// The mesh's tangent, and the sign of its bitangent.
    #[inline(always)]
    pub(crate) fn tangent(&self) -> (V3<S>, F32<S>) {
        let [x, y, z, sign] = self.fragments.interpolate(&self.surface.mesh.tangents);
        let [a, b, c] = self.surface.columns;
        (self.direction(V3::new([x, y, z])), if a.cross(b).dot(c) < 0.0 { -sign } else { sign })
    }

    /// A direction of the mesh in the world's axes, at some length.
    #[inline(always)]
    fn direction(&self, direction: V3<S>) -> V3<S> {
        if matches!(self.surface.normals, Normals::Kept) {
            direction
        } else {
            direction.times(&self.surface.columns)
        }
    }

    /// `color` plus the light that the material gives off.
    #[inline(always)]
    pub(crate) fn with_emission(&self, color: V3<S>) -> V3<S> {
        let (finish, emissive) = (self.surface.finish, Vec3::from(self.surface.finish.material.emissive));
        match &finish.emissive {
            _ if emissive == Vec3::ZERO => color,
            Some(layer) => color + self.sample(layer) * emissive,
            None => color + emissive,
        }
    }

    /// The unit normal of the triangle's own plane, on the side that is seen.
    #[inline(always)]
    fn face_normal(&self) -> V3<S> {
        let [dx, dy] = self.slopes();
        let normal = dy.normalize().cross(dx.normalize()).normalize();
        if self.surface.shot.mirrored { normal * -1.0 } else { normal }
    }

    /// -1 where a unit normal belongs to the side of the surface that is not seen, else 1.
    ///
    /// Winding alone would not do: many files' normals are right where their winding is wrong.
    #[inline(always)]
    pub(crate) fn side(&self, normal: V3<S>, to_eye: V3<S>) -> F32<S> {
        let facing = normal.dot(to_eye);
        if self.surface.mesh.topology != Topology::Triangles {
            return facing.lt(0.0).select(-1.0, 1.0);
        }
        let back = if self.surface.mirrored { self.fragments.is_front() } else { !self.fragments.is_front() };
        let doubtful = back | facing.lt(-0.3);
        if doubtful.any() {
            (doubtful & normal.dot(self.face_normal()).lt(0.0)).select(-1.0, 1.0)
        } else {
            facing.splat(1.0)
        }
    }

    /// How much of the pixel an edge of the file's polygons covers.
    #[inline(always)]
    pub(crate) fn edge(&self) -> F32<S> {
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
