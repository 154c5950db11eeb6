//! One thread's working memory, and the visibility stage that fills it for a tile.

use fearless_simd_macros::simd;

use crate::bin::Entry;
use crate::blend::Layers;
use crate::cluster::ordered_bits;
use crate::depth::{DepthBuffer, TILE};
use crate::draw::{Placed, middle};
use crate::geometry::draw_packet;
use crate::lanes::LANES;
use crate::mesh::PACKETS_IN_CLUSTER;
use crate::record::Records;
use crate::samples::Pattern;
use crate::setup::Target;
use crate::shade::Shaders;
use crate::{Coverage, Samples, Simd, Viewport};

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
    pub(crate) fn draw<S: Simd>(&mut self, simd: S, draws: &[Placed], entries: &[Entry], shaders: &dyn Shaders) {
        let key = |(index, entry): (u64, &Entry)| {
            let blended = draws[entry.draw as usize].coverage == Coverage::Blend;
            let distance = i32::MAX - ordered_bits(entry.nearest).max(0);
            u64::from(blended) << 63 | (distance as u64) << 32 | index
        };
        let mut order: Vec<u64> = (0..).zip(entries).map(key).collect();
        order.sort_unstable();

        for key in order {
            let entry = &entries[key as u32 as usize];
            let patches = entry.rect.patches(self.origin);
            if self.depth.hides_all(simd, patches, entry.nearest) {
                continue;
            }
            self.depth.open(patches);

            let placed = &draws[entry.draw as usize];
            let first = entry.cluster as usize * PACKETS_IN_CLUSTER;
            let mut target = Target { tile: self, placed, draw: entry.draw, shaders };
            for (packet, index) in placed.mesh.packets[first..].iter().zip(first..first + PACKETS_IN_CLUSTER)
            {
                let lanes = (1 << (placed.mesh.count - index * LANES).min(LANES)) - 1;
                draw_packet(simd, &mut target, packet, lanes, entry.inside);
            }
            self.depth.mark_stale(patches);
        }
    }
}
