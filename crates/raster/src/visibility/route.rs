//! Sending each triangle or point to the kernel that suits its shape, and keeping its record.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::boxes::Entry;
use crate::geometry::clip::GUARD;
use crate::geometry::draw::Coverage;
use crate::geometry::project::{Corners, Sides};
use crate::geometry::screen::{Rect, Rects, SUBPIXELS};
use crate::lanes::level::Simd;
use crate::lanes::run::Pairs;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand, SetBits, max_int, min_int, most_of};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::careful::{Effect, draw_carefully};
use crate::visibility::depth::Outcome;
use crate::visibility::dots::{draw_slivers, draw_tiny};
use crate::visibility::record::Record;
use crate::visibility::setup::{Setup, WHOLE_TILE};
use crate::visibility::small::{draw_boxes, draw_squares};
use crate::visibility::strips::Strips;
use crate::visibility::ties::Order;
use crate::visibility::tile::{Names, Target, Tile};
use crate::visibility::triangle::Triangle;

/// An edge function is at most twice the area of the box around its triangle's windows. Up to this
/// area in fixed point, it fits in 32 bits.
const SHORT_AREA: f32 = (1 << 29) as f32;

/// A tiny triangle is less than this many pixels each way, and it takes this many to be worth their kernel.
const TINY: f32 = 4.0;
const ENOUGH_TINY: u32 = 3;

/// A sliver is less than this many pixels thick.
const THIN: f32 = 2.9;

/// From this many samples in its box, a triangle is worth an occlusion test of its own.
const MIDDLING: i32 = 400;

/// Up to this many pixels, walking a whole box is faster than sorting its patches.
const SMALL: i32 = 768;

/// An entry with more pixels than this has a loose box, so each of its packets is tested again.
const LOOSE: i32 = 400;

/// A packet's lanes, by the kernel that draws them.
struct Shapes {
    tiny: u64,
    slivers: u64,
    small: u64,
    middling: u64,
    large: u64,
}

impl Shapes {
    #[cfg_attr(optimized, inline(always))]
    fn new<S: Simd>(lanes: u64, fixed: &Rects<S>, rects: &Rects<S>, area: F32<S>, samples: usize) -> Self {
        let [width, height] = each!(k in 0 1 => F32::from_int(fixed.reach()[k]));
        let length = width.max(height);
        let tiny = lanes & length.lt(TINY * SUBPIXELS).bits();
        let tiny = if tiny.count_ones() >= ENOUGH_TINY || tiny == lanes { tiny } else { 0 };
        if tiny == lanes {
            return Self { tiny, slivers: 0, small: 0, middling: 0, large: 0 };
        }

        let [across, down] = each!(k in 0 1 => rects.reach()[k] + 1);
        let thickness = area.abs() / (length * SUBPIXELS);
        let mut slivers = lanes & !tiny & thickness.lt(THIN).bits();
        if slivers != 0 {
            // Their kernel takes as long for one as for sixteen. Both costs count a window's samples.
            let (mask, steps) = (Mask::from_bits(area.simd(), slivers), max_int(across, down));
            let boxes = min_int(((across + 7) & !7) * down, steps * 16) + 24;
            let boxes = (boxes & mask.0.to_vector()).reduce_sum();
            if boxes < most_of(mask, steps) * (32 + 24 * thickness.most(mask) as i32) + 160 {
                slivers = 0;
            }
        }

        let (rest, pixels) = (lanes & !tiny & !slivers, across * down);
        let short = ((width + 8.0 * SUBPIXELS) * (height + 8.0 * SUBPIXELS)).le(SHORT_AREA);
        let large = rest & !(short.0 & pixels.simd_le(SMALL)).to_bitmask();
        let middling = rest & !large & pixels.simd_gt(MIDDLING >> samples.ilog2()).to_bitmask();
        Self { tiny, slivers, small: rest & !large & !middling, middling, large }
    }
}

/// Draws some lanes of sixteen triangles.
#[simd]
#[inline(never)]
pub(crate) fn draw_triangles<S: Simd>(
    simd: S,
    target: &mut Target,
    triangles: &Corners<S>,
    names: Names,
    mut lanes: u64,
) {
    // Drop what has no sample of the tile in its box, and empty triangles and culled faces.
    let (snapped, pattern) = (triangles.snapped(), target.tile.depth.pattern);
    let corners = each!(axis in 0 1 => each!(k in 0 1 2 => snapped[axis][k].truncate() - (target.tile.from_middle[axis] << 8)));
    let fixed = Rects::around(&corners);
    let rects = fixed.pixels(pattern.span, WHOLE_TILE);
    lanes &= rects.filled();
    if lanes == 0 {
        return;
    }
    let sides = Sides::new(snapped);
    lanes &= sides.kept(target.placed.cull);
    if lanes == 0 {
        return;
    }

    let ids = target.tile.records.begin(simd, target.entry.draw, names.primitives);
    let setup = Setup::new(corners, fixed, &sides, triangles.z, ids);
    let opaque = target.coverage == Coverage::Opaque;
    if opaque && !(draw_opaque(simd, target, &setup, &rects, sides.area, lanes) && target.named) {
        return;
    }

    // Keep what shading needs.
    let (Corners { inverse_w, weights, .. }, origin) = (triangles, target.tile.origin);
    let [second, third] = each!(j in 0 1 => each!(k in 0 1 2 => weights[j][k] * inverse_w[k]));
    let origin =
        each!(axis in 0 1 => F32::from_int(setup.corners[axis][0]) * (1.0 / SUBPIXELS) + origin[axis] as f32);
    let planes = each!(k in 0 1 2 => {
        let values = [second, third, *inverse_w][k];
        let [dx, dy] = sides.slope(values);
        [values[0], dx * SUBPIXELS, dy * SUBPIXELS]
    });
    keep(target, names, origin, planes, sides.area.lt(0.0));

    if !opaque {
        let Tile { depth: buffer, records, layers, origin, .. } = &mut *target.tile;
        let mut effect =
            if target.coverage == Coverage::Blend { Effect::Blend(layers) } else { Effect::Cut(*origin) };
        if !draw_carefully(simd, buffer, &setup, lanes, &Order { records, judge: target.judge }, &mut effect)
        {
            records.pop();
        }
    }
}

/// Tells whether any of the triangles was seen, or may yet be.
#[cfg_attr(optimized, inline(always))]
fn draw_opaque<S: Simd>(
    simd: S,
    target: &mut Target,
    setup: &Setup<S>,
    rects: &Rects<S>,
    area: F32<S>,
    lanes: u64,
) -> bool {
    let Tile { depth: buffer, records, postponed, dots, .. } = &mut *target.tile;
    let (order, entry) = (Order { records, judge: target.judge }, target.entry);
    let shapes = Shapes::new(lanes, &setup.fixed, rects, area, buffer.pattern.positions.len());
    let (mut outcome, mut boxes) = (Outcome::default(), 0);

    if prepare(simd, buffer, entry, rects, setup.nearest, shapes.tiny | shapes.small) {
        if shapes.tiny != 0 {
            outcome = draw_tiny(simd, buffer, dots, setup, shapes.tiny);
        }
        boxes = shapes.small;
    }
    for lane in SetBits(shapes.middling) {
        let rect = rects.lane(lane);
        if !buffer.hides(simd, rect, setup.nearest.0[lane % LANES].min(entry.nearest)) {
            buffer.touch(simd, rect.patches());
            boxes |= 1 << lane;
        }
    }
    if boxes != 0 {
        outcome.add(draw_boxes(simd, buffer, setup, boxes));
    }
    if shapes.slivers != 0 {
        outcome.add(draw_thin(simd, buffer, dots, setup, (area, entry.nearest), shapes.slivers));
    }
    if outcome.tied != 0 && target.named {
        outcome.seen |= draw_carefully(simd, buffer, setup, outcome.tied, &order, &mut Effect::Write);
    }
    for lane in SetBits(shapes.large) {
        let triangle = Triangle::new(setup, lane, rects.lane(lane));
        if triangle.rect.patches() & !buffer.known_to_hide(&[triangle.nearest().lanes(simd); 4]) != 0 {
            postponed.push(triangle);
            outcome.seen = true;
        }
    }
    outcome.seen
}

/// Makes the buffer ready for some lanes, unless there are none or all are hidden.
#[cfg_attr(optimized, inline(always))]
fn prepare<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    entry: &Entry,
    rects: &Rects<S>,
    nearest: F32<S>,
    lanes: u64,
) -> bool {
    if lanes == 0 {
        return false;
    }
    let (mask, [width, height]) = (Mask::from_bits(simd, lanes), entry.rect.size());
    let rect = rects.union(mask);
    if width * height > LOOSE && buffer.hides(simd, rect, nearest.most(mask)) {
        return false;
    }
    buffer.touch(simd, rect.patches());
    true
}

/// Draws slivers along the stretch where they may be seen.
#[simd]
#[inline(never)]
fn draw_thin<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    dots: &mut Pairs,
    setup: &Setup<S>,
    (area, nearest): (F32<S>, f32),
    mut lanes: u64,
) -> Outcome {
    let mut strips = Strips::new(setup, area);
    lanes &= strips.trim(simd, WHOLE_TILE);
    if lanes == 0 {
        return Outcome::default();
    }
    let nearest = setup.nearest.most(Mask::from_bits(simd, lanes)).min(nearest);
    let patches = strips.patches(simd, lanes);
    let seen = buffer.shows(simd, patches, &[nearest.lanes(simd); 4]);
    if seen == 0 {
        return Outcome::default();
    }
    if seen != patches {
        lanes &= strips.trim(simd, Rect::around(seen));
    }
    // A patch that hides them may be solid, and its samples left from another tile.
    buffer.touch(simd, seen | patches & !buffer.open);
    draw_slivers(simd, buffer, dots, setup, &strips, lanes)
}

/// Draws some lanes of sixteen opaque points, at x, y and depth, and gives those with a tie to settle.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn draw_points<S: Simd>(
    simd: S,
    target: &mut Target,
    [x, y, z]: [F32<S>; 3],
    names: Names,
    mut lanes: u64,
) -> u64 {
    let (radius, Tile { depth: buffer, records, from_middle, .. }) =
        (target.placed.radius, &mut *target.tile);
    // By the top-left rule, a sample on the right or the bottom edge is outside.
    let [low, high] = each!(side in 0 1 => each!(k in 0 1 => {
        let edge = ([x, y][k] + [-radius, radius][side]).clamp(-GUARD, GUARD).round();
        edge.truncate() - ((from_middle[k] << 8) + side as i32)
    }));
    let fixed = Rects { low, high };
    let rects = fixed.pixels(buffer.pattern.span, WHOLE_TILE);
    lanes &= rects.filled();
    if !prepare(simd, buffer, target.entry, &rects, z, lanes) {
        return 0;
    }
    let ids = records.begin(simd, target.entry.draw, names.primitives);
    let outcome = draw_squares(simd, buffer, &fixed, &z, &ids, lanes);
    if !target.named {
        return 0;
    }
    if outcome.seen {
        let (zero, one) = (0.0.lanes(simd), 1.0.lanes(simd));
        keep(target, names, [zero; 2], [[zero; 3], [zero; 3], [one, zero, zero]], Mask::from_bits(simd, !0));
    }
    outcome.tied
}

#[cfg_attr(optimized, inline(always))]
fn keep<S: Simd>(
    target: &mut Target,
    names: Names,
    origin: [F32<S>; 2],
    planes: [[F32<S>; 3]; 3],
    front: Mask<S>,
) {
    let simd = origin[0].simd();
    target.tile.records.push(&Record {
        origin,
        planes,
        vertices: each!(k in 0 1 2 => I32::load_array_ref(simd, &names.vertices[k])),
        draw: I32::splat(simd, target.entry.draw as i32),
        primitive: Record::with_facing(I32::load_array_ref(simd, names.primitives), front),
    });
}
