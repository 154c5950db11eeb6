//! One thread's working memory.

use fearless_simd::prelude::*;
use nearplane_projection::Viewport;

use crate::geometry::boxes::Entry;
use crate::geometry::draw::{Coverage, Placed};
use crate::geometry::samples::Samples;
use crate::geometry::screen::{Rect, TILE, middle};
use crate::lanes::gather::prefetch;
use crate::lanes::level::Simd;
use crate::lanes::run::Pairs;
use crate::lanes::vector::{F32, I32, LANES, Mask};
use crate::visibility::buffer::DepthBuffer;
use crate::visibility::cell::CELLS_ACROSS;
use crate::visibility::large::Postponed;
use crate::visibility::layers::Layers;
use crate::visibility::record::{Record, Records};
use crate::visibility::ties::Judge;

/// What is visible in one tile of the picture.
#[derive(Default)]
pub(crate) struct Tile {
    /// Its first pixel.
    pub(crate) origin: [i32; 2],
    /// That pixel from the picture's middle.
    pub(crate) from_middle: [i32; 2],
    /// Its pixels that are inside the picture.
    pub(crate) size: [i32; 2],
    pub(crate) depth: DepthBuffer,
    pub(crate) records: Records,
    pub(crate) layers: Layers,
    pub(crate) postponed: Postponed,
    pub(crate) dots: Pairs,
}

impl Tile {
    /// Empties the tile and moves it to `origin`.
    pub(crate) fn reset(&mut self, viewport: Viewport, samples: Samples, origin: [i32; 2]) {
        self.origin = origin;
        self.from_middle = [0, 1].map(|k| origin[k] - middle(viewport)[k]);
        self.size = Rect::square(origin, TILE).within(Rect::picture(viewport)).size();
        self.depth.reset(samples.pattern());
        self.records.clear();
        self.layers.reset(CELLS_ACROSS * CELLS_ACROSS * samples.count());
        self.postponed.clear();
    }

    /// Whether it shows only the background.
    pub(crate) fn is_blank(&self) -> bool {
        self.depth.open | self.depth.solid == 0
    }
}

/// A tile, while a part of one draw goes into it.
pub(crate) struct Target<'a> {
    pub(crate) tile: &'a mut Tile,
    pub(crate) placed: &'a Placed<'a>,
    pub(crate) entry: &'a Entry,
    pub(crate) coverage: Coverage,
    /// Whether it matters which triangle a sample shows.
    pub(crate) named: bool,
    pub(crate) judge: &'a dyn Judge,
}

impl Target<'_> {
    /// Keeps the records of a packet.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn keep<S: Simd>(
        &mut self,
        names: Names,
        origin: [F32<S>; 2],
        planes: [[F32<S>; 3]; 3],
        front: Mask<S>,
    ) {
        let simd = origin[0].simd();
        self.tile.records.push(&Record {
            origin,
            planes,
            vertices: each!(k in 0 1 2 => I32::load_array_ref(simd, names.vertices[k])),
            draw: I32::splat(simd, self.entry.draw as i32),
            primitive: Record::with_facing(I32::load_array_ref(simd, names.primitives), front),
        });
    }
}

/// The vertices and the numbers of sixteen primitives.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub(crate) vertices: [&'a [i32; LANES]; 3],
    pub(crate) primitives: &'a [i32; LANES],
}

impl Names<'_> {
    /// Many packets are hidden, so these are asked for only when one is about to be drawn.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn prefetch<S: Simd>(self, simd: S) {
        each!(k in 0 1 2 => prefetch(simd, self.vertices[k]));
        prefetch(simd, self.primitives);
    }
}
