//! A frame in up to 256 colours, for GIF and sixel, one of which may be transparent.

use color_quant::NeuQuant;
use nearplane_render::Frame;
use rayon::prelude::*;

/// About so many pixels are enough to learn a palette from.
const TRAINING_PIXELS: usize = 40_000;

pub(crate) struct Indexed {
    pub(crate) indices: Vec<u8>,
    /// Red, green and blue of each entry.
    pub(crate) palette: Vec<u8>,
    pub(crate) transparent: Option<u8>,
}

/// The palette's `last` entry is kept for the background, so that it is exact and does not flicker.
pub(crate) fn quantize(frame: &Frame, last: u8) -> Indexed {
    let pixels = frame.pixels();
    let corner = pixels[0];
    let clearest = pixels.iter().copied().min_by_key(|pixel| pixel[3]).filter(|pixel| pixel[3] < 128);
    let is_background = |at: usize| match clearest {
        Some(backdrop) => pixels[at][3] < 128 || is_shadow(frame, at, backdrop),
        None => pixels[at] == corner,
    };
    let opaque = |[r, g, b, _]: [u8; 4]| [r, g, b, 255];

    let mut rest = Vec::with_capacity(pixels.len() + 1);
    rest.extend((0..pixels.len()).filter(|&at| !is_background(at)).map(|at| opaque(pixels[at])));
    rest.push(opaque(corner));
    // A few pixels are shown again and again, or the palette would stay near its initial greys.
    if rest.len() < TRAINING_PIXELS {
        rest = rest.repeat(TRAINING_PIXELS.div_ceil(rest.len()));
    }
    let step = (rest.len() / TRAINING_PIXELS).clamp(1, 30) as i32;
    let learnt = NeuQuant::new(step, last.into(), rest.as_flattened());
    drop(rest);

    let index = |at: usize| if is_background(at) { last } else { learnt.index_of(&opaque(pixels[at])) as u8 };
    let indices: Vec<u8> = (0..pixels.len()).into_par_iter().with_min_len(1 << 16).map(index).collect();
    let palette: Vec<u8> = learnt.color_map_rgb().into_iter().chain(corner.into_iter().take(3)).collect();
    Indexed { indices, palette, transparent: clearest.map(|_| last) }
}

/// Whether a pixel is translucent and only darkens the backdrop. Made opaque, it would be a black blot.
///
/// A shadow fades out gradually. A black line's edge lies next to the bare backdrop, and is kept.
fn is_shadow(frame: &Frame, at: usize, backdrop: [u8; 4]) -> bool {
    let (pixels, width) = (frame.pixels(), frame.size()[0] as usize);
    // Squaring is near enough to linear light.
    let light = |pixel: [u8; 4], k: usize| u32::from(pixel[k]).pow(2) * u32::from(pixel[3]);
    let x = at % width;
    let (left, right) = (at - usize::from(x > 0), at + usize::from(x + 1 < width));
    let beside = [left, right, at.wrapping_sub(width), at + width];
    pixels[at][3] < 255
        && (0..3).all(|k| light(pixels[at], k) <= light(backdrop, k))
        && beside.iter().filter_map(|&at| pixels.get(at)).all(|pixel| pixel[3] > backdrop[3])
}
