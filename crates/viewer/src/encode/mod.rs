//! The files that pictures and data are written as.

pub(crate) mod animation;
pub(crate) mod data;
pub(crate) mod sheet;

use std::io::{self, Cursor, Write};
use std::path::Path;

use anyhow::Context;
use image::{ExtendedColorType, ImageFormat};
use nearplane_render::{Frame, write_file};

use crate::terminal;

const JPEG_QUALITY: u8 = 92;

/// A picture's format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Png,
    Apng,
    Gif,
    Other(ImageFormat),
}

/// By the ending of a file.
pub(crate) const KINDS: &[(&str, Kind)] = &[
    ("png", Kind::Png),
    ("jpg", Kind::Other(ImageFormat::Jpeg)),
    ("jpeg", Kind::Other(ImageFormat::Jpeg)),
    ("webp", Kind::Other(ImageFormat::WebP)),
    ("bmp", Kind::Other(ImageFormat::Bmp)),
    ("tga", Kind::Other(ImageFormat::Tga)),
    ("tiff", Kind::Other(ImageFormat::Tiff)),
    ("tif", Kind::Other(ImageFormat::Tiff)),
    ("gif", Kind::Gif),
    ("apng", Kind::Apng),
];

pub(crate) fn is_stdout(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path's ending in lower case; empty if it has none.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Writes a file whole or not at all, or standard output for `-`.
pub(crate) fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    if is_stdout(path) { terminal::output(write) } else { Ok(write_file(path, write)?) }
}

impl Kind {
    pub(crate) fn of(path: &Path) -> anyhow::Result<Self> {
        match ending(path).as_str() {
            "" => Ok(Self::Png),
            ending => KINDS.iter().find(|pair| pair.0 == ending).map(|pair| pair.1).with_context(|| {
                let endings: Vec<&str> = KINDS.iter().map(|pair| pair.0).collect();
                format!(
                    "cannot write a picture as {path:?}: its ending must be one of {}",
                    endings.join(", ")
                )
            }),
        }
    }

    pub(crate) fn is_animated(self) -> bool {
        matches!(self, Self::Apng | Self::Gif)
    }

    /// Writes a single picture.
    pub(crate) fn write(self, out: &mut dyn Write, frame: &Frame) -> io::Result<()> {
        let ([width, height], mut bytes) = (frame.size(), Cursor::new(Vec::new()));
        let encoded = match self {
            Self::Png | Self::Apng => return frame.write_png(out),
            Self::Gif => return animation::write(out, self, frame.size(), 1, 1, [frame.clone()]),
            Self::Other(ImageFormat::Jpeg) => {
                if frame.pixels().iter().any(|pixel| pixel[3] < 255) {
                    return Err(io::Error::other(
                        "JPEG has no transparency; use an opaque --background, or PNG",
                    ));
                }
                let rgb: Vec<u8> = frame.pixels().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
                let mut encoder =
                    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
                encoder.encode(&rgb, width, height, ExtendedColorType::Rgb8)
            }
            Self::Other(format) => {
                let rgba = frame.pixels().as_flattened();
                image::write_buffer_with_format(
                    &mut bytes,
                    rgba,
                    width,
                    height,
                    ExtendedColorType::Rgba8,
                    format,
                )
            }
        };
        encoded.map_err(io::Error::other)?;
        out.write_all(bytes.get_ref())
    }
}
