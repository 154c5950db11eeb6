//! The order in which a tile takes its entries: nearest first, so that most hidden ones can be
//! skipped, and blended ones last.

use fearless_simd_macros::simd;
use nearplane_projection::Viewport;

use crate::geometry::boxes::{Entry, Window, descend};
use crate::geometry::cluster::ordered_bits;
use crate::geometry::draw::{Coverage, Placed, Purpose};
use crate::geometry::mesh::Part;
use crate::geometry::screen::{Rect, TILE};
use crate::lanes::gather::prefetch;
use crate::lanes::level::Simd;
use crate::lanes::vector::{LANES, Operand};
use crate::visibility::packet::draw_packet;
use crate::visibility::ties::{Judge, Order};
use crate::visibility::tile::{Target, Tile};

/// Entries that are searched for the next one to be drawn.
const LOOK_AHEAD: usize = 4;

/// What all the tiles of a pass draw.
pub(crate) struct Stage<'a> {
    pub(crate) viewport: Viewport,
    pub(crate) draws: &'a [Placed<'a>],
    pub(crate) judge: &'a dyn Judge,
}

/// Finds what is visible in a tile, which must be empty.
#[simd]
pub(crate) fn draw_tile<S: Simd>(
    simd: S,
    tile: &mut Tile,
    stage: &Stage,
    entries: &[&Entry],
    purpose: Purpose,
) {
    let Stage { viewport, draws, judge } = *stage;
    let pixels = Rect::square(tile.origin, TILE).within(Rect::picture(viewport));
    let window = Window { viewport, pixels, patterns: &[tile.depth.pattern] };

    let key = |(index, entry): (u64, &&Entry)| {
        let solid = purpose.coverage(&draws[entry.draw as usize])? != Coverage::Blend;
        Some(u64::from(solid) << 63 | (ordered_bits(entry.nearest).max(0) as u64) << 32 | index)
    };
    let mut keys: Vec<u64> = (0..).zip(entries).filter_map(key).collect();
    keys.sort_unstable();
    let mut stack = Vec::with_capacity(keys.len() + 2 * LANES);
    stack.extend(keys.into_iter().map(|key| *entries[key as u32 as usize]));

    while let Some(entry) = stack.pop() {
        let placed = &draws[entry.draw as usize];
        let Some(coverage) = purpose.coverage(placed) else { continue };
        let depth = if coverage == Coverage::Blend { f32::NEG_INFINITY } else { entry.nearest };
        tile.postponed.draw_to(simd, depth, &mut tile.depth, &Order { records: &tile.records, judge });
        if tile.depth.hides(simd, entry.rect.part_of(pixels), entry.nearest) {
            continue;
        }
        if let Part::Node { .. } = entry.part {
            let first = stack.len();
            descend(simd, placed, &entry, &window, &mut stack);
            stack[first..].sort_unstable_by_key(|entry| ordered_bits(entry.nearest));
            continue;
        }

        // The next cluster comes from memory while this one is drawn, a packet for each packet.
        let mut next = [].chunks(1);
        for later in stack.iter().rev().take(LOOK_AHEAD) {
            let hidden = tile.depth.known_to_hide(&[later.nearest.lanes(simd); 4]);
            if later.rect.part_of(pixels).patches() & !hidden != 0 {
                let mesh = draws[later.draw as usize].mesh;
                next = mesh.packets[mesh.packets_of(later.part)].chunks(1);
                break;
            }
        }
        let (mesh, mut target) = (
            placed.mesh,
            Target {
                tile,
                placed,
                entry: &entry,
                coverage,
                named: !matches!(purpose, Purpose::Depths),
                judge,
            },
        );
        for index in mesh.packets_of(entry.part) {
            prefetch(simd, next.next().unwrap_or_default());
            draw_packet(simd, &mut target, &mesh.packets[index], mesh.lanes_of(entry.part, index));
        }
    }
    tile.postponed.draw_to(
        simd,
        f32::NEG_INFINITY,
        &mut tile.depth,
        &Order { records: &tile.records, judge },
    );
}
