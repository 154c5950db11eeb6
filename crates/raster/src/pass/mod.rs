//! A pass over a picture: binning, then each tile on one thread from clusters to pixels.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use nearplane_projection::Viewport;
use rayon::prelude::*;

use crate::error::{Error, MAX_SIDE, check_size};
use crate::geometry::bin::{Bins, Entry};
use crate::geometry::draw::{Coverage, Draw, Placed, Purpose};
use crate::geometry::samples::Samples;
use crate::geometry::screen::{PATCH, Rect, TILE};
use crate::lanes::level::SimdLevel;
use crate::shade::batch::Shaders;
use crate::shade::resolve::{Backdrop, Colors, resolve};
use crate::shade::shader::Shader;
use crate::texture::srgb::linear_from_srgb;
use crate::visibility::depth::EMPTY;
use crate::visibility::tile::Tile;

/// How draws become a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pass {
    /// The picture's size.
    pub viewport: Viewport,
    /// Samples in each pixel. Each triangle in a pixel is shaded once.
    pub samples: Samples,
    /// sRGB with straight alpha.
    pub background: [u8; 4],
    /// Whether a triangle that covers part of a pixel is shaded at the middle of its samples.
    /// At the pixel's centre, which may be outside it, attributes can overshoot.
    pub centroid: bool,
    /// The instruction set.
    pub simd: SimdLevel,
}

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

/// What is seen at the centre of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The index of the draw.
    pub draw: usize,
    /// The index of the triangle, line or point in its mesh.
    pub primitive: u32,
    /// 1 on the near plane and 0 on the far one.
    pub depth: f32,
    /// Whether a triangle is seen counter-clockwise.
    pub front: bool,
}

/// A pass's draws, with their shader's type put out of sight.
struct Work<'a> {
    level: Level,
    placed: Vec<Placed<'a>>,
    shaders: &'a dyn Shaders,
}

/// Where hits go.
struct Hits<'a, V> {
    /// Empty if none are wanted.
    values: &'a mut [V],
    /// How blended draws count.
    blended: Coverage,
    /// Writes a tile's part of each row.
    write: &'a (dyn Fn(&Tile, &mut [&mut [V]]) + Sync),
}

/// A tile or a run of empty ones, and its part of each row of the outputs.
struct Job<'a, V> {
    origin: [i32; 2],
    entries: &'a [Entry],
    pixels: Vec<&'a mut [[u8; 4]]>,
    values: Vec<&'a mut [V]>,
}

thread_local! {
    /// Kept from frame to frame. A thread takes it out while it works, so a shader may itself draw.
    static SCRATCH: Cell<Option<Box<(Tile, Colors)>>> = const { Cell::new(None) };
}

impl Pass {
    /// The longest side of a picture or a texture.
    pub const MAX_SIDE: u32 = MAX_SIDE;

    /// Four samples on a transparent background, at the best SIMD level.
    pub fn new(viewport: Viewport) -> Self {
        Self {
            viewport,
            samples: Samples::Four,
            background: [0; 4],
            centroid: false,
            simd: SimdLevel::best(),
        }
    }

    /// Writes every one of `pixels`, in rows from the top, as sRGB with straight alpha.
    pub fn draw<T: Shader>(&self, draws: &[Draw<T>], pixels: &mut [[u8; 4]]) -> Result<Stats, Error> {
        let none = Hits::<()> { values: &mut [], blended: Coverage::Opaque, write: &|_, _| {} };
        Ok(self.run(&self.prepare(draws, &draws, pixels.len())?, pixels, none))
    }

    /// Fills `values` with what `value` makes of each pixel's x and y and of what is at its centre.
    ///
    /// Nothing is shaded. Cut-outs are cut, and blended draws count as opaque.
    pub fn trace<T: Shader, V: Send>(
        &self,
        draws: &[Draw<T>],
        values: &mut [V],
        value: impl Fn([u32; 2], Option<Hit>) -> V + Sync,
    ) -> Result<(), Error> {
        let work = self.prepare(draws, &draws, values.len())?;
        let write = &|tile: &Tile, rows: &mut [&mut [V]]| write_hits(tile, rows, &value);
        self.run(&work, &mut [], Hits { values, blended: Coverage::Opaque, write });
        Ok(())
    }

    /// The pixels of [`draw`](Self::draw) and the values of [`trace`](Self::trace), from one pass.
    ///
    /// Here a blended draw counts as a cut-out for the hits: it is where [`Shader::keeps`] keeps it.
    pub fn draw_and_trace<T: Shader, V: Send>(
        &self,
        draws: &[Draw<T>],
        pixels: &mut [[u8; 4]],
        values: &mut [V],
        value: impl Fn([u32; 2], Option<Hit>) -> V + Sync,
    ) -> Result<Stats, Error> {
        check_size(self.viewport.width(), self.viewport.height(), values.len())?;
        let work = self.prepare(draws, &draws, pixels.len())?;
        let write = &|tile: &Tile, rows: &mut [&mut [V]]| write_hits(tile, rows, &value);
        Ok(self.run(&work, pixels, Hits { values, blended: Coverage::Cutout, write }))
    }

    fn prepare<'a, T: Shader>(
        &self,
        draws: &[Draw<'a, T>],
        shaders: &'a dyn Shaders,
        pixels: usize,
    ) -> Result<Work<'a>, Error> {
        check_size(self.viewport.width(), self.viewport.height(), pixels)?;
        if let Some(index) = draws.iter().position(|draw| !draw.clip_from_object.is_finite()) {
            return Err(Error::Matrix(index));
        }
        let level = self.simd.level().ok_or(Error::Simd(self.simd))?;
        Ok(Work {
            level,
            placed: draws
                .par_iter()
                .with_min_len(1024)
                .map(|draw| Placed::new(draw, self.viewport))
                .collect(),
            shaders,
        })
    }

    /// Bins the draws, and fills each tile's part of the outputs that are not empty.
    fn run<V: Send>(&self, work: &Work, pixels: &mut [[u8; 4]], hits: Hits<V>) -> Stats {
        let start = Instant::now();
        let bins = Bins::new(work.level, &work.placed, self.viewport);
        let binning = start.elapsed();

        let alpha = f32::from(self.background[3]) / 255.0;
        let [r, g, b, _] = self.background.map(|value| linear_from_srgb(value) * alpha);
        let backdrop =
            Backdrop { encoded: self.background, linear: [r, g, b, alpha], centroid: self.centroid };
        // Copying beats filling, since the CPU then need not read what it replaces.
        let empty_row = vec![self.background; self.viewport.width() as usize];

        let Hits { values, blended, write } = hits;
        let draw_tile = |mut job: Job<V>| {
            let (mut scratch, mut stats) = (SCRATCH.take().unwrap_or_default(), Stats::default());
            let (tile, colors) = &mut *scratch;
            if !job.pixels.is_empty() {
                stats.visibility = self.cover(work, tile, job.origin, job.entries, Purpose::Colors);
                let start = Instant::now();
                if tile.depth.open == 0 {
                    job.pixels.iter_mut().for_each(|row| row.copy_from_slice(&empty_row[..row.len()]));
                } else {
                    shade(work, tile, colors, &backdrop, &mut job.pixels);
                }
                stats.shading = start.elapsed();
            }
            if !job.values.is_empty() {
                let purpose = Purpose::Hits(blended);
                let alike = |entry: &Entry| {
                    let placed = &work.placed[entry.draw as usize];
                    purpose.coverage(placed) == Some(placed.coverage)
                };
                if job.pixels.is_empty() || self.samples != Samples::One || !job.entries.iter().all(alike) {
                    stats.visibility += self.cover(work, tile, job.origin, job.entries, purpose);
                }
                write(tile, &mut job.values);
            }
            SCRATCH.set(Some(scratch));
            stats
        };

        let (width, side) = (self.viewport.width() as usize, TILE as usize);
        let (mut pixels, mut values) = (pixels.chunks_mut(width * side), values.chunks_mut(width * side));
        let bands = Vec::from_iter(
            (0..self.viewport.height().div_ceil(TILE as u32) as usize)
                .map(|band| (band, pixels.next().unwrap_or_default(), values.next().unwrap_or_default())),
        );
        let bands = bands.into_par_iter().with_max_len(1).map(|(band, pixels, values)| {
            // Empty tiles in a row go as one, since long runs of memory are quicker to fill.
            let entries = bins.band(band, width.div_ceil(side));
            let mut pixels = Vec::from_iter(pixels.chunks_mut(width));
            let mut values = Vec::from_iter(values.chunks_mut(width));
            let mut left = 0;
            let jobs = Vec::from_iter(entries.chunk_by(|a, b| a.is_empty() && b.is_empty()).map(|run| {
                let (origin, length) =
                    ([left as i32, band as i32 * TILE], (run.len() * side).min(width - left));
                left += length;
                Job {
                    origin,
                    entries: &run[0],
                    pixels: cut(&mut pixels, length),
                    values: cut(&mut values, length),
                }
            }));
            jobs.into_par_iter().with_max_len(1).map(draw_tile).reduce(Stats::default, Stats::merged)
        });
        Stats { binning, ..bands.reduce(Stats::default, Stats::merged) }
    }

    /// Finds what is visible in a tile, and tells how long that took.
    fn cover(
        &self,
        work: &Work,
        tile: &mut Tile,
        origin: [i32; 2],
        entries: &[Entry],
        purpose: Purpose,
    ) -> Duration {
        let start = Instant::now();
        let samples = if matches!(purpose, Purpose::Colors) { self.samples } else { Samples::One };
        tile.reset(self.viewport, samples, origin);
        dispatch!(work.level, simd => tile.draw(simd, &work.placed, entries, work.shaders, purpose));
        start.elapsed()
    }
}

fn shade(
    work: &Work,
    tile: &mut Tile,
    colors: &mut Colors,
    backdrop: &Backdrop,
    rows: &mut [&mut [[u8; 4]]],
) {
    dispatch!(work.level, simd => resolve(simd, tile, colors, work.shaders, backdrop, rows));
}

/// Takes `length` values off the front of each row.
fn cut<'a, V>(rows: &mut [&'a mut [V]], length: usize) -> Vec<&'a mut [V]> {
    rows.iter_mut().map(|row| row.split_off_mut(..length).unwrap_or_default()).collect()
}

fn write_hits<V>(tile: &Tile, rows: &mut [&mut [V]], value: impl Fn([u32; 2], Option<Hit>) -> V) {
    for (y, row) in (0..).zip(rows) {
        for (x, slot) in (0..).zip(row.iter_mut()) {
            *slot = value([(tile.origin[0] + x) as u32, (tile.origin[1] + y) as u32], hit(tile, x, y));
        }
    }
}

/// Reads a pixel of a tile that has one sample in each.
#[inline]
fn hit(tile: &Tile, x: i32, y: i32) -> Option<Hit> {
    if tile.depth.open == 0 || tile.depth.open >> (y / PATCH * 8 + x / PATCH) & 1 == 0 {
        return None;
    }
    let cell = &tile.depth.cells[tile.depth.layout.cells(Rect::square([x, y], 1)).0];
    let lane = (y % 4 * 4 + x % 4) as usize;
    let line = (cell.ids[lane] != EMPTY).then(|| tile.records.get(cell.ids[lane]))?;
    Some(Hit {
        draw: line.draw(),
        primitive: line.primitive(),
        depth: cell.depth[lane],
        front: line.is_front(),
    })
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
