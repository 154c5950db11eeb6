//! Makes one image of two that lie alike on a surface.

use rayon::prelude::*;

use crate::error::Result;
use crate::{Image, limits};

/// Texels that may be made for each that a model has, and beyond those. Many materials may each ask
/// for their own mix of the same large images.
const MADE_FOR_EACH: usize = 4;
const SPARE: usize = 1 << 24;

/// Keeps what is made in step with the model's own images.
pub(crate) struct Combiner {
    left: usize,
}

impl Combiner {
    pub(crate) fn new(images: &[Image]) -> Self {
        Self { left: MADE_FOR_EACH * images.iter().map(|image| image.texels.len()).sum::<usize>() + SPARE }
    }

    /// Adds an image as fine as the finer of `two`, with `mix` of their texels, and returns its index.
    pub(crate) fn add(
        &mut self,
        images: &mut Vec<Image>,
        two: [usize; 2],
        mix: &(dyn Fn([[u8; 4]; 2]) -> [u8; 4] + Sync),
    ) -> Result<usize> {
        let two = two.map(|index| &images[index]);
        let (width, height) = (two[0].width.max(two[1].width), two[0].height.max(two[1].height));
        let count = width as usize * height as usize;
        limits::check(count as u64, self.left as u64, "more texels in images made from the model's")?;
        self.left -= count;
        let mut texels = limits::filled(count, [0; 4])?;
        texels.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
            for (x, texel) in row.iter_mut().enumerate() {
                *texel = mix(two.map(|image| stretched(image, [x, y], [width, height])));
            }
        });
        images.push(Image { name: two[0].name.clone(), width, height, texels });
        Ok(images.len() - 1)
    }
}

/// The texel at `place` of an image that is stretched smoothly to `size`.
fn stretched(image: &Image, place: [usize; 2], size: [u32; 2]) -> [u8; 4] {
    let at = |x: usize, y: usize| image.texels[y * image.width as usize + x];
    let own = [image.width, image.height];
    if own == size {
        return at(place[0], place[1]);
    }
    let [(left, right, s), (top, bottom, t)] = [0, 1].map(|k| {
        let center = ((place[k] as f32 + 0.5) * own[k] as f32 / size[k] as f32 - 0.5).max(0.0);
        let first = (center as usize).min(own[k] as usize - 1);
        (first, (first + 1).min(own[k] as usize - 1), center - first as f32)
    });
    let corners = [at(left, top), at(right, top), at(left, bottom), at(right, bottom)];
    std::array::from_fn(|k| {
        let [a, b, c, d] = corners.map(|texel| f32::from(texel[k]));
        let (upper, lower) = (a + (b - a) * s, c + (d - c) * s);
        (upper + (lower - upper) * t + 0.5) as u8
    })
}

/// An image's mean texel.
pub(crate) fn mean(image: &Image) -> [u8; 4] {
    let mut sums = [0u64; 4];
    image.texels.iter().for_each(|texel| (0..4).for_each(|k| sums[k] += u64::from(texel[k])));
    let count = image.texels.len() as u64;
    sums.map(|sum| ((sum + count / 2) / count) as u8)
}
