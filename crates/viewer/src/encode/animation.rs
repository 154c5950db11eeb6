//! Looping GIFs and APNGs, written a frame at a time.

use std::borrow::Borrow;
use std::io::{self, Write};

use nearplane_render::Frame;

use super::palette::{Indexed, quantize};
use super::room::ensure_room;

pub(super) fn apng(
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
        let frame = frame?;
        ensure_room(&frame, 4)?;
        writer.write_image_data(frame.pixels().as_flattened())?;
    }
    Ok(writer.finish()?)
}

pub(super) fn gif(
    out: &mut dyn Write,
    size: [u32; 2],
    fps: u32,
    frames: impl Iterator<Item = io::Result<impl Borrow<Frame>>>,
) -> io::Result<()> {
    let [width, height] = size.map(|side| side as u16);
    let mut encoder = gif::Encoder::new(out, width, height, &[]).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for (number, frame) in (0..).zip(frames) {
        let frame = frame?;
        ensure_room(frame.borrow(), 5)?;
        let Indexed { indices, palette, transparent } = quantize(frame.borrow(), u8::MAX);
        let mut frame = gif::Frame::from_palette_pixels(width, height, indices, palette, transparent);
        // Delays are whole hundredths, so each makes up for the rounding of the one before.
        frame.delay = (100 * (number + 1) / fps - 100 * number / fps) as u16;
        frame.dispose = gif::DisposalMethod::Background;
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}
