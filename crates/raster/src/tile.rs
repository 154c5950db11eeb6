//! One thread's working memory, and the visibility stage that fills it for a tile.

use fearless_simd_macros::simd;

use crate::bin::Entry;
use crate::blend::Layers;
use crate::cluster::{CLUSTER, ordered_bits};
use crate::cover;
use crate::depth::{DepthBuffer, TILE};
use crate::draw::{Placed, Purpose, middle};
use crate::gather::prefetch;
use crate::geometry::draw_packet;
use crate::lanes::LANES;

use crate::record::Records;
use crate::samples::Pattern;
use crate::setup::Target;
use crate::shade::Shaders;
use crate::walk::Triangle;
use crate::{Coverage, Samples, Simd, Viewport};

/// Clusters that are searched for the next one to be drawn.
const LOOK_AHEAD: usize = 4;

/// What is visible in one tile of the picture.
pub(crate) struct Tile {
    /// Its first pixel.
    pub(crate) origin: [i32; 2],
    /// That pixel's corner in fixed point.
    pub(crate) fixed: [i32; 2],
    /// Its pixels that are inside the picture.
    pub(crate) size: [i32; 2],
    pub(crate) pattern: &'static Pattern,
    pub(crate) depth: DepthBuffer,
    pub(crate) records: Records,
    pub(crate) layers: Layers,
    /// Opaque triangles that cover whole patches, and wait until all that might hide them is known.
    pub(crate) postponed: Vec<Triangle>,
}

impl Default for Tile {
    fn default() -> Self {
        Self {
            origin: [0; 2],
            fixed: [0; 2],
            size: [0; 2],
            pattern: Samples::One.pattern(),
            depth: DepthBuffer::default(),
            records: Records::default(),
            layers: Layers::default(),
            postponed: Vec::new(),
        }
    }
}

impl Tile {
    /// Empties the tile and moves it to `origin`.
    pub(crate) fn reset(&mut self, viewport: Viewport, samples: Samples, origin: [i32; 2]) {
        let size = [viewport.width() as i32, viewport.height() as i32];
        self.origin = origin;
        self.fixed = [0, 1].map(|k| (origin[k] - middle(viewport)[k]) << 8);
        self.size = [0, 1].map(|k| (size[k] - origin[k]).min(TILE));
        self.pattern = samples.pattern();
        self.depth.reset(self.pattern);
        self.records.truncate(0);
        self.layers.reset(self.depth.layout.len());
    }

    /// Draws clusters nearest first, so that most hidden ones can be skipped, and blended ones last.
    #[simd]
    pub(crate) fn draw<S: Simd>(
        &mut self,
        simd: S,
        draws: &[Placed],
        entries: &[Entry],
        shaders: &dyn Shaders,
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
                cover::postponed(simd, self, shaders);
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
        cover::postponed(simd, self, shaders);
    }
}
