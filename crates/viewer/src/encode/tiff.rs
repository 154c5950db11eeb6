//! Baseline TIFF 6.0, uncompressed. Its directory comes first, so the pixels go out as they are, with
//! no copy and no seeking.

use std::io::{self, Write};

use nearplane_render::Frame;

const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;

/// Where things start: the two values too long for their fields, the directory, and the pixels.
const BITS_AT: u32 = 8;
const RESOLUTION_AT: u32 = 16;
const DIRECTORY_AT: u32 = 24;
const FIELDS: usize = 14;
const PIXELS_AT: u32 = DIRECTORY_AT + 2 + 12 * FIELDS as u32 + 4;

pub(super) fn write(out: &mut dyn Write, frame: &Frame) -> io::Result<()> {
    let ([width, height], pixels) = (frame.size(), frame.pixels().as_flattened());
    if pixels.len() > (u32::MAX - PIXELS_AT) as usize {
        return Err(io::Error::other("TIFF holds less than 4 GiB; use a smaller --size, or PNG"));
    }
    let fields: [(u16, u16, u32, u32); FIELDS] = [
        (256, LONG, 1, width),               // ImageWidth
        (257, LONG, 1, height),              // ImageLength
        (258, SHORT, 4, BITS_AT),            // BitsPerSample
        (259, SHORT, 1, 1),                  // Compression: none
        (262, SHORT, 1, 2),                  // PhotometricInterpretation: RGB
        (273, LONG, 1, PIXELS_AT),           // StripOffsets
        (277, SHORT, 1, 4),                  // SamplesPerPixel
        (278, LONG, 1, height),              // RowsPerStrip
        (279, LONG, 1, pixels.len() as u32), // StripByteCounts
        (282, RATIONAL, 1, RESOLUTION_AT),   // XResolution
        (283, RATIONAL, 1, RESOLUTION_AT),   // YResolution
        (284, SHORT, 1, 1),                  // PlanarConfiguration: interleaved
        (296, SHORT, 1, 1),                  // ResolutionUnit: none
        (338, SHORT, 1, 2),                  // ExtraSamples: unassociated alpha
    ];

    out.write_all(b"II*\0")?;
    out.write_all(&DIRECTORY_AT.to_le_bytes())?;
    out.write_all([8; 4].map(u16::to_le_bytes).as_flattened())?;
    out.write_all([1, 1].map(u32::to_le_bytes).as_flattened())?;
    out.write_all(&(FIELDS as u16).to_le_bytes())?;
    for (tag, kind, count, value) in fields {
        out.write_all([tag, kind].map(u16::to_le_bytes).as_flattened())?;
        out.write_all([count, value].map(u32::to_le_bytes).as_flattened())?;
    }
    // No directory follows.
    out.write_all(&[0; 4])?;
    out.write_all(pixels)
}
