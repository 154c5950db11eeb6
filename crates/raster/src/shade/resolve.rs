//! From a tile's samples to its pixels: shading once for each triangle in a pixel, and summing.
//!
//! A block's first samples are shaded where they lie. The other triangles in its pixels are few
//! and scattered, so they wait in a queue until they fill the lanes.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::samples::Pattern;
use crate::geometry::screen::{BLOCK, Rect, TILE};
use crate::lanes::gather::prefetch;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand, SetBits, Stored};
use crate::shade::batch::{Shaders, shade_each_draw};
use crate::texture::srgb::encode;
use crate::visibility::depth::{EMPTY, Layout, Order, by_sample};
use crate::visibility::layers::MOST_LAYERS;
use crate::visibility::tile::Tile;

type Rgba<S> = [F32<S>; 4];

const SIDE: usize = TILE as usize;

/// Blocks in a row of a tile.
const ACROSS: usize = (TILE / BLOCK) as usize;

/// The rows of pixels that are shaded before they are encoded, and their blocks.
const STRIP: usize = 8;
const WAITING: usize = STRIP / BLOCK as usize * ACROSS;

/// Below this, what shines through the layers so far cannot change a pixel.
const OPAQUE: f32 = 1.0 / 8192.0;

/// The colours of one strip of a tile.
pub(crate) struct Colors {
    pixels: [[[u8; 4]; SIDE]; STRIP],
    /// Premultiplied linear RGBA of the blocks that wait to be encoded.
    sums: [Stored<4>; WAITING],
}

impl Default for Colors {
    fn default() -> Self {
        Self { pixels: [[[0; 4]; SIDE]; STRIP], sums: [Stored([[0.0; LANES]; 4]); WAITING] }
    }
}

/// What is the same for all the tiles of a pass.
pub(crate) struct Backdrop {
    pub(crate) encoded: [u8; 4],
    /// Premultiplied.
    pub(crate) linear: [f32; 4],
    pub(crate) centroid: bool,
}

/// Fragments that wait to be shaded.
#[derive(Default)]
struct Queue {
    count: usize,
    ids: [i32; 2 * LANES],
    /// `16 * block + lane`.
    pixels: [i32; 2 * LANES],
    /// x, y, and the share of the pixel.
    places: [[f32; 2 * LANES]; 3],
}

/// The samples of each pixel that show one triangle.
struct Group<S: Simd> {
    /// The pixels where no earlier sample shows it.
    lanes: Mask<S>,
    /// The fraction of the pixel's samples.
    share: F32<S>,
    /// Where to shade it.
    point: [F32<S>; 2],
}

/// Resolves a tile with `N` samples in a pixel.
struct Resolver<'a, S: Simd, const N: usize> {
    simd: S,
    tile: &'a mut Tile,
    colors: &'a mut Colors,
    shaders: &'a dyn Shaders,
    backdrop: &'a Backdrop,
    queue: Queue,
}

pub(crate) fn resolve<S: Simd>(
    simd: S,
    tile: &mut Tile,
    colors: &mut Colors,
    shaders: &dyn Shaders,
    backdrop: &Backdrop,
    rows: &mut [&mut [[u8; 4]]],
) {
    let queue = Queue::default();
    match tile.pattern.positions.len() {
        1 => Resolver::<S, 1> { simd, tile, colors, shaders, backdrop, queue }.run(simd, rows),
        4 => Resolver::<S, 4> { simd, tile, colors, shaders, backdrop, queue }.run(simd, rows),
        _ => Resolver::<S, 16> { simd, tile, colors, shaders, backdrop, queue }.run(simd, rows),
    }
}

impl<S: Simd, const N: usize> Resolver<'_, S, N> {
    const LAYOUT: Layout = Layout::new(Pattern::of(N));

    /// Shades a few rows of blocks, then encodes them. Apart, each step's long chain of dependent
    /// instructions overlaps with the next block's.
    #[simd]
    fn run(&mut self, simd: S, rows: &mut [&mut [[u8; 4]]]) {
        let [across, down] = self.tile.size.map(|pixels| (pixels as usize).div_ceil(BLOCK as usize));
        for (top, rows) in (0..down).step_by(WAITING / ACROSS).zip(rows.chunks_mut(STRIP)) {
            rows.iter().for_each(|row| prefetch(simd, row));
            let mut waiting = 0;
            for row in top..down.min(top + WAITING / ACROSS) {
                for block in row * ACROSS..row * ACROSS + across {
                    if self.sum(simd, block) {
                        waiting |= 1 << (block % WAITING);
                    } else {
                        self.store(block, I32::splat(simd, i32::from_le_bytes(self.backdrop.encoded)));
                    }
                }
            }
            self.flush(simd);
            for slot in SetBits(waiting) {
                self.finish(slot, self.colors.sums[slot].load(simd));
            }
            for (row, source) in rows.iter_mut().zip(&self.colors.pixels) {
                match row.first_chunk_mut() {
                    Some(whole) => *whole = *source,
                    None => row.copy_from_slice(&source[..row.len()]),
                }
            }
        }
    }

    /// Works out a block's sums, but for what it adds to the queue. False if it is all background.
    #[cfg_attr(optimized, inline(always))]
    fn sum(&mut self, simd: S, block: usize) -> bool {
        let (depth, layers) = (&self.tile.depth, &self.tile.layers);
        if depth.open >> (block / (2 * ACROSS) * 8 + block % ACROSS / 2) & 1 == 0 {
            return false;
        }
        let (first, _) = Self::LAYOUT.cells(Rect::square(corner(block), BLOCK));
        if !layers.is_empty() && (0..N).any(|k| layers.covers(Self::LAYOUT.in_block(first, k))) {
            self.blended(simd, block, first);
            return true;
        }

        // Inside a large triangle, or on the background, all samples agree.
        let cell = |k: usize| &depth.cells[Self::LAYOUT.in_block(first, k)].ids;
        let (id, mut different) = (cell(0)[0], I32::splat(simd, 0));
        for k in 0..N {
            different |= I32::load_array_ref(simd, cell(k)) ^ id;
        }
        if different.simd_eq(0).all_true() {
            if id != EMPTY {
                let (line, points) = (self.tile.records.get(id), Stored::new(self.centres(block)));
                let sum = &mut self.colors.sums[block % WAITING];
                self.shaders.one(simd.level(), line, &points, sum);
                sum.0[3] = [1.0; LANES];
            }
            return id != EMPTY;
        }

        let planes: [I32<S>; N] = by_sample(simd, cell);
        let mut empty = 0.0.lanes(simd);
        for plane in planes {
            empty = empty + Mask(plane.simd_eq(EMPTY)).select(1.0 / N as f32, 0.0);
        }
        let mut sum = each!(k in 0 1 2 3 => empty * self.backdrop.linear[k]);
        sum[3] = sum[3] + (1.0 - empty);

        let group = self.group(block, &planes, 0);
        if group.lanes.any() {
            let color = self.shade(planes[0], &group);
            for k in 0..3 {
                sum[k] = sum[k] + group.lanes.select(color[k] * group.share, 0.0);
            }
        }
        self.colors.sums[block % WAITING] = Stored::new(sum);
        if N == 4 {
            // Unrolled, the planes stay in registers.
            each!(sample in 1 2 3 => self.enqueue(block, &planes, sample % N));
        } else {
            for sample in 1..N {
                self.enqueue(block, &planes, sample);
            }
        }
        true
    }

    /// Composites front to back, with what each sample still lets through.
    #[simd]
    #[inline(never)]
    fn blended(&mut self, simd: S, block: usize, first: usize) {
        let layout = Self::LAYOUT;
        let (mut through, mut sum) = ([1.0.lanes(simd); N], [0.0.lanes(simd); 4]);
        for layer in 0..=MOST_LAYERS {
            let last =
                layer == MOST_LAYERS || !(0..N).any(|k| self.tile.layers.covers(layout.in_block(first, k)));
            let mut cells = [[EMPTY; LANES]; N];
            for (k, ids) in cells.iter_mut().enumerate() {
                let (cell, tile) = (layout.in_block(first, k), &mut *self.tile);
                *ids = if last {
                    tile.depth.cells[cell].ids
                } else {
                    tile.layers.peel(simd, cell, Order { records: &tile.records, shaders: self.shaders })
                };
            }
            let planes: [I32<S>; N] = by_sample(simd, |k| &cells[k]);
            for sample in 0..N {
                let group = self.group(block, &planes, sample);
                if !group.lanes.any() {
                    continue;
                }
                let color = self.shade(planes[sample], &group);
                let (alpha, mut weight) = (if last { 1.0.lanes(simd) } else { color[3] }, 0.0.lanes(simd));
                for other in sample..N {
                    let same = group.lanes & Mask(planes[other].simd_eq(planes[sample]));
                    let stopped = (same & through[other].gt(OPAQUE)).select(through[other] * alpha, 0.0);
                    (weight, through[other]) = (weight + stopped, through[other] - stopped);
                }
                weight = weight * (1.0 / N as f32);
                sum = [
                    sum[0] + color[0] * weight,
                    sum[1] + color[1] * weight,
                    sum[2] + color[2] * weight,
                    sum[3] + weight,
                ];
            }
            let mut most = through[0];
            for left in through {
                most = most.max(left);
            }
            if last || !most.gt(OPAQUE).any() {
                break;
            }
        }
        let left = 1.0 - sum[3];
        self.colors.sums[block % WAITING] =
            Stored::new(each!(k in 0 1 2 3 => sum[k] + left * self.backdrop.linear[k]));
    }

    /// The pixel centres of a block.
    #[cfg_attr(optimized, inline(always))]
    fn centres(&self, block: usize) -> [F32<S>; 2] {
        const OFFSETS: [[f32; LANES]; 2] = [
            each!(k in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => (k % 4) as f32 + 0.5),
            each!(k in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => (k / 4) as f32 + 0.5),
        ];
        each!(k in 0 1 => F32::load(self.simd, &OFFSETS[k]) + (self.tile.origin[k] + corner(block)[k]) as f32)
    }

    /// Gathers the samples that show the same triangle as `sample` does.
    #[cfg_attr(optimized, inline(always))]
    fn group(&self, block: usize, planes: &[I32<S>; N], sample: usize) -> Group<S> {
        let ids = planes[sample];
        let mut lanes = ids.simd_ne(EMPTY);

        // The count and the sums of x and y share an integer, ten bits each.
        let term = |sample: usize| {
            let [x, y] = Pattern::of(N).positions[sample];
            1 | x << 10 | y << 20
        };
        let mut totals = I32::splat(self.simd, term(sample));
        for (other, plane) in planes.iter().enumerate() {
            if other < sample {
                lanes &= ids.simd_ne(*plane);
            } else if other > sample {
                totals = ids.simd_eq(*plane).select(totals + term(other), totals);
            }
        }
        let (count, mut point) = (F32::from_int(totals & 1023), self.centres(block));
        if N > 1 && self.backdrop.centroid {
            let (scale, partial) = ((1.0 / 16.0) / count, count.lt(N as f32));
            point = each!(k in 0 1 => {
                let mean = F32::from_int((totals >> (10 + 10 * k as u32)) & 1023) * scale;
                partial.select(point[k] + (mean - 0.5), point[k])
            });
        }
        Group { lanes: Mask(lanes), share: count * (1.0 / N as f32), point }
    }

    /// Shades the lanes of a group, which must have one.
    #[cfg_attr(optimized, inline(always))]
    fn shade(&mut self, ids: I32<S>, group: &Group<S>) -> Rgba<S> {
        let (simd, records, points) = (self.simd, &self.tile.records, Stored::new(group.point));
        let id = ids[group.lanes.bits().trailing_zeros() as usize % LANES];
        let ids = group.lanes.0.select(ids, I32::splat(simd, id));
        let color = if ids.simd_eq(id).all_true() {
            let mut color = Stored([[0.0; LANES]; 4]);
            self.shaders.one(simd.level(), records.get(id), &points, &mut color);
            color.load(simd)
        } else {
            shade_each_draw(simd, self.shaders, records, &ids, &points)
        };
        each!(k in 0 1 2 3 => color[k].clamp(0.0, 1.0))
    }

    #[cfg_attr(optimized, inline(always))]
    fn enqueue(&mut self, block: usize, planes: &[I32<S>; N], sample: usize) {
        let (ids, group) = (planes[sample], self.group(block, planes, sample));
        let (queue, lanes) = (&mut self.queue, group.lanes.0);
        let slots = queue.count % LANES..queue.count % LANES + LANES;
        let pixels = I32::from_fn(self.simd, |lane| lane as i32) + (block * LANES) as i32;
        ids.compress(lanes).store_slice(&mut queue.ids[slots.clone()]);
        pixels.compress(lanes).store_slice(&mut queue.pixels[slots.clone()]);
        each!(k in 0 1 2 => {
            [group.point[0], group.point[1], group.share][k].0.compress(lanes).store_slice(&mut queue.places[k][slots.clone()])
        });
        queue.count += group.lanes.bits().count_ones() as usize;
        if queue.count >= LANES {
            self.flush(self.simd);
        }
    }

    /// Shades up to sixteen waiting fragments, and adds them to their pixels.
    #[simd]
    #[inline(never)]
    fn flush(&mut self, simd: S) {
        let count = self.queue.count.min(LANES);
        if count == 0 {
            return;
        }
        let [x, y, share] = each!(k in 0 1 2 => F32::load(simd, &self.queue.places[k].as_chunks().0[0]));
        let group = Group { lanes: Mask::from_bits(simd, (1 << count) - 1), share, point: [x, y] };
        let color = self.shade(I32::from_slice(simd, &self.queue.ids[..LANES]), &group);
        let color = each!(k in 0 1 2 => (color[k] * share).to_array());
        for (lane, &pixel) in self.queue.pixels[..count].iter().enumerate() {
            let sums = &mut self.colors.sums[pixel as usize / LANES % WAITING].0;
            each!(k in 0 1 2 => sums[k][pixel as usize % LANES] += color[k][lane]);
        }
        let queue = &mut self.queue;
        queue.count -= count;
        queue.ids.copy_within(LANES.., 0);
        queue.pixels.copy_within(LANES.., 0);
        queue.places.iter_mut().for_each(|values| values.copy_within(LANES.., 0));
    }

    /// Encodes premultiplied sums as sRGB with straight alpha.
    #[cfg_attr(optimized, inline(always))]
    fn finish(&mut self, block: usize, [r, g, b, a]: Rgba<S>) {
        let packed = if self.backdrop.encoded[3] == 255 {
            pack([r, g, b], I32::splat(self.simd, 255))
        } else {
            let (scale, alpha) = (1.0 / a, (a.clamp(0.0, 1.0) * 255.0 + 0.5).truncate());
            let background = I32::splat(self.simd, i32::from_le_bytes(self.backdrop.encoded));
            alpha.simd_eq(0).select(background, pack([r * scale, g * scale, b * scale], alpha))
        };
        self.store(block, packed);
    }

    #[cfg_attr(optimized, inline(always))]
    fn store(&mut self, block: usize, packed: I32<S>) {
        let ([x, y], packed) = (corner(block % WAITING).map(|pixel| pixel as usize), packed.to_array());
        each!(row in 0 1 2 3 => {
            let four = each!(k in 0 1 2 3 => packed[4 * row + k].to_le_bytes());
            self.colors.pixels[y + row][x..x + 4].copy_from_slice(&four);
        });
    }
}

/// A block's first pixel in its tile.
#[cfg_attr(optimized, inline(always))]
fn corner(block: usize) -> [i32; 2] {
    [(block % ACROSS) as i32 * BLOCK, (block / ACROSS) as i32 * BLOCK]
}

#[cfg_attr(optimized, inline(always))]
fn pack<S: Simd>([r, g, b]: [F32<S>; 3], alpha: I32<S>) -> I32<S> {
    encode(r) | encode(g) << 8 | encode(b) << 16 | alpha << 24
}
