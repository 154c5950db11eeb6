//! Looping GIFs and APNGs, written a frame at a time.

use std::io::{self, Write};

use color_quant::NeuQuant;
use nearplane_render::Frame;

use super::Kind;

/// The palette's last entry is kept for the background, so that it is exact and does not flicker.
const BACKGROUND: u8 = 255;

/// About so many pixels are enough to learn a palette from.
const TRAINING_PIXELS: usize = 40_000;

/// Writes `count` frames, and fails if `frames` ends early.
pub(crate) fn write(
    out: &mut dyn Write,
    kind: Kind,
    size: [u32; 2],
    count: u32,
    fps: u32,
    frames: impl IntoIterator<Item = Frame>,
) -> io::Result<()> {
    let mut frames = frames.into_iter();
    let frames =
        (0..count).map(|_| frames.next().ok_or_else(|| io::Error::other("a frame could not be drawn")));
    if kind == Kind::Gif { gif(out, size, fps, frames) } else { apng(out, size, count, fps, frames) }
}

fn apng(
    out: &mut dyn Write,
    size: [u32; 2],
    count: u32,
    fps: u32,
    frames: impl Iterator<Item = io::Result<Frame>>,
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, size[0], size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_animated(count, 0)?;
    encoder.set_frame_delay(1, fps as u16)?;
    let mut writer = encoder.write_header()?;
    for frame in frames {
        writer.write_image_data(frame?.pixels().as_flattened())?;
    }
    Ok(writer.finish()?)
}

fn gif(
    out: &mut dyn Write,
    size: [u32; 2],
    fps: u32,
    frames: impl Iterator<Item = io::Result<Frame>>,
) -> io::Result<()> {
    let [width, height] = size.map(|side| side as u16);
    let mut encoder = gif::Encoder::new(out, width, height, &[]).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for (number, frame) in (0..).zip(frames) {
        let (indices, palette, transparent) = quantize(frame?.pixels());
        let mut frame = gif::Frame::from_palette_pixels(
            width,
            height,
            indices,
            palette,
            transparent.then_some(BACKGROUND),
        );
        // Delays are whole hundredths, so each makes up for the rounding of the one before.
        frame.delay = (100 * (number + 1) / fps - 100 * number / fps) as u16;
        frame.dispose = gif::DisposalMethod::Background;
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

/// Indices, their palette, and whether the background's entry is transparent.
fn quantize(pixels: &[[u8; 4]]) -> (Vec<u8>, Vec<u8>, bool) {
    let (corner, transparent) = (pixels[0], pixels.iter().any(|pixel| pixel[3] < 128));
    let is_background = |pixel: [u8; 4]| if transparent { pixel[3] < 128 } else { pixel == corner };
    let opaque = |[r, g, b, _]: [u8; 4]| [r, g, b, 255];

    let mut rest: Vec<[u8; 4]> =
        pixels.iter().copied().filter(|&pixel| !is_background(pixel)).map(opaque).collect();
    // A few pixels are shown again and again, or the palette would stay near its initial greys.
    rest.push(opaque(corner));
    let rest = rest.repeat(TRAINING_PIXELS.div_ceil(rest.len()));
    let learnt = NeuQuant::new(
        (rest.len() / TRAINING_PIXELS).clamp(1, 30) as i32,
        BACKGROUND.into(),
        rest.as_flattened(),
    );

    let index = |&pixel: &[u8; 4]| {
        if is_background(pixel) { BACKGROUND } else { learnt.index_of(&opaque(pixel)) as u8 }
    };
    let palette = learnt.color_map_rgb().into_iter().chain(corner.into_iter().take(3)).collect();
    (pixels.iter().map(index).collect(), palette, transparent)
}
