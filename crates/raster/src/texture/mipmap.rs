//! A texture's mip levels, packed for sampling.
//!
//! A texel is three 10-bit channels. sRGB colour is stored as the square root of linear light: that
//! keeps all 256 levels apart, and decodes with one multiplication rather than a table.
//!
//! The levels make one picture: the largest is on top and the others lie side by side below it.
//! Each has a one-texel border that repeats it. That picture is stored in narrow upright strips that
//! overlap by a column, so the four texels around any point are in one or two cache lines, and a
//! tile's texels in few pages.

use rayon::prelude::*;

use crate::error::Error;
use crate::lanes::level::Simd;
use crate::lanes::vector::F32;

/// The largest value of a channel.
pub(crate) const FULL: f32 = 1023.0;

/// Columns that each lower level takes beyond its share: two of border, and one for a level of
/// width one that halving would leave with none.
const GAP: usize = 3;

/// Texels in a row of a strip, and the columns from one strip to the next.
pub(crate) const STRIP: usize = 8;
pub(crate) const PITCH: usize = STRIP - 1;

/// The words that are loaded for the four texels around a point.
pub(crate) const REACH: usize = STRIP + 4;

/// Strips that are filled together, so that the source is read in runs.
const STRIPS_IN_TASK: usize = 16;

/// Where the levels lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Atlas {
    pub(crate) size: [usize; 2],
    levels: usize,
    /// Texels in a strip.
    pub(crate) strip_length: usize,
    /// The size and the last level again, as the sampler needs them.
    pub(crate) extent: [f32; 2],
    pub(crate) last_level: f32,
}

impl Atlas {
    pub(crate) fn new(size: [usize; 2]) -> Self {
        let levels = size[0].max(size[1]).ilog2() as usize + 1;
        let strip_length = (size[1] + (size[1] / 2).max(1) + 4) * STRIP;
        Self {
            size,
            levels,
            strip_length,
            extent: size.map(|side| side as f32),
            last_level: (levels - 1) as f32,
        }
    }

    fn level_size(&self, level: usize) -> [usize; 2] {
        self.size.map(|side| (side >> level).max(1))
    }

    /// The column and row of a level's first border texel.
    fn start(&self, level: usize) -> [usize; 2] {
        let [width, height] = self.size;
        if level == 0 { [0, 0] } else { [width - (width >> (level - 1)) + GAP * (level - 1), height + 2] }
    }

    /// The size and the start of each lane's level, and of the next. After the last level comes room
    /// for another, which is read with no weight.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn places<S: Simd>(&self, level: F32<S>) -> [[[F32<S>; 2]; 2]; 2] {
        let [width, height] = self.extent;
        let shrink = F32::from_bits((-level.truncate() + 127) << 23);
        let exact = [shrink * width, shrink * height];
        let [fine, coarse] =
            each!(step in 0 1 => each!(k in 0 1 => (exact[k] * [1.0, 0.5][step]).floor().max(1.0)));
        let (column, row, below) = (level * GAP as f32 + width, level.splat(height + 2.0), level.gt(0.0));
        let start =
            [below.select(column - (exact[0] * 2.0).floor() - GAP as f32, 0.0), below.select(row, 0.0)];
        [[fine, start], [coarse, [column - exact[0].floor(), row]]]
    }

    /// Packs `source` and builds its levels. `squared` says that channels hold square roots.
    pub(crate) fn build(
        &self,
        source: &[[u8; 4]],
        squared: bool,
        pack: impl Fn([u8; 4]) -> u32 + Sync,
    ) -> Result<Vec<u32>, Error> {
        let mut texels =
            self.zeros((self.size[0] + GAP * self.levels).div_ceil(PITCH) * self.strip_length + REACH)?;
        self.fill(&mut texels, 0, source, &pack);
        let mut smaller = Vec::new();
        for level in 1..self.levels {
            smaller = match level {
                1 => self.halve(level, squared, source, &pack)?,
                _ => self.halve(level, squared, &smaller, &|texel| texel)?,
            };
            self.fill(&mut texels, level, &smaller, &|texel| texel);
        }
        Ok(texels)
    }

    fn zeros(&self, count: usize) -> Result<Vec<u32>, Error> {
        bytemuck::try_zeroed_vec(count).map_err(|()| Error::Memory(self.size[0] as u32, self.size[1] as u32))
    }

    /// Writes a level and its border into the strips that it crosses.
    fn fill<T: Copy + Sync>(
        &self,
        texels: &mut [u32],
        level: usize,
        source: &[T],
        pack: &(impl Fn(T) -> u32 + Sync),
    ) {
        let ([width, height], [left, top]) = (self.level_size(level), self.start(level));
        let first = left / PITCH;
        let crossed =
            &mut texels[first * self.strip_length..((left + width) / PITCH + 1) * self.strip_length];
        crossed.par_chunks_mut(STRIPS_IN_TASK * self.strip_length).enumerate().for_each(|(task, strips)| {
            for y in 0..height + 2 {
                let row = &source[(y + height - 1) % height * width..][..width];
                for (strip, texels) in
                    (first + task * STRIPS_IN_TASK..).zip(strips.chunks_exact_mut(self.strip_length))
                {
                    let (column, texels) = (strip * PITCH, &mut texels[(top + y) * STRIP..][..STRIP]);
                    if let Some(inner) = column.checked_sub(left + 1).and_then(|x| row.get(x..x + STRIP)) {
                        texels.iter_mut().zip(inner).for_each(|(texel, &value)| *texel = pack(value));
                        continue;
                    }
                    for (column, texel) in
                        (column..).zip(texels).filter(|(column, _)| (left..left + width + 2).contains(column))
                    {
                        *texel = pack(row[(column - left + width - 1) % width]);
                    }
                }
            }
        });
    }

    /// A level as the box-filtered one before it, in linear light.
    fn halve<T: Copy + Sync>(
        &self,
        level: usize,
        squared: bool,
        source: &[T],
        pack: &(impl Fn(T) -> u32 + Sync),
    ) -> Result<Vec<u32>, Error> {
        let ([from_width, from_height], [width, height]) =
            (self.level_size(level - 1), self.level_size(level));
        let mut smaller = self.zeros(width * height)?;
        if (from_width, from_height) == (2 * width, 2 * height) {
            let rows = smaller.par_chunks_mut(width).zip(source.par_chunks(2 * from_width)).with_min_len(32);
            rows.for_each_init(Vec::new, |packed, (row, above)| {
                packed.clear();
                packed.extend(above.iter().map(|&value| pack(value)));
                if squared { quarter::<true>(packed, row) } else { quarter::<false>(packed, row) }
            });
            return Ok(smaller);
        }
        let columns: Vec<_> = (0..width).map(|x| taps(x, from_width)).collect();
        let scratch = || (Vec::new(), [(); 3].map(|()| vec![0.0; from_width + 3]));
        smaller.par_chunks_mut(width).enumerate().with_min_len(32).for_each_init(
            scratch,
            |(packed, sums), (y, row)| {
                sums.iter_mut().for_each(|sums| sums.fill(0.0));
                for (k, weight) in taps(y, from_height).into_iter().enumerate().filter(|tap| tap.1 > 0.0) {
                    packed.clear();
                    packed.extend(
                        source[(2 * y + k) * from_width..][..from_width].iter().map(|&value| pack(value)),
                    );
                    for (sums, shift) in sums.iter_mut().zip([0, 10, 20]) {
                        for (sum, texel) in sums.iter_mut().zip(&*packed) {
                            *sum += weight * light(texel >> shift, squared);
                        }
                    }
                }
                for (sums, shift) in sums.iter().zip([0, 10, 20]) {
                    let (pairs, _) = sums.as_chunks::<2>();
                    for ((texel, weights), (pair, next)) in
                        row.iter_mut().zip(&columns).zip(pairs.iter().zip(&pairs[1..]))
                    {
                        let mean = pair[0] * weights[0] + pair[1] * weights[1] + next[0] * weights[2];
                        *texel |= stored(mean, squared) << shift;
                    }
                }
            },
        );
        Ok(smaller)
    }
}

/// The mean of each four texels in two rows. Most levels are even, and need no weights.
fn quarter<const SQUARED: bool>(rows: &[u32], means: &mut [u32]) {
    let (upper, lower) = rows.as_chunks::<2>().0.split_at(means.len());
    for (mean, (&[a, b], &[c, d])) in means.iter_mut().zip(upper.iter().zip(lower)) {
        let [red, green, blue] = each!(shift in 0 10 20 => {
            let of = |texel: u32| light(texel >> shift, SQUARED);
            stored((of(a) + of(b) + of(c) + of(d)) * 0.25, SQUARED) << shift
        });
        *mean = red | green | blue;
    }
}

/// The channel in the low bits, in linear light.
#[inline]
fn light(bits: u32, squared: bool) -> f32 {
    let value = (bits & 1023) as i32 as f32;
    if squared { value * value } else { value }
}

/// The way back. Adding 2²³ leaves the rounded value in the low bits.
#[inline]
fn stored(light: f32, squared: bool) -> u32 {
    (if squared { light.sqrt() } else { light } + 8_388_608.0).to_bits() & 1023
}

/// The shares of texels `2 index` to `2 index + 2` in a texel of the next level.
fn taps(index: usize, count: usize) -> [f32; 3] {
    let half = count / 2;
    match count {
        1 => [1.0, 0.0, 0.0],
        _ if count.is_multiple_of(2) => [0.5, 0.5, 0.0],
        _ => [half - index, half, index + 1].map(|share| share as f32 / count as f32),
    }
}
