//! A mesh, its shader and its matrix: what a pass draws.

use nearplane_projection::Viewport;
use nearplane_projection::glam::{DMat4, DVec3, DVec4, Vec3};

use crate::geometry::mesh::Mesh;
use crate::geometry::screen::{SUBPIXELS, middle};

/// Which triangles are left out. Front faces are counter-clockwise in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cull {
    /// Both sides are drawn.
    #[default]
    None,
    /// Clockwise triangles are left out.
    Back,
    /// Counter-clockwise triangles are left out, as a mirroring matrix needs.
    Front,
}

/// How a surface hides what is behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// Wholly. The shader's alpha is ignored.
    #[default]
    Opaque,
    /// Wholly, at the samples that [`Shader::keeps`](crate::Shader::keeps).
    Cutout,
    /// By the shader's alpha. Each sample's nearest 256 layers are blended in the order of their
    /// depth, whatever the order of the draws and the triangles.
    Blend,
    /// In layers, as for `Blend`. The shader's colour is light that the layer adds, whatever its alpha,
    /// and [`Shader::passes`](crate::Shader::passes) is what it lets through of each channel.
    ///
    /// Over a transparent background, alpha is the mean of what the channels stop, or the colour's
    /// largest channel if that is more.
    Glass,
}

impl Coverage {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn is_layered(self) -> bool {
        matches!(self, Self::Blend | Self::Glass)
    }
}

/// A mesh to draw, and how.
#[derive(Debug)]
#[non_exhaustive]
pub struct Draw<'a, T> {
    /// The geometry.
    pub mesh: &'a Mesh,
    /// What colours it.
    pub shader: &'a T,
    /// To a clip space with y up, `w > 0`, near at `z = w` and far at `z = -w`, as
    /// [`Camera::clip_from_world`](nearplane_projection::Camera::clip_from_world) gives.
    pub clip_from_object: DMat4,
    /// A plane to clip at as well: a position `p` of the mesh is kept where `plane · (p, 1)` is not negative.
    pub clip_plane: Option<DVec4>,
    /// Which triangles are left out.
    pub cull: Cull,
    /// How the surface hides what is behind it.
    pub coverage: Coverage,
    /// The width of lines and points, in pixels, up to 1024.
    pub width: f32,
    /// Whether [`trace`](crate::Pass::trace), [`depths`](crate::Pass::depths) and the hits of
    /// [`draw_and_trace`](crate::Pass::draw_and_trace) see it.
    pub traced: bool,
}

impl<'a, T> Draw<'a, T> {
    /// An opaque, traced draw of both sides, with lines and points one pixel wide.
    pub fn new(mesh: &'a Mesh, shader: &'a T, clip_from_object: DMat4) -> Self {
        Self {
            mesh,
            shader,
            clip_from_object,
            clip_plane: None,
            cull: Cull::None,
            coverage: Coverage::Opaque,
            width: 1.0,
            traced: true,
        }
    }
}

/// A draw as the stages before shading need it.
pub(crate) struct Placed<'a> {
    pub(crate) mesh: &'a Mesh,
    /// The rows of the matrix to homogeneous fixed-point x and y, from the picture's middle, and depth.
    pub(crate) rows: [[f32; 4]; 4],
    pub(crate) plane: Option<[f32; 4]>,
    pub(crate) cull: Cull,
    pub(crate) coverage: Coverage,
    /// Half the width of a line or a point, in fixed-point units.
    pub(crate) radius: f32,
    pub(crate) traced: bool,
}

/// What a tile's visibility is found for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Colors,
    /// Hits, for which blended draws have this coverage.
    Hits(Coverage),
    /// Depths alone, for which blended draws are opaque and ties do not matter.
    Depths,
}

impl Purpose {
    /// How a draw hides what is behind it, unless it is left out.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn coverage(self, placed: &Placed) -> Option<Coverage> {
        match (self, placed.coverage) {
            (Self::Hits(_) | Self::Depths, _) if !placed.traced => None,
            (Self::Depths, Coverage::Blend | Coverage::Glass) => Some(Coverage::Opaque),
            (Self::Hits(coverage), Coverage::Blend | Coverage::Glass) | (_, coverage) => Some(coverage),
        }
    }
}

impl<'a> Placed<'a> {
    pub(crate) fn new<T>(draw: &Draw<'a, T>, viewport: Viewport) -> Self {
        let [x, y] = middle(viewport).map(f64::from);
        let unit = DVec3::new(SUBPIXELS.into(), SUBPIXELS.into(), 1.0);
        let fixed_from_pixel = DMat4::from_scale(unit) * DMat4::from_translation(DVec3::new(-x, -y, 0.0));
        let matrix = fixed_from_pixel * viewport.pixel_from_clip() * draw.clip_from_object;

        // Scaling by a power of two changes no result, and keeps w and 1/w in range at any scale.
        let typical_w = matrix.row(3).abs().dot(Vec3::from(draw.mesh.typical).as_dvec3().extend(1.0));
        let scale = libm::ldexp(1.0, -libm::frexp(typical_w).1);
        let rows = [0, 1, 2, 3].map(|k| (matrix.row(k) * scale).to_array().map(|value| value as f32));

        let plane = draw.clip_plane.map(|plane| {
            let exponent = libm::frexp(plane.abs().max_element()).1;
            plane.to_array().map(|value| libm::ldexp(value, -exponent) as f32)
        });

        let (cull, width) = if draw.mesh.corners == 3 { (draw.cull, 0.0) } else { (Cull::None, draw.width) };
        let radius = if width > 0.0 { width.min(1024.0) * SUBPIXELS / 2.0 } else { 0.0 };
        Self { mesh: draw.mesh, rows, plane, cull, coverage: draw.coverage, radius, traced: draw.traced }
    }

    /// How far a primitive can reach past its corners along an axis: for a slanting line's square
    /// end, up to √2 radii.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn overhang(&self) -> f32 {
        1.5 * self.radius
    }
}
