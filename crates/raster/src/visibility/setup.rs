//! Triangle set-up, sixteen at a time: edge functions and planes of depth.
//!
//! Edge functions count sixteenths of a pixel, the grid that samples lie on. Dropping the four low
//! bits of a fixed-point value keeps its sign, so coverage is exact.

use fearless_simd::prelude::*;

use crate::geometry::project::Sides;
use crate::geometry::screen::{Rect, Rects, TILE};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES};
use crate::visibility::depth::Facet;

/// All the pixels of a tile.
pub(crate) const WHOLE_TILE: Rect = Rect { low: [0; 2], high: [TILE - 1; 2] };

/// Sixteen triangles, ready to be drawn.
pub(crate) struct Setup<S: Simd> {
    /// By axis, then by corner: in fixed point from the tile's. Each corner starts an edge.
    pub(crate) corners: [[I32<S>; 3]; 2],
    /// The boxes around them.
    pub(crate) fixed: Rects<S>,
    /// By axis, then by edge: the function `a x + b y` grows toward the inside.
    pub(crate) normals: [[I32<S>; 3]; 2],
    /// By edge: 0 where a sample on it is inside, and -1 where it is not.
    pub(crate) bias: [I32<S>; 3],
    /// The fields of each one's [`Facet`].
    pub(crate) anchor: [F32<S>; 3],
    pub(crate) slope: [F32<S>; 2],
    pub(crate) nearest: F32<S>,
    pub(crate) ids: I32<S>,
}

/// Where sixteen small triangles begin on one plane.
pub(crate) struct Start<S: Simd> {
    /// The pixels whose sample is in each one's box.
    pub(crate) rects: Rects<S>,
    /// The edge functions at the first of those samples, and its place from the anchor.
    pub(crate) edges: [I32<S>; 3],
    pub(crate) from_anchor: [F32<S>; 2],
}

impl<S: Simd> Setup<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(
        corners: [[I32<S>; 3]; 2],
        fixed: Rects<S>,
        sides: &Sides<S>,
        z: [F32<S>; 3],
        ids: I32<S>,
    ) -> Self {
        let ([x, y], front) = (corners, sides.area.lt(0.0).0.to_vector());
        // Flipping the bits and adding one negates a front face's.
        let a = each!(k in 0 1 2 => ((y[k] - y[(k + 1) % 3]) ^ front) - front);
        let b = each!(k in 0 1 2 => ((x[(k + 1) % 3] - x[k]) ^ front) - front);
        // The top-left rule.
        let bias = each!(k in 0 1 2 => (a[k] - 1 - b[k].simd_gt(0).to_vector()) >> 31);

        let mut anchor = [F32::from_int(x[0]), F32::from_int(y[0]), z[0]];
        for k in 1..3 {
            let (farther, corner) = (z[k].lt(anchor[2]), [F32::from_int(x[k]), F32::from_int(y[k]), z[k]]);
            anchor = each!(axis in 0 1 2 => farther.select(corner[axis], anchor[axis]));
        }
        let nearest = z[0].max(z[1]).max(z[2]);
        Self { corners, fixed, normals: [a, b], bias, anchor, slope: sides.slope(z), nearest, ids }
    }

    /// For the plane whose sample is at `position`. The edge functions are right only for triangles
    /// so small that their fixed-point values fit 32 bits.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn start(&self, position: [i32; 2]) -> Start<S> {
        let rects = self.fixed.pixels(Rect::square(position, 1), WHOLE_TILE);
        let first = each!(k in 0 1 => (rects.low[k] << 8) + 16 * position[k]);
        let ([a, b], [x, y]) = (&self.normals, &self.corners);
        Start {
            rects,
            edges: each!(k in 0 1 2 => (a[k] * (first[0] - x[k]) + b[k] * (first[1] - y[k]) + self.bias[k]) >> 4),
            from_anchor: each!(k in 0 1 => F32::from_int(first[k]) - self.anchor[k]),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn facet(&self, lane: usize) -> Facet {
        let lane = lane % LANES;
        Facet {
            anchor: each!(k in 0 1 2 => self.anchor[k].0[lane]),
            slope: each!(k in 0 1 => self.slope[k].0[lane]),
            nearest: self.nearest.0[lane],
            id: self.ids[lane],
        }
    }
}
