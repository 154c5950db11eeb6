//! The tile loop: binning, then each tile on one thread from clusters to pixels.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use nearplane_projection::Viewport;
use rayon::prelude::*;

use crate::geometry::bin::Bins;
use crate::geometry::boxes::{Entry, Window};
use crate::geometry::draw::{Placed, Purpose};
use crate::geometry::samples::Samples;
use crate::geometry::screen::{Rect, TILE};
use crate::pass::hit::write_depths;
use crate::shade::blend::Finish;
use crate::shade::resolve::{Band, resolve};
use crate::visibility::order::{Stage, draw_tile};
use crate::visibility::tile::Tile;

/// Where a pass's time went.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Culling clusters and sorting them into tiles, by the clock.
    pub binning: Duration,
    /// Transform, clipping, set-up and the depth test, summed over threads.
    pub visibility: Duration,
    /// Shading, blending and the resolve, summed over threads.
    pub shading: Duration,
}

impl Stats {
    fn merged(self, other: Self) -> Self {
        Self {
            binning: self.binning + other.binning,
            visibility: self.visibility + other.visibility,
            shading: self.shading + other.shading,
        }
    }
}

/// A pass's draws, with their shader's type put out of sight.
pub(crate) struct Work<'a> {
    pub(crate) level: Level,
    pub(crate) viewport: Viewport,
    pub(crate) samples: Samples,
    pub(crate) placed: Vec<Placed<'a>>,
    pub(crate) finish: Finish<'a>,
}

/// Where hits go.
pub(crate) struct Hits<'a, V> {
    /// Empty if none are wanted.
    pub(crate) values: &'a mut [V],
    pub(crate) purpose: Purpose,
    /// Writes a tile's part of each row.
    pub(crate) write: &'a (dyn Fn(&Tile, &mut [&mut [V]]) + Sync),
}

/// A tile or a run of empty ones, and its part of each row of the picture.
struct Job<'a> {
    origin: [i32; 2],
    entries: &'a [&'a Entry],
    /// Empty if no pixels are wanted.
    pixels: Vec<&'a mut [[u8; 4]]>,
    /// A whole row of the background.
    empty_row: &'a [[u8; 4]],
}

thread_local! {
    /// Kept from frame to frame. A thread takes it out while it works, so a shader may itself draw.
    static SCRATCH: Cell<Option<Box<(Tile, Band)>>> = const { Cell::new(None) };
}

impl Work<'_> {
    pub(crate) fn pixels(&self, pixels: &mut [[u8; 4]]) -> Stats {
        self.run(pixels, Hits { values: &mut [], purpose: Purpose::Depths, write: &write_depths })
    }

    pub(crate) fn depths(&self, values: &mut [f32]) {
        self.run(&mut [], Hits { values, purpose: Purpose::Depths, write: &write_depths });
    }

    /// Bins the draws, and fills each tile's part of the outputs that are not empty.
    pub(crate) fn run<V: Send>(
        &self,
        pixels: &mut [[u8; 4]],
        Hits { values, purpose, write }: Hits<V>,
    ) -> Stats {
        let start = Instant::now();
        let wanted = [(self.samples, pixels.len()), (Samples::One, values.len())];
        let patterns =
            Vec::from_iter(wanted.iter().filter(|output| output.1 > 0).map(|output| output.0.pattern()));
        let window =
            Window { viewport: self.viewport, pixels: Rect::picture(self.viewport), patterns: &patterns };
        let bins = Bins::new(self.level, &self.placed, &window);
        let binning = start.elapsed();

        let (width, side) = (self.viewport.width() as usize, TILE as usize);
        // Copying beats filling, since the CPU then need not read what it replaces.
        let empty_row = &vec![self.finish.background; width];
        let (mut pixels, mut values) = (pixels.chunks_mut(width * side), values.chunks_mut(width * side));
        let bands = window
            .pixels
            .tiles(1)
            .map(|band| (band, pixels.next().unwrap_or_default(), values.next().unwrap_or_default()));
        let bands = Vec::from_iter(bands).into_par_iter().with_max_len(1).map(|(band, pixels, values)| {
            // Empty tiles in a row go as one, since long runs of memory are quicker to fill.
            let entries = bins.band(band, width.div_ceil(side));
            let (mut pixels, mut values) =
                (Vec::from_iter(pixels.chunks_mut(width)), Vec::from_iter(values.chunks_mut(width)));
            let mut left = 0;
            let jobs = Vec::from_iter(entries.chunk_by(|a, b| a.is_empty() && b.is_empty()).map(|run| {
                let (origin, length) =
                    ([left as i32, band as i32 * TILE], (run.len() * side).min(width - left));
                left += length;
                (
                    Job { origin, entries: &run[0], pixels: cut(&mut pixels, length), empty_row },
                    cut(&mut values, length),
                )
            }));
            let tiles = jobs.into_par_iter().with_max_len(1).map(|(job, mut values)| {
                let purpose = (!values.is_empty()).then_some(purpose);
                self.visit(job, purpose, &mut |tile| write(tile, &mut values))
            });
            tiles.reduce(Stats::default, Stats::merged)
        });
        Stats { binning, ..bands.reduce(Stats::default, Stats::merged) }
    }

    fn visit(&self, mut job: Job, hits: Option<Purpose>, report: &mut dyn FnMut(&Tile)) -> Stats {
        let (mut scratch, mut stats) = (SCRATCH.take().unwrap_or_default(), Stats::default());
        let (tile, band) = &mut *scratch;
        if !job.pixels.is_empty() {
            stats.visibility = self.find_visible(tile, &job, self.samples, Purpose::Colors);
            let start = Instant::now();
            if tile.is_blank() {
                job.pixels.iter_mut().for_each(|row| row.copy_from_slice(&job.empty_row[..row.len()]));
            } else {
                dispatch!(self.level, simd => resolve(simd, tile, band, &self.finish, &mut job.pixels));
            }
            stats.shading = start.elapsed();
        }
        if let Some(purpose) = hits {
            let alike = |entry: &&Entry| {
                let placed = &self.placed[entry.draw as usize];
                purpose.coverage(placed) == Some(placed.coverage)
            };
            if job.pixels.is_empty() || self.samples != Samples::One || !job.entries.iter().all(alike) {
                stats.visibility += self.find_visible(tile, &job, Samples::One, purpose);
            }
            dispatch!(self.level, simd => tile.depth.touch(simd, tile.depth.solid));
            report(tile);
        }
        SCRATCH.set(Some(scratch));
        stats
    }

    /// Tells how long it took.
    fn find_visible(&self, tile: &mut Tile, job: &Job, samples: Samples, purpose: Purpose) -> Duration {
        let start = Instant::now();
        let stage = Stage { viewport: self.viewport, draws: &self.placed, judge: self.finish.shaders };
        tile.reset(self.viewport, samples, job.origin);
        dispatch!(self.level, simd => draw_tile(simd, tile, &stage, job.entries, purpose));
        start.elapsed()
    }
}

/// Takes `length` values off the front of each row.
fn cut<'a, V>(rows: &mut [&'a mut [V]], length: usize) -> Vec<&'a mut [V]> {
    rows.iter_mut().map(|row| row.split_off_mut(..length).unwrap_or_default()).collect()
}
