//! The image formats. Each gives 8-bit RGBA or linear light, the same on every CPU, and asks for its memory first.

mod common;
mod dds;
mod exr;
mod gpu;
mod ktx2;
mod opened;
mod radiance;
mod tiff;

use std::io::{Read, Seek, SeekFrom};

use image::ImageFormat;

pub(super) use exr::exr_light;
pub(super) use opened::{Opened, Stream, damaged};
pub(super) use radiance::radiance;

use crate::error::{Fault, Result};
use crate::foreign;

/// Reads an image's header, and checks its size.
pub(super) fn open(mut stream: Stream<'_>) -> Result<Opened<'_>> {
    let (mut head, length) = (Vec::new(), stream.seek(SeekFrom::End(0))?);
    stream.rewind()?;
    stream.by_ref().take(256).read_to_end(&mut head)?;
    stream.rewind()?;

    // With each goes the best that it can compress, which gives away a header that claims too much.
    let (opened, texels_in_a_byte) = match (image::guess_format(&head), head.as_slice()) {
        (Ok(ImageFormat::Png), _) => (common::png(stream)?, 8 * 1032),
        (Ok(ImageFormat::Jpeg), _) => (common::jpeg(stream)?, 8 * 64),
        (Ok(ImageFormat::Gif), _) => (common::gif(stream)?, 4096),
        (Ok(format @ ImageFormat::Bmp), _) => (common::other(stream, format)?, 128),
        (Ok(format @ ImageFormat::WebP), _) => (common::other(stream, format)?, u64::MAX),
        (Ok(ImageFormat::OpenExr), _) => (exr::open(stream)?, u64::MAX),
        (Ok(ImageFormat::Dds), _) => (dds::open(stream, &head)?, 2),
        (_, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]) => (tiff::open(stream)?, u64::MAX),
        _ if head.starts_with(b"\xabKTX 20\xbb") => (ktx2::open(stream, &head)?, u64::MAX),
        // TGA has no signature, but few values are valid for its palette flag and image type.
        (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => (common::other(stream, ImageFormat::Tga)?, 128),
        _ => return Err(unknown(&head)),
    };
    let [width, height] = opened.size;
    if opened::count_of(opened.size)? as u64 > length.saturating_mul(texels_in_a_byte) {
        return Err(damaged(format!("{width} x {height} texels cannot fit in {length} bytes")));
    }
    Ok(opened)
}

fn unknown(head: &[u8]) -> Fault {
    Fault::unsupported(match foreign::stand_in(head) {
        Some(what) => format!("this is not an image but {what}"),
        None => "this is not a PNG, JPEG, TGA, BMP, TIFF, WebP, GIF, DDS, KTX2 or EXR image; \
                 convert it to one of those"
            .into(),
    })
}
