//! One step down a mesh's tree: sixteen boxes, culled and projected at once.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use nearplane_projection::Viewport;

use crate::geometry::clip::{GUARD, LEAST_W};
use crate::geometry::draw::Placed;
use crate::geometry::mesh::Part;
use crate::geometry::project::transform;
use crate::geometry::samples::Pattern;
use crate::geometry::screen::{Rect, Rects, SUBPIXELS, middle};
use crate::lanes::ints::{SetBits, min_int};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, LANES, Operand};

/// A bound on the relative rounding error of a transform, with room to spare.
pub(crate) const ROUNDING: f32 = 1.0 / (1 << 20) as f32;

/// A part of a draw that may be seen.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The pixels that it may touch.
    pub(crate) rect: Rect,
    /// None of it has a larger depth there.
    pub(crate) nearest: f32,
    pub(crate) draw: u32,
    pub(crate) part: Part,
    /// Whether all of it is known to be inside the clip volume.
    pub(crate) inside: bool,
}

/// The samples that boxes are looked for at.
pub(crate) struct Window<'a> {
    pub(crate) viewport: Viewport,
    pub(crate) pixels: Rect,
    /// Those of each pixel.
    pub(crate) patterns: &'a [&'a Pattern],
}

impl Window<'_> {
    /// The least rectangle around a pixel's samples.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn span(&self) -> Rect {
        self.patterns.iter().fold(Pattern::of(1).span, |span, pattern| span.union(pattern.span))
    }
}

/// Sixteen boxes under a matrix.
struct Boxes<'a, S: Simd> {
    rows: &'a [[f32; 4]; 4],
    half: [F32<S>; 3],
    /// x, y, z and w at their centres.
    centre: [F32<S>; 4],
    /// How much rounding can move each of those, anywhere in the box.
    error: [F32<S>; 4],
}

impl<S: Simd> Boxes<'_, S> {
    /// How far `coordinate - slope * w` strays from its value at the centre.
    #[cfg_attr(optimized, inline(always))]
    fn spread(&self, coordinate: usize, slope: F32<S>) -> F32<S> {
        let (row, w) = (self.rows[coordinate], self.rows[3]);
        let [x, y, z] = each!(k in 0 1 2 => (row[k] - slope * w[k]).abs() * self.half[k]);
        x + y + z + self.error[coordinate] + slope.abs() * self.error[3]
    }
}

/// Adds to `found` those boxes of a node that hold a sample of the window.
#[simd]
#[inline(never)]
pub(crate) fn descend<S: Simd>(
    simd: S,
    placed: &Placed,
    node: &Entry,
    window: &Window,
    found: &mut Vec<Entry>,
) {
    let Part::Node { level, index } = node.part else { return };
    let (bounds, rows) = (&placed.mesh.tree[usize::from(level)][index as usize], &placed.rows);
    let centre = each!(k in 0 1 2 => F32::load(simd, &bounds.centre[k]));
    let half = each!(k in 0 1 2 => F32::load(simd, &bounds.half[k]));
    let reach = each!(k in 0 1 2 => centre[k].abs() + half[k]);
    let boxes = Boxes {
        rows,
        half,
        centre: each!(k in 0 1 2 3 => transform(rows[k], centre)),
        error: each!(k in 0 1 2 3 => transform(each!(j in 0 1 2 3 => rows[k][j].abs()), reach) * ROUNDING),
    };

    // Bound each quotient about its value at the centre. A box that reaches the eye has no bounds.
    let w = boxes.centre[3];
    let least_w = w - boxes.spread(3, 0.0.lanes(simd));
    let [x, y, z] = each!(k in 0 1 2 => {
        let middle = boxes.centre[k] / w;
        let radius = boxes.spread(k, middle) / least_w + middle.abs() * ROUNDING;
        let bounded = least_w.gt(LEAST_W) & radius.lt(f32::MAX);
        [bounded.select(middle - radius, f32::MIN), bounded.select(middle + radius, f32::MAX)]
    });
    let in_band = x[0].min(y[0]).gt(-GUARD) & x[1].max(y[1]).lt(GUARD);
    let inside = (in_band & z[0].gt(0.0) & z[1].lt(1.0)).bits();

    let (origin, margin) = (middle(window.viewport), placed.overhang() + 2.0);
    let [low, high] = each!(side in 0 1 => each!(k in 0 1 => {
        ([x, y][k][side] + [-margin, margin][side]).clamp(-2.0 * GUARD, 2.0 * GUARD).truncate() + (origin[k] << 8)
    }));
    let fixed = Rects { low, high };
    let rects = fixed.pixels(window.span(), window.pixels);
    let mut seen = half[0].ge(0.0).bits() & rects.filled();

    // Near the eye those bounds are loose: drop the boxes that are outside one plane of the frustum.
    if seen & !inside != 0 {
        let (Rect { low, high }, margin) = (window.pixels, margin + SUBPIXELS);
        let [x, y] = each!(k in 0 1 => {
            [(low[k] - origin[k]) as f32 * SUBPIXELS - margin, (high[k] + 1 - origin[k]) as f32 * SUBPIXELS + margin]
        });
        for (coordinate, [low, high]) in [x, y, [0.0, 1.0]].into_iter().enumerate() {
            let value = boxes.centre[coordinate];
            let below = (value - w * low + boxes.spread(coordinate, low.lanes(simd))).lt(0.0);
            let above = (value - w * high - boxes.spread(coordinate, high.lanes(simd))).gt(0.0);
            seen &= !(below | above).bits();
        }
    }

    // A box that is narrower than a pixel can lie between the samples.
    let [across, down] = fixed.reach();
    let mut between = seen & min_int(across, down).simd_lt(256).to_bitmask();
    for &position in window.patterns.iter().flat_map(|pattern| pattern.positions) {
        if between == 0 {
            break;
        }
        between &= !fixed.pixels(Rect::square(position, 1), window.pixels).filled();
    }

    let nearest = z[1].to_array();
    for lane in SetBits(seen & !between) {
        let index = index * LANES as u32 + lane as u32;
        found.push(Entry {
            rect: rects.lane(lane),
            nearest: nearest[lane % LANES],
            draw: node.draw,
            part: level.checked_sub(1).map_or(Part::Cluster(index), |level| Part::Node { level, index }),
            inside: inside >> lane & 1 != 0,
        });
    }
}
