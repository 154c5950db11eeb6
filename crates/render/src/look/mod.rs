//! The shaders: one [`Look`] for each thing that a frame can hold.

mod albedo;
mod layers;
mod patch;
mod physical;
mod plain;
mod room;
mod skybox;
mod studio;
mod tone;

use nearplane_raster::{F32, Fragments, Mask, Shader, Simd};

use crate::light::{Ground, Lighting};
use crate::shot::Shot;
use crate::surface::{Point, Surface};
use crate::vector::V3;
pub(crate) use skybox::Skybox;

pub(crate) enum Look<'a> {
    /// An instance with its material.
    Surface(Surface<'a>, &'a Lighting<'a>),
    /// A wireframe, in one linear colour.
    Ink([f32; 3], &'a Shot<'a>),
    /// A guide, in the linear colours of its vertices.
    Guide(&'a [[f32; 4]]),
    /// The shadow and the grid under the model.
    Ground(&'a Ground),
    /// The environment, behind everything.
    Skybox(&'a Skybox<'a>),
}

impl<'a> Look<'a> {
    pub(crate) fn surface(&self) -> Option<&Surface<'a>> {
        if let Self::Surface(surface, _) = self { Some(surface) } else { None }
    }
}

/// Keeps a long shader out of the others' function, whose time to compile grows faster than its length.
#[inline(never)]
fn apart<S: Simd>(fragments: &Fragments<S>, shade: impl FnOnce() -> [F32<S>; 4]) -> [F32<S>; 4] {
    fragments.splat(0.0).vectorize(shade)
}

impl Shader for Look<'_> {
    #[inline(always)]
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        match self {
            Self::Surface(surface, lighting) => plain::shade(surface, lighting, fragments),
            Self::Ink(color, shot) => {
                shot.mark_seen();
                V3::splat(fragments.splat(0.0), *color).with_alpha(fragments.splat(1.0))
            }
            Self::Guide(colors) => fragments.interpolate(colors),
            Self::Ground(ground) => apart(
                fragments,
                #[inline(always)]
                || ground.shade(fragments),
            ),
            Self::Skybox(skybox) => apart(
                fragments,
                #[inline(always)]
                || skybox.shade(fragments),
            ),
        }
    }

    #[inline(always)]
    fn passes<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 3] {
        let Self::Surface(surface, _) = self else { return [fragments.splat(0.0); 3] };
        let V3 { x, y, z } = studio::passes(&Point::new(surface, fragments));
        [x, y, z]
    }

    #[inline(always)]
    fn keeps<S: Simd>(&self, fragments: &Fragments<S>) -> Mask<S> {
        match self {
            Self::Surface(surface, _) => surface.keeps(fragments),
            _ => fragments.splat(1.0).gt(0.0),
        }
    }

    fn rank(&self, primitive: u32) -> u64 {
        self.surface().map_or(u64::MAX, |surface| surface.rank(primitive))
    }
}
