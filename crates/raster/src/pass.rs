//! A pass over a picture: binning, then each tile on one thread from clusters to pixels.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::bin::{Bins, Entry};
use crate::depth::{EMPTY, PATCH, Rect, TILE};
use crate::draw::Placed;
use crate::error::check_size;
use crate::resolve::{Backdrop, Colors, resolve};
use crate::shade::Shaders;
use crate::tile::Tile;
use crate::{Coverage, Draw, Error, Samples, Shader, SimdLevel, Viewport, linear_from_srgb};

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

/// Writes a tile's part of each row.
type Finish<'a, V> = dyn Fn(&mut Tile, &mut Colors, &mut [&mut [V]]) + Sync + 'a;

thread_local! {
    /// Kept from frame to frame. A thread takes it out while it works, so a shader may itself draw.
    static SCRATCH: Cell<Option<Box<(Tile, Colors)>>> = const { Cell::new(None) };
}

impl Pass {
    /// The longest side of a picture or a texture.
    pub const MAX_SIDE: u32 = 32768;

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
        Ok(self.shade(&self.prepare(draws, &draws, pixels.len())?, pixels))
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
        let mut work = self.prepare(draws, &draws, values.len())?;
        for draw in work.placed.iter_mut().filter(|draw| draw.coverage == Coverage::Blend) {
            draw.coverage = Coverage::Opaque;
        }
        Self { samples: Samples::One, ..*self }.tiles(&work, values, &|tile, _, rows| {
            for (y, row) in (0..).zip(rows) {
                for (x, slot) in (0..).zip(row.iter_mut()) {
                    *slot =
                        value([(tile.origin[0] + x) as u32, (tile.origin[1] + y) as u32], hit(tile, x, y));
                }
            }
        });
        Ok(())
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

    fn shade(&self, work: &Work, pixels: &mut [[u8; 4]]) -> Stats {
        let alpha = f32::from(self.background[3]) / 255.0;
        let [r, g, b, _] = self.background.map(|value| linear_from_srgb(value) * alpha);
        let backdrop =
            Backdrop { encoded: self.background, linear: [r, g, b, alpha], centroid: self.centroid };
        // Copying beats filling, since the CPU then need not read what it replaces.
        let empty_row = vec![self.background; self.viewport.width() as usize];
        self.tiles(work, pixels, &|tile, colors, rows| {
            if tile.depth.open == 0 {
                rows.iter_mut().for_each(|row| row.copy_from_slice(&empty_row[..row.len()]));
                return;
            }
            dispatch!(work.level, simd => resolve(simd, tile, colors, work.shaders, &backdrop, rows));
        })
    }

    /// Finds what is visible in each tile, and has `finish` write the tile's part of each row.
    fn tiles<V: Send>(&self, work: &Work, values: &mut [V], finish: &Finish<V>) -> Stats {
        let start = Instant::now();
        let bins = Bins::new(work.level, &work.placed, self.viewport);
        let binning = start.elapsed();

        let (width, side) = (self.viewport.width() as usize, TILE as usize);
        let draw_band = |(band, values): (usize, &mut [V])| {
            // Empty tiles in a row go as one, since long runs of memory are quicker to fill.
            let (entries, mut left) = (bins.band(band, width.div_ceil(side)), 0);
            let mut tiles = Vec::new();
            for run in entries.chunk_by(|a, b| a.is_empty() && b.is_empty()) {
                let length = (run.len() * side).min(width - left);
                tiles.push((left as i32, &run[0], length, Vec::with_capacity(side)));
                left += length;
            }
            for mut row in values.chunks_mut(width) {
                for (_, _, length, rows) in &mut tiles {
                    rows.extend(row.split_off_mut(..*length));
                }
            }
            let tiles = tiles.into_par_iter().with_max_len(1).map(|(left, entries, _, mut rows)| {
                self.tile(work, [left, band as i32 * TILE], entries, &mut |tile, colors| {
                    finish(tile, colors, &mut rows)
                })
            });
            tiles.reduce(Stats::default, Stats::merged)
        };
        let bands = values.par_chunks_mut(width * side).enumerate().with_max_len(1);
        Stats { binning, ..bands.map(draw_band).reduce(Stats::default, Stats::merged) }
    }

    fn tile(
        &self,
        work: &Work,
        origin: [i32; 2],
        entries: &[Entry],
        finish: &mut dyn FnMut(&mut Tile, &mut Colors),
    ) -> Stats {
        let (start, mut scratch) = (Instant::now(), SCRATCH.take().unwrap_or_default());
        let (tile, colors) = &mut *scratch;
        tile.reset(self.viewport, self.samples, origin);
        dispatch!(work.level, simd => tile.draw(simd, &work.placed, entries, work.shaders));
        let visibility = start.elapsed();
        finish(tile, colors);
        SCRATCH.set(Some(scratch));
        Stats { binning: Duration::ZERO, visibility, shading: start.elapsed() - visibility }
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
