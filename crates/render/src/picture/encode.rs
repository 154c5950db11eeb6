//! Writing a frame as a PNG, in bands of rows that are filtered and deflated side by side.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use png::chunk::IDAT;
use rayon::prelude::*;

use crate::{Error, Frame, write_file};

/// About so many pixels make a band. The bytes of a file depend on this, and not on the threads.
const BAND_PIXELS: usize = 1 << 16;

/// Only so many bands for each thread wait to be written, so that a poster is not held twice.
const BANDS_IN_FLIGHT: usize = 16;

/// The filter type that starts each row. On renders, choosing one for each row gains next to nothing.
const PAETH: u8 = 4;

/// RFC 1950: so many bytes come before the first block.
const ZLIB_HEADER: usize = 2;

/// RFC 1951: a last block, with fixed codes and no data.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

impl Frame {
    /// Writes a PNG, as [`write_file`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_file(path, |file| self.write_png(file))
    }

    /// Encodes an RGBA PNG. The same pixels always give the same bytes, on any number of threads.
    pub fn write_png(&self, writer: impl Write) -> io::Result<()> {
        let keep_cause = |error| match error {
            png::EncodingError::IoError(cause) => cause,
            other => io::Error::other(other),
        };
        let [width, height] = self.size();
        let mut encoder = png::Encoder::new(writer, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_depth(if self.is_deep() { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header().map_err(keep_cause)?;

        let (rows, height) = (BAND_PIXELS.div_ceil(width as usize), height as usize);
        let bands: Vec<_> = (0..height).step_by(rows).map(|top| top..height.min(top + rows)).collect();
        let mut checksum = 1;
        for wave in bands.chunks(BANDS_IN_FLIGHT * rayon::current_num_threads()) {
            let deflated = wave.par_iter().with_max_len(1).map(|rows| Band::new(self, rows.clone()));
            for (rows, mut band) in wave.iter().zip(deflated.collect::<io::Result<Vec<_>>>()?) {
                checksum = joined_adler(checksum, band.checksum, band.filtered_length);
                if rows.end == height {
                    band.bytes.extend(LAST_BLOCK.into_iter().chain(checksum.to_be_bytes()));
                }
                let skipped = if rows.start == 0 { 0 } else { ZLIB_HEADER };
                writer.write_chunk(IDAT, &band.bytes[skipped..]).map_err(keep_cause)?;
            }
        }
        writer.finish().map_err(keep_cause)
    }

    /// A row as PNG stores it, before filtering.
    fn scanline(&self, y: usize) -> Cow<'_, [u8]> {
        let [high, low] = self.row(y).map(<[_]>::as_flattened);
        if !self.is_deep() {
            return high.into();
        }
        high.iter().zip(low).flat_map(|(&high, &low)| [high, low]).collect()
    }
}

/// Rows as the start of a zlib stream that more blocks can follow.
struct Band {
    bytes: Vec<u8>,
    checksum: u32,
    filtered_length: usize,
}

impl Band {
    fn new(frame: &Frame, rows: Range<usize>) -> io::Result<Self> {
        let pixel = if frame.is_deep() { 8 } else { 4 };
        let length = pixel * frame.size()[0] as usize;
        let mut above =
            rows.start.checked_sub(1).map_or_else(|| vec![0; length].into(), |y| frame.scanline(y));
        let mut filtered = vec![PAETH; 1 + length];
        let mut deflater = fdeflate::Compressor::new(Vec::with_capacity(BAND_PIXELS))?;
        for row in rows.clone().map(|y| frame.scanline(y)) {
            filter(&row, &above, pixel, &mut filtered[1..]);
            deflater.write_data(&filtered)?;
            above = row;
        }
        let mut bytes = deflater.finish()?;
        let checksum = bytes.drain(bytes.len() - 4..).fold(0, |sum, byte| sum << 8 | u32::from(byte));
        leave_open(&mut bytes);
        Ok(Self { bytes, checksum, filtered_length: rows.len() * filtered.len() })
    }
}

/// Unmarks fdeflate's one block as the last, and reaches a byte boundary with an empty stored block.
fn leave_open(stream: &mut Vec<u8>) {
    stream[ZLIB_HEADER] &= !1;
    // Its code for the end of a block ends in a 1, so the zeros above that are padding. The stored
    // block's header is three zeros, and padding of its own.
    if stream[stream.len() - 1].leading_zeros() < 3 {
        stream.push(0);
    }
    stream.extend([0x00, 0x00, 0xff, 0xff]);
}

/// The Adler-32 of two pieces in a row, from that of each.
fn joined_adler(first: u32, second: u32, second_length: usize) -> u32 {
    const MODULUS: u64 = 65521;
    let [[a1, b1], [a2, b2]] = [first, second].map(|sum| [sum & 0xffff, sum >> 16].map(u64::from));
    // The second's running sum started at 1, and not at the first's.
    let carried = a1 + MODULUS - 1;
    let (a, b) = ((carried + a2) % MODULUS, (b1 + b2 + carried * second_length as u64) % MODULUS);
    (b << 16 | a) as u32
}

/// Takes from each byte its Paeth prediction. `pixel` is the number of bytes in one.
fn filter(row: &[u8], above: &[u8], pixel: usize, out: &mut [u8]) {
    const PIECE: usize = 256;
    for k in 0..pixel {
        out[k] = row[k].wrapping_sub(above[k]);
    }
    for (start, out) in (0..).step_by(PIECE).zip(out[pixel..].chunks_mut(PIECE)) {
        let [row, above] = [row, above].map(|bytes| &bytes[start..][..pixel + out.len()]);
        // Most of a render is background, which the row above predicts exactly.
        if row == above {
            out.fill(0);
            continue;
        }
        let neighbours = row.iter().zip(&above[pixel..]).zip(above);
        for ((out, byte), ((&left, &up), &corner)) in out.iter_mut().zip(&row[pixel..]).zip(neighbours) {
            *out = byte.wrapping_sub(paeth(left, up, corner));
        }
    }
}

/// The neighbour nearest to `left + up - corner`. In bytes and without branches, so that it vectorises.
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (from_left, from_up) = (up.abs_diff(corner), left.abs_diff(corner));
    // With both on one side of the corner, the corner is the farthest.
    let from_corner = if (left < corner) == (up < corner) { u8::MAX } else { from_left.abs_diff(from_up) };
    let (distance, nearer) = if from_left <= from_up { (from_left, left) } else { (from_up, up) };
    if distance <= from_corner { nearer } else { corner }
}
