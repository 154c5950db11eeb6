//! PNG, JPEG, GIF, BMP, TGA and WebP.

use image::{ImageDecoder, ImageFormat, ImageReader};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::opened::{Opened, Stream, blank, damaged, narrow, widen};
use crate::error::Result;
use crate::limits;

/// Read directly, as `image` insists on checksums, which other programs ignore.
pub(super) fn png(stream: Stream<'_>) -> Result<Opened<'_>> {
    let mut decoder = png::Decoder::new(stream);
    decoder.ignore_checksums(true);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    Ok(Opened::new(reader.info().size().into(), move |count| {
        let (color, depth) = reader.output_color_type();
        let (channels, deep) = (color.samples(), depth == png::BitDepth::Sixteen);
        let samples = channels * count;
        let mut texels = blank(count.max(if deep { samples.div_ceil(2) } else { 0 }))?;
        let bytes = texels.as_flattened_mut();
        reader.next_frame(bytes).map_err(damaged)?;
        if deep {
            (0..samples)
                .for_each(|k| bytes[k] = narrow(u16::from_be_bytes([bytes[2 * k], bytes[2 * k + 1]])));
        }
        texels.truncate(count);
        texels.shrink_to_fit();
        Ok(spread(texels, channels))
    }))
}

/// zune-jpeg's SIMD paths round in their own ways, and `image` cannot turn them off.
pub(super) fn jpeg_options() -> DecoderOptions {
    DecoderOptions::default()
        .set_use_unsafe(false)
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
}

pub(super) fn jpeg(stream: Stream<'_>) -> Result<Opened<'_>> {
    let options = jpeg_options().jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(stream, options);
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().unwrap_or_default();
    Ok(Opened::new([info.width, info.height].map(u32::from), move |count| {
        let mut texels = blank(count)?;
        // One that comes in several scans is held whole as coefficients, and the decoder aborts without room.
        limits::room_for::<i16>(count * usize::from(info.components))?;
        decoder.decode_into(&mut texels.as_flattened_mut()[..3 * count]).map_err(damaged)?;
        Ok(spread(texels, 3))
    }))
}

/// Its first frame, on a clear canvas.
pub(super) fn gif(stream: Stream<'_>) -> Result<Opened<'_>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.set_memory_limit(gif::MemoryLimit::Unlimited);
    options.allow_unknown_blocks(true);
    let mut decoder = options.read_info(stream).map_err(damaged)?;
    let screen = [decoder.width(), decoder.height()].map(usize::from);
    let frame = decoder.next_frame_info().map_err(damaged)?.ok_or_else(|| damaged("it has no frame"))?;
    let [left, top, width, height] = [frame.left, frame.top, frame.width, frame.height].map(usize::from);
    let size = [screen[0].max(left + width), screen[1].max(top + height)];
    Ok(Opened::new(size.map(|side| side as u32), move |count| {
        let mut frame = blank(width * height)?;
        limits::room_for::<u8>(frame.len())?;
        decoder.read_into_buffer(frame.as_flattened_mut()).map_err(damaged)?;
        if frame.len() == count {
            return Ok(frame);
        }
        let mut texels = blank(count)?;
        for (row, part) in texels.chunks_mut(size[0]).skip(top).zip(frame.chunks(width.max(1))) {
            row[left..left + width].copy_from_slice(part);
        }
        Ok(texels)
    }))
}

pub(super) fn other(stream: Stream<'_>, format: ImageFormat) -> Result<Opened<'_>> {
    let mut reader = ImageReader::with_format(stream, format);
    let mut allowed = image::Limits::default();
    allowed.max_alloc = Some(4 * limits::IMAGE_SIDE * limits::IMAGE_SIDE);
    reader.limits(allowed);
    let decoder = reader.into_decoder().map_err(damaged)?;
    Ok(Opened::new(decoder.dimensions().into(), move |count| {
        let (mut texels, channels) = (blank(count)?, usize::from(decoder.color_type().channel_count()));
        // These decoders may work in a buffer of their own, and abort without room for it.
        limits::room_for::<u8>(count * if format == ImageFormat::WebP { 6 } else { 2 })?;
        decoder.read_image(&mut texels.as_flattened_mut()[..channels * count]).map_err(damaged)?;
        Ok(spread(texels, channels))
    }))
}

/// Widens the pixels that are packed at the front. Going backward needs no second buffer.
fn spread(mut texels: Vec<[u8; 4]>, channels: usize) -> Vec<[u8; 4]> {
    fn from<const N: usize>(texels: &mut [[u8; 4]]) {
        for k in (0..texels.len()).rev() {
            texels[k] = widen(&texels.as_flattened().as_chunks::<N>().0[k]);
        }
    }
    match channels {
        1 => from::<1>(&mut texels),
        2 => from::<2>(&mut texels),
        3 => from::<3>(&mut texels),
        _ => {}
    }
    texels
}
