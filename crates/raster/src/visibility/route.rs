//! Sending a packet's triangles to their kernels, and keeping their records.

use fearless_simd_macros::simd;

use crate::geometry::draw::Coverage;
use crate::geometry::project::{Corners, Sides};
use crate::geometry::screen::{PATCH, Rect, Rects, SUBPIXELS};
use crate::lanes::ints::SetBits;
use crate::lanes::level::Simd;
use crate::lanes::run::Pairs;
use crate::lanes::vector::{F32, Mask, Operand};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::careful::{Effect, draw_carefully};
use crate::visibility::depth::Outcome;
use crate::visibility::dots::{draw_slivers, draw_tiny};
use crate::visibility::setup::{Setup, WHOLE_TILE};
use crate::visibility::shapes::Shapes;
use crate::visibility::small::draw_boxes;
use crate::visibility::strips::Strips;
use crate::visibility::ties::Order;
use crate::visibility::tile::{Names, Target, Tile};
use crate::visibility::triangle::Triangle;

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
    let mut fixed = Rects::around(&corners);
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

    let (opaque, buffer) = (target.coverage == Coverage::Opaque, &mut target.tile.depth);
    let mut shapes =
        Shapes::new(if opaque { lanes } else { 0 }, &fixed, &rects, sides.area, pattern.positions.len());
    let nearest = triangles.z[0].max(triangles.z[1]).max(triangles.z[2]);
    shapes.uncover(buffer, target.entry, &mut fixed, &rects, nearest);
    if opaque && shapes.is_empty() {
        return;
    }

    names.prefetch(simd);
    let ids = target.tile.records.next_ids(simd);
    let setup = Setup::new(corners, fixed, &sides, triangles.z, ids);
    if opaque && !(draw_opaque(simd, target, &setup, &rects, &sides, &shapes, names) && target.named) {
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
    target.keep(names, origin, planes, sides.area.lt(0.0));

    if !opaque {
        let Tile { depth: buffer, records, layers, origin, .. } = &mut *target.tile;
        let mut effect =
            if target.coverage.is_layered() { Effect::Blend(layers) } else { Effect::Cut(*origin) };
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
    sides: &Sides<S>,
    shapes: &Shapes,
    names: Names,
) -> bool {
    let Tile { depth: buffer, records, postponed, dots, .. } = &mut *target.tile;
    let entry = target.entry;
    let mut outcome = Outcome::default();
    if shapes.tiny != 0 {
        outcome = draw_tiny(simd, buffer, dots, setup, shapes.tiny);
    }
    if shapes.small != 0 {
        outcome.add(draw_boxes(simd, buffer, setup, shapes.small));
    }
    if shapes.slivers != 0 {
        outcome.add(draw_thin(simd, buffer, dots, setup, sides, entry.nearest, shapes.slivers));
    }
    if outcome.tied != 0 && target.named {
        records.expect(entry.draw, names.primitives);
        let order = Order { records, judge: target.judge };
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

/// Draws slivers along the stretch where they may be seen.
#[simd]
#[inline(never)]
fn draw_thin<S: Simd>(
    simd: S,
    buffer: &mut DepthBuffer,
    dots: &mut Pairs,
    setup: &Setup<S>,
    sides: &Sides<S>,
    nearest: f32,
    mut lanes: u64,
) -> Outcome {
    let mut strips = Strips::new(setup, sides.area);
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
        lanes &= strips.trim(simd, Rect::around(seen, PATCH, [0; 2]));
    }
    // A patch that hides them may be solid, with samples left from another tile that could tie.
    buffer.touch(simd, seen | patches & !buffer.open);
    draw_slivers(simd, buffer, dots, setup, &strips, lanes)
}
