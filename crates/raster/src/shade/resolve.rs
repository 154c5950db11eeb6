//! From a tile's samples to its pixels: shading once for each triangle in a pixel, and summing.
//!
//! A band of the tile goes through each step before the next begins, so that one block's long chain
//! of dependent instructions overlaps with the next block's. A block's first samples are shaded where
//! they lie. The other triangles in its pixels are few and scattered, so they are queued to fill the lanes.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::screen::TILE;
use crate::lanes::gather::{prefetch, split};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, SetBits, Stored, lane_grid, max_int, negative};
use crate::shade::batch::Batch;
use crate::shade::blend::{Finish, block_ids, cell_of, composite};
use crate::shade::group::{ACROSS, BAND, BLOCKS, Groups, Queue, corner};
use crate::texture::srgb::encode;
use crate::visibility::record::Records;
use crate::visibility::ties::EMPTY;
use crate::visibility::tile::Tile;

/// Queued batches that are shaded together.
const RUN: usize = 8;

/// Working memory for one band of a tile.
pub(crate) struct Band {
    batches: [Batch; BLOCKS],
    /// For each batch, and after those for each blended block: premultiplied linear RGBA.
    sums: [Stored<4>; BLOCKS],
    /// Each block's place in `sums`.
    slots: [u8; BLOCKS],
    /// For a block of several triangles: the share of each pixel that its batch has, and the background's.
    shares: [Stored<2>; BLOCKS],
    queue: Queue,
    queued: [Stored<4>; RUN],
    pixels: [[[u8; 4]; TILE as usize]; BAND],
}

impl Default for Band {
    fn default() -> Self {
        Self {
            batches: [Batch::BLANK; _],
            sums: [Stored([[0.0; _]; _]); _],
            slots: [0; _],
            shares: [Stored([[0.0; _]; _]); _],
            queue: Queue::default(),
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
            let (sum, [share, empty]) =
                (&mut self.sums[usize::from(self.slots[block]) % BLOCKS], self.shares[block].load(simd));
            let [r, g, b] = each!(k in 0 1 2 => F32::load(simd, &sum.0[k]).clamp(0.0, 1.0) * share + empty * finish.backdrop[k]);
            *sum = Stored::new([r, g, b, empty * finish.backdrop[3] + (1.0 - empty)]);
        }
        if N > 1 {
            for first in (0..self.queue.count).step_by(RUN * LANES) {
                self.add_queued::<S, N>(simd, &tile.records, finish, origin, first);
            }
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
        let centres = each!(k in 0 1 => F32::from_int(lane_grid::<S, 4>(simd)[k] + origin[k]) + 0.5);
        let (mut kinds, mut count) = (Kinds::default(), 0);
        self.queue.count = 0;
        for column in SetBits((buffer.open | buffer.solid) >> top & 255) {
            for block in [0, 1, ACROSS, ACROSS + 1] {
                let (block, patch) = ((2 * column + block) % BLOCKS, (top + column) % 64);
                let ([x, y], batch) = (corner(block), &mut self.batches[count % BLOCKS]);
                if x as i32 >= tile.size[0] || (top + y) as i32 >= tile.size[1] {
                    continue;
                }
                let points = [centres[0] + x as f32, centres[1] + y as f32];
                if buffer.solid >> patch & 1 != 0 {
                    (batch.points, batch.only) = (Stored::new(points), Some(buffer.facets[patch].id));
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
                        (batch.points, batch.only) = (Stored::new(points), Some(id));
                    } else if N == 1 && negative(signs) == 0 {
                        *batch = Batch { points: Stored::new(points), ids: planes[0].to_array(), only: None };
                    } else {
                        let (groups, lanes) = Groups::new(block, &planes, 0);
                        let points = if centroid { groups.points(origin, true) } else { points };
                        self.divide(block, &planes, lanes.select(groups.share(), 0.0));
                        self.batches[count % BLOCKS] = first_batch(&planes, lanes, points);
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

    /// Notes the shares of a mixed block's pixels, and queues all but their first groups.
    #[cfg_attr(optimized, inline(always))]
    fn divide<S: Simd, const N: usize>(&mut self, block: usize, planes: &[I32<S>; N], first_share: F32<S>) {
        let mut empty = I32::splat(first_share.simd(), 0);
        for &plane in planes {
            empty -= plane >> 31;
        }
        self.shares[block] = Stored::new([first_share, F32::from_int(empty) * (1.0 / N as f32)]);
        if N == 4 {
            // Unrolled, the planes stay in registers.
            each!(sample in 1 2 3 => self.queue.push(block, planes, sample % N));
        } else {
            for sample in 1..N {
                self.queue.push(block, planes, sample);
            }
        }
    }

    /// Shades a run of queued groups, and adds them to their pixels.
    #[cfg_attr(optimized, inline(always))]
    fn add_queued<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        records: &Records,
        finish: &Finish,
        origin: [i32; 2],
        first: usize,
    ) {
        let count = (self.queue.count - first).min(RUN * LANES);
        let [groups, ids] = each!(k in 0 1 => {
            &[&self.queue.groups, &self.queue.ids][k][first..].as_chunks::<LANES>().0[..count.div_ceil(LANES)]
        });
        for (index, batch) in self.batches[..ids.len()].iter_mut().enumerate() {
            let lanes = Mask::from_bits(simd, (1 << (count - index * LANES).min(LANES)) - 1);
            let points =
                Groups::<S, N>(I32::load_array_ref(simd, &groups[index])).points(origin, finish.centroid);
            *batch = Batch::new(I32::load_array_ref(simd, &ids[index]), lanes, points);
        }
        finish.shaders.shade(simd.level(), records, &self.batches[..ids.len()], &mut self.queued);

        for (index, (color, groups)) in self.queued.iter_mut().zip(groups).enumerate() {
            let share = Groups::<S, N>(I32::load_array_ref(simd, groups)).share();
            each!(k in 0 1 2 => color.0[k] = (F32::load(simd, &color.0[k]).clamp(0.0, 1.0) * share).to_array());
            for (lane, &group) in groups.iter().enumerate().take(count - index * LANES) {
                let slot = usize::from(self.slots[group as usize / LANES % BLOCKS]) % BLOCKS;
                each!(k in 0 1 2 => self.sums[slot].0[k][group as usize % LANES] += color.0[k][lane]);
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
                pack([r, g, b]) | 255 << 24
            } else {
                let (scale, alpha) = (1.0 / a, (a.clamp(0.0, 1.0) * 255.0 + 0.5).truncate());
                (r, g, b) = (r * scale, g * scale, b * scale);
                alpha.simd_eq(0).select(background, pack([r, g, b]) | alpha << 24)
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

/// The batch of a mixed block. If no first sample shows a triangle, it shades any other for nothing.
#[cfg_attr(optimized, inline(always))]
fn first_batch<S: Simd, const N: usize>(planes: &[I32<S>; N], lanes: Mask<S>, points: [F32<S>; 2]) -> Batch {
    let mut ids = planes[0];
    if lanes.any() {
        return Batch::new(ids, lanes, points);
    }
    for &plane in planes {
        ids = max_int(ids, plane);
    }
    Batch::new(ids, Mask(ids.simd_ge(0)), points)
}

#[cfg_attr(optimized, inline(always))]
fn pack<S: Simd>([r, g, b]: [F32<S>; 3]) -> I32<S> {
    encode(r) | encode(g) << 8 | encode(b) << 16
}
