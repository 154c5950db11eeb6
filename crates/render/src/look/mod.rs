//! The shaders: one [`Look`] for each thing that a frame can hold.

mod shot;
mod studio;
mod surface;
mod vector;

use nearplane_raster::{F32, Fragments, Mask, Shader, Simd};

use crate::light::Ground;
pub(crate) use shot::Shot;
pub(crate) use surface::Surface;
pub(crate) use vector::{V3, mix, smoothstep};

pub(crate) enum Look<'a> {
    /// A mesh with its material.
    Surface(Surface<'a>),
    /// A wireframe, in one linear colour.
    Ink([f32; 3], &'a Shot<'a>),
    /// A guide, in the linear colours of its vertices.
    Guide(&'a [[f32; 4]]),
    /// The shadow and the grid under the model.
    Ground(&'a Ground),
}

impl Shader for Look<'_> {
    #[inline(always)]
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        match self {
            Self::Surface(surface) => surface.shade(fragments),
            Self::Ink(color, shot) => {
                shot.mark_seen();
                V3::splat(fragments.splat(0.0), *color).with_alpha(fragments.splat(1.0))
            }
            Self::Guide(colors) => fragments.interpolate(colors),
            Self::Ground(ground) => ground.shade(fragments),
        }
    }

    #[inline(always)]
    fn keeps<S: Simd>(&self, fragments: &Fragments<S>) -> Mask<S> {
        match self {
            Self::Surface(surface) => surface.keeps(fragments),
            _ => fragments.splat(1.0).gt(0.0),
        }
    }
}
