//! TIFF. The `tiff` crate unpacks the samples, and this makes colours of them.

use std::io::Cursor;

use tiff::decoder::ifd::Value;
use tiff::decoder::{ChunkType, Limits};
use tiff::tags::{SampleFormat, Tag};
use zune_jpeg::JpegDecoder;

use super::common::jpeg_options;
use super::opened::{Opened, Stream, blank, damaged, narrow, whole, widen};
use crate::error::{Fault, Result};
use crate::{color, limits, srgb};

type Decoder<'a> = tiff::decoder::Decoder<Stream<'a>>;

/// Values of `PhotometricInterpretation`.
const GREY: u32 = 1;
const RGB: u32 = 2;
const PALETTE: u32 = 3;
const CMYK: u32 = 5;
const YCBCR: u32 = 6;

/// A value of `Compression`.
const JPEG: u32 = 7;

pub(super) fn open(stream: Stream<'_>) -> Result<Opened<'_>> {
    let mut decoder = decoder(stream)?;
    let size: [u32; 2] = decoder.dimensions().map_err(damaged)?.into();
    Ok(Opened::new(size, move |count| {
        let (colors, mut texels) = (Colors::of(&mut decoder)?, blank(count)?);
        let width = size[0] as usize;
        if number(&mut decoder, Tag::Compression) == Some(JPEG) {
            return read_jpeg(decoder, &colors, width, &mut texels).map(|()| texels);
        }
        let steps = match colors.kind {
            YCBCR => decoder.get_tag_u32_vec(Tag::ChromaSubsampling).ok().and_then(|two| two.try_into().ok()),
            _ => None,
        };
        let steps: [u32; 2] = steps.unwrap_or([1; 2]);
        let samples = Samples::read(match colors.kind {
            PALETTE => relabelled(decoder, &[(Tag::PhotometricInterpretation, GREY)])?,
            _ if steps != [1; 2] => as_data_units(decoder, size, steps)?,
            _ => decoder,
        })?;

        let ([across, down], mut pixel) = (steps.map(|step| step as usize), [0; 5]);
        let unit = across * down + 2;
        for (y, row) in texels.chunks_mut(width).enumerate() {
            for (x, texel) in row.iter_mut().enumerate() {
                let pixel = &mut pixel[..if steps == [1; 2] { samples.channels.min(5) } else { 3 }];
                for (k, sample) in pixel.iter_mut().enumerate() {
                    *sample = if steps == [1; 2] {
                        samples.get(x, y, k)
                    } else {
                        let within = if k == 0 { y % down * across + x % across } else { unit - 3 + k };
                        samples.get(x / across * unit + within, y / down, 0)
                    };
                }
                *texel = colors.texel(pixel);
            }
        }
        Ok(texels)
    }))
}

fn decoder(stream: Stream<'_>) -> Result<Decoder<'_>> {
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = usize::MAX;
    Ok(Decoder::new(stream).map_err(damaged)?.with_limits(limits))
}

fn number(decoder: &mut Decoder, tag: Tag) -> Option<u32> {
    decoder.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

/// The same file with these tags set to other numbers. The crate refuses some kinds of image whose
/// samples it unpacks well enough when it takes them for greys.
fn relabelled<'a>(mut old: Decoder<'a>, changes: &[(Tag, u32)]) -> Result<Decoder<'a>> {
    let (mut file, start) = (whole(old.inner())?, old.ifd_pointer().map_or(0, |pointer| pointer.0) as usize);
    let (big_endian, wide) = (file[0] == b'M', file[2..4].contains(&43));
    let ordered = |value: u64, bytes: usize| match big_endian {
        true => value.to_be_bytes()[8 - bytes..].to_vec(),
        false => value.to_le_bytes()[..bytes].to_vec(),
    };
    let (first, field) = if wide { (start + 8, 8) } else { (start + 2, 4) };
    for &(tag, value) in changes.iter().filter(|change| old.image_ifd().find_entry(change.0).is_some()) {
        const LONG: u64 = 4;
        let name = ordered(tag.to_u16().into(), 2);
        let new = [ordered(LONG, 2), ordered(1, field), ordered(value.into(), 4)].concat();
        if let Some(entry) = file[first..].chunks_exact_mut(4 + 2 * field).find(|entry| entry[..2] == name) {
            entry[2..][..new.len()].copy_from_slice(&new);
        }
    }
    decoder(Box::new(Cursor::new(file)))
}

/// Subsampled YCbCr as rows of units, each with its lumas and then its two chromas.
fn as_data_units(mut old: Decoder<'_>, size: [u32; 2], [across, down]: [u32; 2]) -> Result<Decoder<'_>> {
    if old.get_chunk_type() == ChunkType::Tile || number(&mut old, Tag::PlanarConfiguration) == Some(2) {
        return Err(Fault::unsupported("subsampled YCbCr is not read in tiles or planes; save it as RGB"));
    }
    if ![across, down].iter().all(|step| matches!(step, 1 | 2 | 4)) {
        return Err(damaged("its chroma subsampling is not 1, 2 or 4"));
    }
    let rows = number(&mut old, Tag::RowsPerStrip).unwrap_or(size[1]);
    let changes = [
        (Tag::PhotometricInterpretation, GREY),
        (Tag::SamplesPerPixel, 1),
        (Tag::BitsPerSample, 8),
        (Tag::ImageWidth, size[0].div_ceil(across) * (across * down + 2)),
        (Tag::ImageLength, size[1].div_ceil(down)),
        (Tag::RowsPerStrip, rows.div_ceil(down)),
    ];
    relabelled(old, &changes)
}

/// Each strip or tile is a JPEG. The crate would decode them on SIMD paths.
fn read_jpeg(mut decoder: Decoder, colors: &Colors, width: usize, texels: &mut [[u8; 4]]) -> Result<()> {
    let tags = match decoder.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let [starts, lengths] = tags.map(|tag| decoder.find_tag_unsigned_vec::<usize>(tag).ok().flatten());
    let tables = decoder.get_tag_u8_vec(Tag::JPEGTables).unwrap_or_default();
    let [across, down] = <[u32; 2]>::from(decoder.chunk_dimensions()).map(|side| side.max(1) as usize);
    let (file, columns) = (whole(decoder.inner())?, width.div_ceil(across));
    let chunks = starts.into_iter().flatten().zip(lengths.into_iter().flatten());
    for (k, (start, length)) in chunks.take(columns * (texels.len() / width).div_ceil(down)).enumerate() {
        let chunk = file.get(start..).and_then(|rest| rest.get(2..length));
        // The tables are a JPEG of their own, with a start mark and an end mark.
        let head = tables.split_last_chunk::<2>().map_or(&[0xff, 0xd8][..], |(head, _)| head);
        let bytes = [head, chunk.ok_or_else(|| damaged("it is cut short"))?].concat();
        let mut jpeg = JpegDecoder::new_with_options(Cursor::new(bytes), jpeg_options());
        jpeg.decode_headers().map_err(damaged)?;
        let (Some(space), Some((own_width, own_height))) = (jpeg.input_colorspace(), jpeg.dimensions())
        else {
            return Err(damaged("one of its JPEGs has no frame"));
        };
        if own_width > across.min(1 << 15) + 16 || own_height > down.min(1 << 15) + 16 {
            return Err(damaged("one of its JPEGs is larger than its place"));
        }
        jpeg.set_options(jpeg_options().jpeg_set_out_colorspace(space));
        let (channels, left) = (space.num_components(), k % columns * across);
        limits::room_for::<[u8; 3]>(own_width * own_height * channels)?;
        let (samples, mut pixel) = (jpeg.decode().map_err(damaged)?, [0; 4]);
        let rows = texels.chunks_mut(width).skip(k / columns * down).take(down);
        for (row, from) in rows.zip(samples.chunks(own_width * channels)) {
            for (texel, from) in row[left..].iter_mut().take(across).zip(from.chunks(channels)) {
                pixel.iter_mut().zip(from).for_each(|(wide, &byte)| *wide = u16::from(byte) * 257);
                *texel = colors.texel(&pixel[..channels]);
            }
        }
    }
    Ok(())
}

/// An image's samples, in whatever depth and order it has them.
struct Samples {
    bytes: Vec<u8>,
    channels: usize,
    bits: usize,
    float: bool,
    row_bytes: usize,
    /// The bytes of each plane, if each channel has its own.
    plane_bytes: Option<usize>,
}

impl Samples {
    fn read(mut decoder: Decoder) -> Result<Self> {
        let (color, layout) =
            (decoder.colortype().map_err(damaged)?, decoder.image_buffer_layout().map_err(damaged)?);
        let (bits, float) = (usize::from(color.bit_depth()), layout.sample_format == SampleFormat::IEEEFP);
        if !matches!((float, bits), (false, 1 | 2 | 4 | 8 | 16) | (true, 32)) {
            return Err(Fault::unsupported(format!("its {bits}-bit samples are not read; save it with 8")));
        }
        let mut bytes = limits::filled(layout.complete_len, 0)?;
        decoder.read_image_bytes(&mut bytes).map_err(damaged)?;
        let row_bytes = layout.row_stride.map_or(0, usize::from);
        let plane_bytes = layout.plane_stride.filter(|_| layout.planes > 1).map(usize::from);
        Ok(Self { bytes, channels: color.num_samples().into(), bits, float, row_bytes, plane_bytes })
    }

    /// Scaled to 16 bits.
    #[inline]
    fn get(&self, x: usize, y: usize, channel: usize) -> u16 {
        let (start, k) =
            self.plane_bytes.map_or((0, x * self.channels + channel), |plane| (channel * plane, x));
        let row = &self.bytes[start + y * self.row_bytes..];
        match self.bits {
            _ if self.float => (color::unit(f32::from_ne_bytes(row.as_chunks().0[k])) * 65535.0 + 0.5) as u16,
            16 => u16::from_ne_bytes(row.as_chunks().0[k]),
            8 => u16::from(row[k]) * 257,
            bits => {
                let full = (1 << bits) - 1;
                (u16::from(row[k * bits / 8]) >> (8 - bits - k * bits % 8) & full) * (65535 / full)
            }
        }
    }
}

/// What an image's samples stand for.
struct Colors {
    kind: u32,
    /// All its reds, then its greens, then its blues.
    palette: Vec<u8>,
    premultiplied: bool,
    /// The shares of red, green and blue in luma; and the codes for black and white in Y, Cb and Cr.
    luma: [f32; 3],
    range: [f32; 6],
}

impl Colors {
    fn of(decoder: &mut Decoder) -> Result<Self> {
        let kind = number(decoder, Tag::PhotometricInterpretation).unwrap_or(GREY);
        let palette = decoder.get_tag_u16_vec(Tag::ColorMap).unwrap_or_default();
        if !matches!(kind, 0..=PALETTE | CMYK | YCBCR) {
            return Err(Fault::unsupported("its colour space is not read; save it as RGB"));
        }
        if kind == PALETTE && palette.len() < 6 {
            return Err(damaged("it has no palette"));
        }
        // Old writers fill a palette with bytes.
        let in_bytes = palette.iter().all(|&value| value < 256);
        Ok(Self {
            kind,
            palette: palette
                .iter()
                .map(|&value| if in_bytes { value as u8 } else { (value >> 8) as u8 })
                .collect(),
            premultiplied: number(decoder, Tag::ExtraSamples) == Some(1),
            luma: fractions(decoder, 529).unwrap_or([0.299, 0.587, 0.114]),
            range: fractions(decoder, 532).unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]),
        })
    }

    #[inline]
    fn texel(&self, samples: &[u16]) -> [u8; 4] {
        let byte = |k: usize| samples.get(k).map_or(255, |&sample| narrow(sample));
        let [r, g, b, alpha] = match self.kind {
            RGB => [0, 1, 2, 3].map(byte),
            PALETTE => {
                let entries = self.palette.len() / 3;
                let index = usize::from(samples[0]) * (entries - 1) / 65535;
                let [r, g, b] = [0, 1, 2].map(|k| self.palette[k * entries + index]);
                [r, g, b, byte(1)]
            }
            CMYK => {
                let left = |k| (u16::from(!byte(k)) * u16::from(!byte(3)) / 255) as u8;
                [left(0), left(1), left(2), byte(4)]
            }
            YCBCR => self.of_ycbcr([0, 1, 2].map(byte)),
            _ => widen(&[byte(0), byte(1)]),
        };
        if !self.premultiplied || alpha == 0 {
            return [r, g, b, alpha];
        }
        let [r, g, b] = [r, g, b].map(|channel| srgb::byte(f32::from(channel) / f32::from(alpha)));
        [r, g, b, alpha]
    }

    fn of_ycbcr(&self, codes: [u8; 3]) -> [u8; 4] {
        let [y, blue, red] = [0, 1, 2].map(|k| {
            let (black, white) = (self.range[2 * k], self.range[2 * k + 1]);
            (f32::from(codes[k]) - black) / (white - black) * if k == 0 { 1.0 } else { 127.0 / 255.0 }
        });
        let [of_red, of_green, of_blue] = self.luma;
        let (r, b) = (y + red * (2.0 - 2.0 * of_red), y + blue * (2.0 - 2.0 * of_blue));
        [r, (y - of_blue * b - of_red * r) / of_green, b, 1.0].map(srgb::byte)
    }
}

fn fractions<const N: usize>(decoder: &mut Decoder, tag: u16) -> Option<[f32; N]> {
    let Value::List(values) = decoder.find_tag(Tag::from_u16_exhaustive(tag)).ok()?? else { return None };
    let fraction = |value: &Value| match *value {
        Value::Rational(above, below) if below > 0 => Some(above as f32 / below as f32),
        _ => None,
    };
    values.iter().map(fraction).collect::<Option<Vec<_>>>()?.try_into().ok()
}
