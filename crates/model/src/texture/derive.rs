//! Tells what an image is from its texels, and makes the image that a material needs from it.

use glam::Vec3;
use rayon::prelude::*;

use crate::error::Result;
use crate::{Image, limits};

/// The depth of a height map from black to white, as a share of its width. MTL gives it no unit.
const RELIEF: f32 = 1.0 / 128.0;

pub(crate) fn has_alpha(image: &Image) -> bool {
    image.texels.iter().any(|texel| texel[3] < 255)
}

/// Whether alpha is all or nothing, but for soft edges: at most a tenth of it lies between.
pub(crate) fn is_cut_out(image: &Image) -> bool {
    let count =
        |range: std::ops::Range<u8>| image.texels.iter().filter(|texel| range.contains(&texel[3])).count();
    let (clear, partial) = (count(0..16), count(16..240));
    // Soft edges lie around holes. With few holes, the partial texels are a pane of glass.
    partial * 10 <= image.texels.len() && partial <= clear
}

/// Whether a bump map holds heights. Normals point out of the surface, so they average to blue.
pub(crate) fn is_height_map(image: &Image) -> bool {
    let mut sums = [0u64; 3];
    // Black is no normal, and fills the unused parts of baked maps.
    let texels = image.texels.iter().filter(|texel| texel[..3] != [0; 3]);
    let count = texels.inspect(|texel| (0..3).for_each(|k| sums[k] += u64::from(texel[k]))).count();
    let [r, g, b] = sums.map(|sum| sum / count.max(1) as u64);
    b < 160 || b < r.min(g) + 32
}

pub(crate) fn opaque(image: &Image) -> Result<Image> {
    with_alpha(image, |_| 255)
}

pub(crate) fn luminance_as_alpha(image: &Image) -> Result<Image> {
    with_alpha(image, luminance)
}

fn with_alpha(image: &Image, alpha: impl Fn(&[u8; 4]) -> u8 + Sync) -> Result<Image> {
    with_texels(image, |k| {
        let [r, g, b, _] = image.texels[k];
        [r, g, b, alpha(&image.texels[k])]
    })
}

/// The tangent-space normals of a repeating height map, by central differences.
pub(crate) fn normals_of_heights(image: &Image) -> Result<Image> {
    let (width, height) = (image.width as usize, image.height as usize);
    let at = |x: usize, y: usize| f32::from(luminance(&image.texels[y % height * width + x % width]));
    let steepness = RELIEF * width as f32 / (2.0 * 255.0);
    let normal = |k: usize| {
        let (x, y) = (k % width, k / width);
        let (rightward, upward) = (at(x + 1, y) - at(x + width - 1, y), at(x, y + height - 1) - at(x, y + 1));
        let normal = Vec3::new(-rightward * steepness, -upward * steepness, 1.0).normalize();
        let [r, g, b] = normal.to_array().map(|x| (x * 127.5 + 128.0) as u8);
        [r, g, b, 255]
    };
    with_texels(image, normal)
}

/// Rec. 709 weights, in 256ths.
fn luminance(&[r, g, b, _]: &[u8; 4]) -> u8 {
    ((54 * u32::from(r) + 183 * u32::from(g) + 19 * u32::from(b) + 128) >> 8) as u8
}

/// An image of the same size, whose texel number `k` is `texel(k)`.
fn with_texels(image: &Image, texel: impl Fn(usize) -> [u8; 4] + Send + Sync) -> Result<Image> {
    let mut texels = limits::room_for(image.texels.len())?;
    texels.par_extend((0..image.texels.len()).into_par_iter().map(texel));
    Ok(Image { name: image.name.clone(), width: image.width, height: image.height, texels })
}
