//! Binning: which parts of which draws each tile must look at.
//!
//! A mesh's tree is followed only until a box is about a tile. The tile goes on from there, and
//! transforms the triangles itself, so nothing is stored or done for what turns out to be hidden.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::geometry::boxes::{Entry, Window, descend};
use crate::geometry::draw::Placed;
use crate::geometry::mesh::Part;
use crate::geometry::screen::TILE;
use crate::geometry::wide::scatter;

/// A cluster whose box has more pixels than this is binned by its primitives.
const WIDE: i32 = 3 * TILE * TILE;

/// That is done until their boxes come to this many tiles, which bounds the memory that it takes.
const MOST_WIDE_TILES: usize = 1 << 19;

/// Entries by the task that found them, then by row of tiles.
pub(crate) struct Bins(Vec<Vec<Vec<Entry>>>);

/// What one task has made of its entries.
struct Sorter<'a> {
    level: Level,
    draws: &'a [Placed<'a>],
    window: &'a Window<'a>,
    bands: Vec<Vec<Entry>>,
    /// What is still too large.
    large: Vec<Entry>,
    found: Vec<Entry>,
}

impl Bins {
    pub(crate) fn new(level: Level, draws: &[Placed], window: &Window) -> Self {
        let bands = window.pixels.tiles(1).count();
        let sorter = || Sorter {
            level,
            draws,
            window,
            bands: vec![Vec::new(); bands],
            large: Vec::new(),
            found: Vec::new(),
        };
        let roots = draws.par_iter().enumerate().with_min_len(64).map(|(draw, placed)| Entry {
            rect: window.pixels,
            nearest: f32::MAX,
            draw: draw as u32,
            part: placed.mesh.root(),
            inside: false,
        });

        // A level of all the trees at a time, so that one large mesh is shared among the threads too.
        let (mut bins, mut sorters) = (Vec::new(), roots.fold(sorter, Sorter::divide).collect::<Vec<_>>());
        let (mut wide_tiles, mut rest) = (0, vec![Vec::new(); bands]);
        loop {
            let mut large = Vec::new();
            for mut sorter in sorters {
                large.append(&mut sorter.large);
                bins.push(sorter.bands);
            }
            let over_budget = |entry: &mut Entry| {
                let Part::Cluster(_) = entry.part else { return false };
                wide_tiles += entry.rect.tiles(0).count() * entry.rect.tiles(1).count();
                wide_tiles > MOST_WIDE_TILES
            };
            large.extract_if(.., over_budget).for_each(|entry| list(&mut rest, entry));
            if large.is_empty() {
                break;
            }
            sorters = large.into_par_iter().with_min_len(24).fold(sorter, Sorter::divide).collect();
        }
        bins.push(rest);
        Self(bins)
    }

    /// The entries of each tile in a row of `count` tiles.
    pub(crate) fn band(&self, band: usize, count: usize) -> Vec<Vec<&Entry>> {
        let mut tiles = vec![Vec::new(); count];
        for entry in self.0.iter().flat_map(|bands| &bands[band]) {
            for tile in &mut tiles[entry.rect.tiles(0)] {
                tile.push(entry);
            }
        }
        tiles
    }
}

impl Sorter<'_> {
    fn divide(mut self, entry: Entry) -> Self {
        let (placed, found) = (&self.draws[entry.draw as usize], &mut self.found);
        if let Part::Cluster(_) = entry.part {
            dispatch!(self.level, simd => scatter(simd, placed, &entry, self.window, found));
        } else {
            dispatch!(self.level, simd => descend(simd, placed, &entry, self.window, found));
            // A root has no box of its own, and is only now found to be small.
            let join = |a: Entry, b: Entry| Entry {
                rect: a.rect.union(b.rect),
                nearest: a.nearest.max(b.nearest),
                ..entry
            };
            if let Some(whole) = found.iter().copied().reduce(join).filter(|whole| !is_large(whole)) {
                found.clear();
                found.push(whole);
            }
        }
        for entry in found.drain(..) {
            if is_large(&entry) {
                self.large.push(entry);
            } else {
                list(&mut self.bands, entry);
            }
        }
        self
    }
}

fn list(bands: &mut [Vec<Entry>], entry: Entry) {
    bands[entry.rect.tiles(1)].iter_mut().for_each(|band| band.push(entry));
}

fn is_large(entry: &Entry) -> bool {
    let [width, height] = entry.rect.size();
    match entry.part {
        Part::Node { .. } => width.max(height) > TILE,
        Part::Cluster(_) => width * height > WIDE,
        Part::Packet { .. } => false,
    }
}
