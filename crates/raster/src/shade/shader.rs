//! The programmable stage.

use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, Mask};
use crate::shade::fragments::Fragments;

/// Colours fragments, sixteen at a time. Its fields are its uniforms, attributes and textures.
///
/// Mark its methods, and all that they call with lanes, `#[inline(always)]`. Code that is not
/// inlined gives the same pixels, but is compiled without the wider instruction sets. For a long
/// shader, use `#[cfg_attr(not(debug_assertions), inline(always))]`: inlined but not optimised, it
/// can outgrow a thread's stack.
pub trait Shader: Sync {
    /// Linear RGBA with straight alpha, each from 0 to 1.
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4];

    /// The samples that a [cut-out](crate::Coverage::Cutout) keeps. By default, those with an alpha
    /// of at least one half.
    #[cfg_attr(optimized, inline(always))]
    fn keeps<S: Simd>(&self, fragments: &Fragments<S>) -> Mask<S> {
        self.shade(fragments)[3].ge(0.5)
    }

    /// The share of red, green and blue that [glass](crate::Coverage::Glass) lets through, each from
    /// 0 to 1. By default, none.
    #[cfg_attr(optimized, inline(always))]
    fn passes<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 3] {
        [fragments.splat(0.0); 3]
    }

    /// Settles a tie in depth: the lower rank wins, then the earlier draw, then the earlier primitive.
    fn rank(&self, primitive: u32) -> u64 {
        let _ = primitive;
        0
    }
}
