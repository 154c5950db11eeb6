//! A tile's visibility buffer: each sample's depth and triangle, and a coarse depth over them.
//!
//! A patch has samples only once it is open. Until then it shows the background or, if it is solid,
//! one triangle, so empty space and the inside of a large triangle cost nothing for each sample.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::samples::Pattern;
use crate::geometry::screen::{PATCH, Rect, SUBPIXELS};
use crate::lanes::ints::SetBits;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, Mask, Operand};
use crate::visibility::depth::{Facet, Plane, Row, load_window, store_window, window_rows};
use crate::visibility::ties::EMPTY;

/// A value for each patch of a tile, or for each pixel of a patch, in rows.
pub(crate) type PerPatch<S> = [F32<S>; 4];

#[cfg_attr(optimized, inline(always))]
pub(crate) fn patch_set<S: Simd>(masks: [Mask<S>; 4]) -> u64 {
    masks[0].bits() | masks[1].bits() << 16 | masks[2].bits() << 32 | masks[3].bits() << 48
}

/// The rows of a patch.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn rows_of(plane: &mut Plane, patch: usize) -> &mut [Row; PATCH as usize] {
    &mut plane.0.as_chunks_mut().0[patch / 8 % 8]
}

/// A tile's samples.
pub(crate) struct DepthBuffer {
    pub(crate) pattern: &'static Pattern,
    /// At least one for each sample.
    pub(crate) planes: Vec<Plane>,
    pub(crate) open: u64,
    pub(crate) solid: u64,
    /// What each solid patch shows.
    pub(crate) facets: [Facet; 64],
    /// No sample of a patch is farther than this.
    farthest: [f32; 64],
    /// The patches that may have been drawn to since `farthest` was worked out.
    stale: u64,
}

impl Default for DepthBuffer {
    fn default() -> Self {
        let (pattern, facets) = (Pattern::of(1), [Facet::default(); 64]);
        Self { pattern, planes: Vec::new(), open: 0, solid: 0, facets, farthest: [f32::MIN; 64], stale: 0 }
    }
}

impl DepthBuffer {
    pub(crate) fn reset(&mut self, pattern: &'static Pattern) {
        if self.planes.len() < pattern.positions.len() {
            self.planes.resize(pattern.positions.len(), Plane::NEAREST);
        }
        (self.pattern, self.open, self.solid, self.stale, self.farthest) = (pattern, 0, 0, 0, [f32::MIN; 64]);
    }

    /// Each plane, and where its sample lies in a pixel.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn planes(&mut self) -> impl Iterator<Item = (&mut Plane, [i32; 2])> {
        self.planes.iter_mut().zip(self.pattern.positions.iter().copied())
    }

    /// Makes `patches` ready to be drawn to.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn touch<S: Simd>(&mut self, simd: S, patches: u64) {
        if patches & !self.open != 0 {
            self.fill(simd, patches & !self.open);
        }
        self.stale |= patches;
    }

    #[simd]
    #[inline(never)]
    fn fill<S: Simd>(&mut self, simd: S, patches: u64) {
        for (plane, position) in self.planes.iter_mut().zip(self.pattern.positions) {
            let clear = [f32::MIN.lanes(simd), F32::from_bits(I32::splat(simd, EMPTY))];
            for patch in SetBits(patches & !self.solid) {
                for rows in rows_of(plane, patch).chunks_exact_mut(window_rows::<S>()) {
                    store_window(rows, patch % 8 * 8, clear);
                }
            }
            for patch in SetBits(patches & self.solid) {
                let (facet, corner) = (self.facets[patch % 64], Rect::patch(patch).low);
                let [x, mut y] = facet.offsets(simd, each!(k in 0 1 => 16 * corner[k] + position[k]));
                for rows in rows_of(plane, patch).chunks_exact_mut(window_rows::<S>()) {
                    store_window(
                        rows,
                        patch % 8 * 8,
                        [facet.depth(x, y), F32::from_bits(I32::splat(simd, facet.id))],
                    );
                    y = y + window_rows::<S>() as f32 * SUBPIXELS;
                }
            }
        }
        (self.open, self.solid) = (self.open | patches, self.solid & !patches);
    }

    /// Notes that a triangle covers `patches`, no farther than a depth for each. Those that were
    /// blank become solid, and are given back.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn cover<S: Simd>(&mut self, patches: u64, facet: &Facet, farthest: &PerPatch<S>) -> u64 {
        let (rows, _) = self.farthest.as_chunks_mut();
        each!(k in 0 1 2 3 => {
            let simd = farthest[k].simd();
            let old = F32::load(simd, &rows[k]);
            rows[k] = Mask::from_bits(simd, patches >> (16 * k)).select(farthest[k].max(old), old).to_array();
        });
        let blank = patches & !(self.open | self.solid);
        for patch in SetBits(blank) {
            self.facets[patch % 64] = *facet;
        }
        self.solid |= blank;
        blank
    }

    /// The patches that are known to hide something no nearer than a depth for each.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn known_to_hide<S: Simd>(&self, nearest: &PerPatch<S>) -> u64 {
        let (rows, _) = self.farthest.as_chunks();
        patch_set(each!(k in 0 1 2 3 => F32::load(nearest[k].simd(), &rows[k]).gt(nearest[k])))
    }

    /// Whether something no nearer than `nearest` would be hidden at every sample of `rect`.
    #[simd]
    #[inline(never)]
    pub(crate) fn hides<S: Simd>(&mut self, simd: S, rect: Rect, nearest: f32) -> bool {
        let doubtful = rect.patches() & !self.known_to_hide(&[nearest.lanes(simd); 4]);
        if doubtful & !self.open != 0 {
            return false;
        }
        for patch in SetBits(doubtful) {
            let pixels = rect.part_of(Rect::patch(patch)).bits();
            if pixels == !0 && self.stale >> patch & 1 == 0 {
                return false;
            }
            let farthest = self.measure(simd, patch);
            if patch_set(each!(k in 0 1 2 3 => farthest[k].le(nearest))) & pixels != 0 {
                return false;
            }
        }
        true
    }

    /// The least rectangle around the pixels of `rect` where something no nearer than `nearest` may be seen.
    #[simd]
    #[inline(never)]
    pub(crate) fn exposed<S: Simd>(&mut self, simd: S, rect: Rect, nearest: f32) -> Option<Rect> {
        let doubtful = rect.patches() & !self.known_to_hide(&[nearest.lanes(simd); 4]);
        let (mut exposed, closed) = (None::<Rect>, doubtful & !self.open);
        if closed != 0 {
            exposed = Some(Rect::around(closed, PATCH, [0; 2]).within(rect));
        }
        for patch in SetBits(doubtful & self.open) {
            let part = rect.within(Rect::patch(patch));
            if exposed.is_some_and(|exposed| exposed.union(part) == exposed) {
                continue;
            }
            let farthest = self.measure(simd, patch);
            let pixels = patch_set(each!(k in 0 1 2 3 => farthest[k].le(nearest)))
                & rect.part_of(Rect::patch(patch)).bits();
            if pixels != 0 {
                let part = Rect::around(pixels, 1, Rect::patch(patch).low);
                exposed = Some(exposed.map_or(part, |exposed| exposed.union(part)));
            }
        }
        exposed
    }

    /// Those of `patches` where something no nearer than a depth for each may be seen.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn shows<S: Simd>(&mut self, simd: S, patches: u64, nearest: &PerPatch<S>) -> u64 {
        let doubtful = patches & !self.known_to_hide(nearest);
        if doubtful & self.stale == 0 {
            return doubtful;
        }
        for patch in SetBits(doubtful & self.stale) {
            self.measure(simd, patch);
        }
        doubtful & !self.known_to_hide(nearest)
    }

    /// Brings the coarse depth of an open patch up to date, and gives each pixel's farthest sample.
    #[cfg_attr(optimized, inline(always))]
    fn measure<S: Simd>(&mut self, simd: S, patch: usize) -> PerPatch<S> {
        let mut least = [f32::MAX.lanes(simd); 4];
        for (plane, _) in self.planes() {
            let rows = rows_of(plane, patch);
            least = each!(k in 0 1 2 3 => least[k].min(load_window(simd, &rows[2 * k..2 * k + 2], patch % 8 * 8)[0]));
        }
        self.farthest[patch % 64] = least[0].min(least[1]).min(least[2].min(least[3])).0.reduce_min();
        self.stale &= !(1 << patch);
        least
    }
}
