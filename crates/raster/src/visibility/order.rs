//! The order in which a tile takes its entries: nearest first, so that most hidden ones can be
//! skipped, and blended ones last.

use fearless_simd_macros::simd;
use nearplane_projection::Viewport;

use crate::geometry::boxes::{Entry, Window, descend};
use crate::geometry::cluster::ordered_bits;
use crate::geometry::draw::{Coverage, Placed, Purpose};
use crate::geometry::mesh::Part;
use crate::geometry::screen::{Rect, TILE};
use crate::lanes::level::Simd;
use crate::visibility::packet::draw_packet;
use crate::visibility::ties::{Judge, Order};
use crate::visibility::tile::{Target, Tile};

/// What all the tiles of a pass draw.
pub(crate) struct Stage<'a> {
    pub(crate) viewport: Viewport,
    pub(crate) draws: &'a [Placed<'a>],
    pub(crate) judge: &'a dyn Judge,
}

/// The entries that a tile has yet to look at, with the next one last.
struct Agenda<'a> {
    stage: &'a Stage<'a>,
    window: Window<'a>,
    purpose: Purpose,
    stack: Vec<Entry>,
}

impl Agenda<'_> {
    /// The next cluster or packet that the tile does not yet hide.
    #[cfg_attr(optimized, inline(always))]
    fn next<S: Simd>(&mut self, simd: S, tile: &mut Tile) -> Option<(Entry, Coverage)> {
        loop {
            let entry = self.stack.pop()?;
            let placed = &self.stage.draws[entry.draw as usize];
            let Some(coverage) = self.purpose.coverage(placed) else { continue };
            catch_up(simd, tile, self.stage, &entry, coverage);
            if tile.depth.hides(simd, entry.rect.part_of(self.window.pixels), entry.nearest) {
                continue;
            }
            let Part::Node { .. } = entry.part else { return Some((entry, coverage)) };
            let first = self.stack.len();
            descend(simd, placed, &entry, &self.window, &mut self.stack);
            self.stack[first..].sort_unstable_by_key(|entry| ordered_bits(entry.nearest));
        }
    }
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
    let key = |(index, entry): (u64, &&Entry)| {
        let solid = !purpose.coverage(&draws[entry.draw as usize])?.is_layered();
        Some(u64::from(solid) << 63 | (ordered_bits(entry.nearest).max(0) as u64) << 32 | index)
    };
    let mut keys: Vec<u64> = (0..).zip(entries).filter_map(key).collect();
    keys.sort_unstable();
    let stack = keys.into_iter().map(|key| *entries[key as u32 as usize]).collect();
    let pixels = Rect::square(tile.origin, TILE).within(Rect::picture(viewport));
    let window = Window { viewport, pixels, patterns: &[tile.depth.pattern] };
    let (mut agenda, mut ready) = (Agenda { stage, window, purpose, stack }, None);

    loop {
        if ready.is_none() {
            ready = agenda.next(simd, tile);
        }
        let Some((entry, coverage)) = ready.take() else { break };
        catch_up(simd, tile, stage, &entry, coverage);

        // A cluster seldom hides the one after it. So that is chosen now, and comes from memory while
        // this one is drawn, a packet for each packet.
        let mut next = [].chunks(1);
        if let Part::Cluster(_) = entry.part {
            ready = agenda.next(simd, tile);
            if let Some((later, _)) = &ready {
                let mesh = draws[later.draw as usize].mesh;
                next = mesh.packets[mesh.packets_of(later.part)].chunks(1);
            }
        }
        let (placed, named) = (&draws[entry.draw as usize], !matches!(purpose, Purpose::Depths));
        let (mesh, mut target) =
            (placed.mesh, Target { tile, placed, entry: &entry, coverage, named, judge });
        for index in mesh.packets_of(entry.part) {
            if let Some([packet]) = next.next() {
                packet.prefetch(simd, mesh.corners);
            }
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

/// Draws the postponed triangles that must come before an entry.
#[cfg_attr(optimized, inline(always))]
fn catch_up<S: Simd>(simd: S, tile: &mut Tile, stage: &Stage, entry: &Entry, coverage: Coverage) {
    let depth = if coverage.is_layered() { f32::NEG_INFINITY } else { entry.nearest };
    tile.postponed.draw_to(
        simd,
        depth,
        &mut tile.depth,
        &Order { records: &tile.records, judge: stage.judge },
    );
}
