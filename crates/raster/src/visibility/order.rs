//! The order in which a tile takes its clusters.

use fearless_simd_macros::simd;

use crate::geometry::bin::Entry;
use crate::geometry::cluster::{CLUSTER, ordered_bits};
use crate::geometry::draw::{Coverage, Placed, Purpose};
use crate::lanes::gather::prefetch;
use crate::lanes::level::Simd;
use crate::lanes::vector::LANES;
use crate::visibility::cover::draw_postponed;
use crate::visibility::packet::draw_packet;
use crate::visibility::record::Judge;
use crate::visibility::setup::Target;
use crate::visibility::tile::Tile;

/// Clusters that are searched for the next one to be drawn.
const LOOK_AHEAD: usize = 4;

impl Tile {
    /// Draws clusters nearest first, so that most hidden ones can be skipped, and blended ones last.
    #[simd]
    pub(crate) fn draw<S: Simd>(
        &mut self,
        simd: S,
        draws: &[Placed],
        entries: &[Entry],
        shaders: &dyn Judge,
        purpose: Purpose,
    ) {
        let key = |(index, entry): (u64, &Entry)| {
            let blended = purpose.coverage(&draws[entry.draw as usize])? == Coverage::Blend;
            let distance = i32::MAX - ordered_bits(entry.nearest).max(0);
            Some(u64::from(blended) << 63 | (distance as u64) << 32 | index)
        };
        let mut order: Vec<u64> = (0..).zip(entries).filter_map(key).collect();
        order.sort_unstable();

        for (place, &key) in order.iter().enumerate() {
            if key >> 63 != 0 {
                draw_postponed(simd, self, shaders);
            }
            let entry = &entries[key as u32 as usize];
            let patches = entry.rect.patches(self.origin);
            if self.depth.hides_all(simd, patches, entry.nearest) {
                continue;
            }
            self.depth.open(patches);

            // The next cluster comes from memory while this one is drawn, a packet for each packet.
            let mut next = [].chunks(1);
            for &key in order[place + 1..].iter().take(LOOK_AHEAD) {
                let later = &entries[key as u32 as usize];
                if later.rect.patches(self.origin) & !self.depth.known_to_hide(simd, later.nearest) != 0 {
                    next = draws[later.draw as usize].mesh.cluster(later.cluster).chunks(1);
                    break;
                }
            }

            let placed = &draws[entry.draw as usize];
            let Some(coverage) = purpose.coverage(placed) else { continue };
            let mut target = Target { tile: self, placed, draw: entry.draw, coverage, shaders };
            let mut left = placed.mesh.count - entry.cluster as usize * CLUSTER;
            for packet in placed.mesh.cluster(entry.cluster) {
                prefetch(simd, next.next().unwrap_or_default());
                draw_packet(simd, &mut target, packet, (1 << left.min(LANES)) - 1, entry.inside);
                left = left.saturating_sub(LANES);
            }
            self.depth.mark_stale(patches);
        }
        draw_postponed(simd, self, shaders);
    }
}
