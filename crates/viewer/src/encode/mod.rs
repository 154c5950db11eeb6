//! The files that pictures and data are written as.

mod animation;
pub(crate) mod data;
pub(crate) mod palette;
mod room;
pub(crate) mod sheet;
mod tga;
mod tiff;

use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;
use image::codecs::bmp::BmpEncoder;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageBuffer, Rgba};
use nearplane_render::Frame;

use crate::destination::Destination;
use crate::terminal;

const JPEG_QUALITY: u8 = 92;

/// A picture's format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Png,
    Apng,
    Gif,
    Jpeg,
    WebP,
    Bmp,
    Tga,
    Tiff,
}

/// By the ending of a file.
pub(crate) const KINDS: &[(&str, Kind)] = &[
    ("png", Kind::Png),
    ("jpg", Kind::Jpeg),
    ("jpeg", Kind::Jpeg),
    ("webp", Kind::WebP),
    ("bmp", Kind::Bmp),
    ("tga", Kind::Tga),
    ("tiff", Kind::Tiff),
    ("tif", Kind::Tiff),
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
pub(crate) fn save(
    path: impl Into<Destination>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let path = path.into();
    if is_stdout(&path) && path.parts().is_none() { terminal::output(write) } else { path.write(write) }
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

    /// Writes `count` frames, and fails if `frames` ends early.
    pub(crate) fn animate(
        self,
        out: &mut dyn Write,
        size: [u32; 2],
        count: u32,
        fps: u32,
        frames: impl IntoIterator<Item = Frame>,
    ) -> io::Result<()> {
        let mut frames = frames.into_iter();
        let frames =
            (0..count).map(|_| frames.next().ok_or_else(|| io::Error::other("a frame could not be drawn")));
        if self == Self::Gif {
            animation::gif(out, size, fps, frames)
        } else {
            animation::apng(out, size, count, fps, frames)
        }
    }

    /// Writes a single picture.
    pub(crate) fn write(self, mut out: &mut dyn Write, frame: &Frame) -> io::Result<()> {
        let ([width, height], rgba) = (frame.size(), frame.pixels().as_flattened());
        let encoded = match self {
            Self::Png | Self::Apng => return frame.write_png(out),
            Self::Gif => return animation::gif(out, frame.size(), 1, [Ok(frame)].into_iter()),
            Self::Tga => return tga::write(out, frame),
            Self::Tiff => return tiff::write(out, frame),
            Self::Bmp => BmpEncoder::new(&mut out).encode(rgba, width, height, ExtendedColorType::Rgba8),
            Self::Jpeg => {
                let opaque = ImageBuffer::<Rgba<u8>, _>::from_raw(width, height, rgba)
                    .filter(|_| frame.pixels().iter().all(|pixel| pixel[3] == 255))
                    .ok_or_else(|| {
                        io::Error::other("JPEG has no transparency; use an opaque --background, or PNG")
                    })?;
                JpegEncoder::new_with_quality(out, JPEG_QUALITY).encode_image(&opaque)
            }
            Self::WebP => {
                // A copy of the pixels, and the file.
                room::ensure_room(frame, 8)?;
                WebPEncoder::new_lossless(out).encode(rgba, width, height, ExtendedColorType::Rgba8)
            }
        };
        encoded.map_err(io::Error::other)
    }
}
