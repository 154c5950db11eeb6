//! Frames as PNG files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use image::{ImageDecoder, ImageReader};

use crate::{Error, Frame, write_file};

impl Frame {
    /// Reads a PNG with up to eight bits in a channel.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        decode(path).map_err(|cause| Error::Read { path: path.into(), cause })
    }

    /// Writes a PNG, as [`write_file`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_file(path, |file| self.write_png(file))
    }

    /// Encodes an RGBA PNG. The same pixels always give the same bytes.
    pub fn write_png(&self, writer: impl Write) -> io::Result<()> {
        let keep_cause = |error| match error {
            png::EncodingError::IoError(cause) => cause,
            other => io::Error::other(other),
        };
        let [width, height] = self.size();
        let mut encoder = png::Encoder::new(writer, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header().map_err(keep_cause)?;
        // Streamed, so that a poster is not held twice.
        let mut rows = writer.stream_writer_with_size(1 << 18).map_err(keep_cause)?;
        rows.write_all(self.pixels().as_flattened())?;
        rows.finish().map_err(keep_cause)?;
        writer.finish().map_err(keep_cause)
    }
}

fn decode(path: &Path) -> io::Result<Frame> {
    let invalid = |cause: &str| io::Error::new(io::ErrorKind::InvalidData, cause);
    if !fs::metadata(path)?.is_file() {
        return Err(invalid("it is not a regular file"));
    }
    let bytes = fs::read(path)?;
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(invalid("it is a Git LFS pointer; run `git lfs pull`"));
    }
    if !bytes.starts_with(b"\x89PNG") {
        return Err(invalid("it is not a PNG"));
    }
    let mut reader = ImageReader::with_format(io::Cursor::new(&bytes), image::ImageFormat::Png);
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(io::Error::other)?;
    // Deflate shrinks no more than 1032 times, and a pixel takes at least a bit.
    let (width, height) = decoder.dimensions();
    if width.max(height) > nearplane_raster::Pass::MAX_SIDE
        || u64::from(width) * u64::from(height) / 8 / 1032 > bytes.len() as u64
    {
        return Err(invalid(
            "its header claims a picture larger than the file can hold, or than 32768 pixels a side",
        ));
    }
    if decoder.color_type().bytes_per_pixel() != decoder.color_type().channel_count() {
        return Err(invalid("it has 16 bits in a channel, and only 8 are compared"));
    }
    let rgba = image::DynamicImage::from_decoder(decoder).map_err(io::Error::other)?.into_rgba8();
    Frame::from_pixels(width, height, rgba.as_chunks().0.to_vec()).ok_or_else(|| invalid("it is cut short"))
}
