//! From a tile's samples to its pixels: shading once for each triangle in a pixel, and summing.
//!
//! A band of the tile goes through each step before the next begins, so that one block's long chain
//! of dependent instructions overlaps with the next block's. A block's first samples are shaded where
//! they lie. The other triangles in its pixels are few and scattered, so they are queued to fill the lanes.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::TILE;
use crate::lanes::gather::{prefetch, split};
use crate::lanes::ints::{SetBits, lane_grid, negative};
use crate::lanes::level::Simd;
use crate::lanes::run::Pairs;
use crate::lanes::vector::{F32, I32, LANES, Stored};
use crate::shade::batch::{Batch, centres};
use crate::shade::blend::{Finish, block_ids, cell_of, composite};
use crate::shade::group::{ACROSS, BAND, BLOCKS, Groups, corner, divide};
use crate::texture::srgb::encode;
use crate::visibility::record::Records;
use crate::visibility::ties::EMPTY;
use crate::visibility::tile::Tile;

/// Queued batches that are shaded together.
const CHUNK: usize = 8;

/// Working memory for one band of a tile.
pub(crate) struct Band {
    batches: [Batch; BLOCKS],
    /// For each batch, and after those for each blended block: premultiplied linear RGBA.
    sums: [Stored<4>; BLOCKS],
    /// Each block's place in `sums`.
    slots: [u8; BLOCKS],
    /// For a block of several triangles: the share of each pixel that its batch has, and the background's.
    shares: [Stored<2>; BLOCKS],
    /// Groups that wait to be shaded, and their triangles.
    queue: Pairs,
    queued: [Stored<4>; CHUNK],
    pixels: [[[u8; 4]; TILE as usize]; BAND],
}

impl Default for Band {
    fn default() -> Self {
        Self {
            batches: [Batch::BLANK; _],
            sums: [Stored([[0.0; _]; _]); _],
            slots: [0; _],
            shares: [Stored([[0.0; _]; _]); _],
            queue: Pairs::default(),
            queued: [Stored([[0.0; _]; _]); _],
            pixels: [[[0; 4]; _]; _],
        }
    }
}

/// The blocks of a band that show anything, as sets.
#[derive(Default)]
struct Kinds {
    /// Those that have a batch, and among them those that it does not wholly cover.
    shaded: u64,
    mixed: u64,
    /// Among the mixed ones, those that show some background.
    gaps: u64,
    blended: u64,
}

/// Writes a tile's part of each row.
pub(crate) fn resolve<S: Simd>(
    simd: S,
    tile: &mut Tile,
    band: &mut Band,
    finish: &Finish,
    rows: &mut [&mut [[u8; 4]]],
) {
    for (top, rows) in (0..).step_by(BAND).zip(rows.chunks_mut(BAND)) {
        let kinds = match tile.depth.pattern.positions.len() {
            1 => band.shade::<S, 1>(simd, tile, finish, top, rows),
            4 => band.shade::<S, 4>(simd, tile, finish, top, rows),
            _ => band.shade::<S, 16>(simd, tile, finish, top, rows),
        };
        band.write(simd, &kinds, finish, rows);
    }
}

impl Band {
    /// Works out the sums of the band that starts at row `top`.
    #[simd]
    fn shade<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        tile: &mut Tile,
        finish: &Finish,
        top: usize,
        rows: &[&mut [[u8; 4]]],
    ) -> Kinds {
        for row in rows {
            prefetch(simd, row);
        }
        let origin = [tile.origin[0], tile.origin[1] + top as i32];
        let kinds = self.sort::<S, N>(simd, tile, finish.centroid, top);
        let count = kinds.shaded.count_ones() as usize;
        finish.shaders.shade(simd.level(), &tile.records, &self.batches[..count], &mut self.sums);

        for block in SetBits(kinds.mixed) {
            let (sum, [share, empty]) = (
                &mut self.sums[usize::from(self.slots[block % BLOCKS]) % BLOCKS],
                self.shares[block % BLOCKS].load(simd),
            );
            let mut color = each!(k in 0 1 2 => F32::load(simd, &sum.0[k]).clamp(0.0, 1.0) * share);
            if kinds.gaps >> block & 1 != 0 {
                color = each!(k in 0 1 2 => color[k] + empty * finish.backdrop[k]);
                sum.0[3] = (empty * finish.backdrop[3] + (1.0 - empty)).to_array();
            }
            each!(k in 0 1 2 => sum.0[k] = color[k].to_array());
        }
        if N > 1 {
            self.add_queued::<S, N>(simd, &tile.records, finish, origin);
        }
        for (slot, block) in (count..).zip(SetBits(kinds.blended)) {
            (self.slots[block], self.sums[slot]) =
                (slot as u8, composite::<S, N>(simd, tile, finish, top, block));
        }
        kinds
    }

    /// Sorts the blocks, makes a batch of each one's first samples, and queues the rest.
    #[cfg_attr(optimized, inline(always))]
    fn sort<S: Simd, const N: usize>(&mut self, simd: S, tile: &Tile, centroid: bool, top: usize) -> Kinds {
        let (buffer, origin) = (&tile.depth, [tile.origin[0], tile.origin[1] + top as i32]);
        let (mut kinds, mut count) = (Kinds::default(), 0);
        let mut queue = self.queue.writer();
        for column in SetBits((buffer.open | buffer.solid) >> top & 255) {
            for block in [0, 1, ACROSS, ACROSS + 1] {
                let (block, patch) = ((2 * column + block) % BLOCKS, (top + column) % 64);
                let ([x, y], batch) = (corner(block), &mut self.batches[count % BLOCKS]);
                if x as i32 >= tile.size[0] || (top + y) as i32 >= tile.size[1] {
                    continue;
                }
                let at = [origin[0] + x as i32, origin[1] + y as i32];
                if buffer.solid >> patch & 1 != 0 {
                    batch.set_block(buffer.facets[patch].id, at);
                } else if !tile.layers.is_empty()
                    && (0..N).any(|k| tile.layers.covers(cell_of::<N>(top, block, k)))
                {
                    kinds.blended |= 1 << block;
                    continue;
                } else {
                    let planes = block_ids::<S, N>(simd, &buffer.planes, top, block);
                    let (id, mut different, mut signs) = (planes[0][0], I32::splat(simd, 0), planes[0]);
                    for plane in planes {
                        (different, signs) = (different | (plane ^ id), signs | plane);
                    }
                    if different.simd_eq(0).all_true() {
                        if id == EMPTY {
                            continue;
                        }
                        batch.set_block(id, at);
                    } else if N == 1 && negative(signs) == 0 {
                        batch.set(planes[0], centres(simd, at));
                    } else {
                        let ids = divide(simd, block, &planes, &mut self.shares[block], &mut queue);
                        let (groups, _) = Groups::new(Groups::<S, N>::pixels(simd, block), &planes, 0);
                        batch
                            .set(ids, if centroid { groups.points(origin, true) } else { centres(simd, at) });
                        kinds.mixed |= 1 << block;
                        kinds.gaps |= u64::from(negative(signs) != 0) << block;
                    }
                }
                (self.slots[block], kinds.shaded, count) =
                    (count as u8, kinds.shaded | 1 << block, count + 1);
            }
        }
        kinds
    }

    /// Shades the queued groups, and adds them to their pixels.
    #[cfg_attr(optimized, inline(always))]
    fn add_queued<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        records: &Records,
        finish: &Finish,
        origin: [i32; 2],
    ) {
        let (mut left, fields) = self.queue.take();
        let [groups, ids] = each!(k in 0 1 => fields[k].as_chunks::<LANES>().0.chunks(CHUNK));
        for (groups, ids) in groups.zip(ids) {
            for (index, (batch, (groups, ids))) in
                self.batches.iter_mut().zip(groups.iter().zip(ids)).enumerate()
            {
                let spare = lane_grid::<S, 16>(simd)[0].simd_ge((left - index * LANES) as i32).to_vector();
                let points =
                    Groups::<S, N>(I32::load_array_ref(simd, groups)).points(origin, finish.centroid);
                batch.set(I32::load_array_ref(simd, ids) | spare, points);
            }
            finish.shaders.shade(simd.level(), records, &self.batches[..ids.len()], &mut self.queued);

            for (color, groups) in self.queued.iter_mut().zip(groups) {
                let share = Groups::<S, N>(I32::load_array_ref(simd, groups)).share();
                each!(k in 0 1 2 => color.0[k] = (F32::load(simd, &color.0[k]).clamp(0.0, 1.0) * share).to_array());
                for (lane, &group) in groups[..left.min(LANES)].iter().enumerate() {
                    let slot = usize::from(self.slots[group as usize / LANES % BLOCKS]) % BLOCKS;
                    each!(k in 0 1 2 => self.sums[slot].0[k][group as usize % LANES] += color.0[k][lane]);
                }
                left = left.saturating_sub(LANES);
            }
        }
    }

    /// Encodes the sums as sRGB with straight alpha, and writes the band.
    #[simd]
    fn write<S: Simd>(&mut self, simd: S, kinds: &Kinds, finish: &Finish, rows: &mut [&mut [[u8; 4]]]) {
        let (background, filled) =
            (I32::splat(simd, i32::from_le_bytes(finish.background)), kinds.shaded | kinds.blended);
        if filled != (1 << BLOCKS) - 1 {
            self.pixels.as_flattened_mut().fill(finish.background);
        }
        let sheer = if finish.background[3] == 255 { 0 } else { kinds.gaps | kinds.blended };
        for block in SetBits(filled) {
            let [mut r, mut g, mut b, a] =
                self.sums[usize::from(self.slots[block % BLOCKS]) % BLOCKS].load(simd);
            let packed = if sheer >> block & 1 == 0 {
                encode([r, g, b]) | 255 << 24
            } else {
                let (scale, alpha) = (1.0 / a, (a.clamp(0.0, 1.0) * 255.0 + 0.5).truncate());
                (r, g, b) = (r * scale, g * scale, b * scale);
                alpha.simd_eq(0).select(background, encode([r, g, b]) | alpha << 24)
            };
            let ([x, y], packed) = (corner(block), split(F32::from_bits(packed)));
            each!(row in 0 1 2 3 => packed[row].to_bytes().store_slice(self.pixels[y + row][x..x + 4].as_flattened_mut()));
        }
        for (row, source) in rows.iter_mut().zip(&self.pixels) {
            match row.first_chunk_mut() {
                Some(whole) => *whole = *source,
                None => row.copy_from_slice(&source[..row.len()]),
            }
        }
    }
}
