//! A texture's mip levels, packed for sampling.
//!
//! A texel is three 10-bit channels. sRGB colour is stored as the square root of linear light: that
//! keeps all 256 levels apart, and decodes with one multiplication rather than a table.
//!
//! All levels share one row length: the largest is on top and the others lie side by side below it.
//! Each has a one-texel border that repeats it, so the four texels around any point are adjacent.

use rayon::prelude::*;

/// The largest value of a channel.
pub(crate) const FULL: f32 = 1023.0;

/// Columns that each lower level takes beyond its share: two of border, and one for a level of
/// width one that halving would leave with none.
pub(crate) const GAP: usize = 3;

/// Where the levels lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Atlas {
    pub(crate) size: [usize; 2],
    pub(crate) levels: usize,
    pub(crate) stride: usize,
}

impl Atlas {
    pub(crate) fn new(size: [usize; 2]) -> Self {
        let levels = size[0].max(size[1]).ilog2() as usize + 1;
        Self { size, levels, stride: size[0] + GAP * levels }
    }

    fn level_size(&self, level: usize) -> [usize; 2] {
        self.size.map(|side| (side >> level).max(1))
    }

    /// The index of a level's first border texel.
    fn start(&self, level: usize) -> usize {
        let [width, height] = self.size;
        if level == 0 {
            0
        } else {
            (height + 2) * self.stride + width - (width >> (level - 1)) + GAP * (level - 1)
        }
    }

    /// Packs `source` and builds its levels. `squared` says that channels hold square roots.
    pub(crate) fn build(
        &self,
        source: &[[u8; 4]],
        squared: bool,
        pack: impl Fn([u8; 4]) -> u32 + Sync,
    ) -> Vec<u32> {
        let mut texels = vec![0; (self.size[1] + self.level_size(1)[1] + 4) * self.stride];
        self.fill(&mut texels, 0, |y, row| {
            row.iter_mut().zip(&source[y * self.size[0]..]).for_each(|(texel, &rgba)| *texel = pack(rgba));
        });
        for level in 1..self.levels {
            let smaller = self.halve(&texels, level, squared);
            self.fill(&mut texels, level, |y, row| {
                row.copy_from_slice(&smaller[y * row.len()..][..row.len()])
            });
        }
        texels
    }

    /// Has `write` fill each row of a level, and adds the border.
    fn fill(&self, texels: &mut [u32], level: usize, write: impl Fn(usize, &mut [u32]) + Sync) {
        let [width, height] = self.level_size(level);
        let rows = texels[self.start(level)..].par_chunks_mut(self.stride).take(height + 2);
        rows.enumerate().with_min_len(64).for_each(|(y, row)| {
            write((y + height - 1) % height, &mut row[1..=width]);
            (row[0], row[width + 1]) = (row[width], row[1]);
        });
    }

    /// A level as the box-filtered one before it, in linear light.
    fn halve(&self, texels: &[u32], level: usize, squared: bool) -> Vec<u32> {
        let ([from_width, from_height], [width, height]) =
            (self.level_size(level - 1), self.level_size(level));
        let source = &texels[self.start(level - 1) + self.stride + 1..];
        let columns: Vec<_> = (0..width).map(|x| taps(x, from_width)).collect();
        let mut smaller = vec![0; width * height];
        let scratch = || vec![0.0; from_width + 2];
        smaller.par_chunks_mut(width).enumerate().with_min_len(32).for_each_init(
            scratch,
            |sums, (y, row)| {
                for shift in [0, 10, 20] {
                    sums.fill(0.0);
                    for (k, weight) in taps(y, from_height).into_iter().enumerate().filter(|tap| tap.1 > 0.0)
                    {
                        for (sum, texel) in
                            sums.iter_mut().zip(&source[(2 * y + k) * self.stride..][..from_width])
                        {
                            let value = (texel >> shift & 1023) as i32 as f32;
                            *sum += weight * if squared { value * value } else { value };
                        }
                    }
                    for (x, (texel, weights)) in row.iter_mut().zip(&columns).enumerate() {
                        let three = &sums[2 * x..2 * x + 3];
                        let mean = three[0] * weights[0] + three[1] * weights[1] + three[2] * weights[2];
                        // Adding 2²³ leaves the rounded value in the low bits.
                        *texel |= ((if squared { mean.sqrt() } else { mean } + 8_388_608.0).to_bits() & 1023)
                            << shift;
                    }
                }
            },
        );
        smaller
    }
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
