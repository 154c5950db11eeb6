//! One thread's working memory.

use nearplane_projection::Viewport;

use crate::geometry::draw::middle;
use crate::geometry::samples::{Pattern, Samples};
use crate::geometry::screen::TILE;
use crate::visibility::depth::DepthBuffer;
use crate::visibility::layers::Layers;
use crate::visibility::record::Records;
use crate::visibility::walk::Triangle;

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
}
