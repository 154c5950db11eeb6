//! KTX2, with Basis Universal or plain texels: the largest level of the first image.

use std::io::Read;

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::gpu::{Block, Layout};
use super::opened::{Opened, Stream, Texels, blank, damaged, whole, word};
use crate::error::{Fault, Result};
use crate::limits;

pub(super) fn open<'a>(mut stream: Stream<'a>, head: &[u8]) -> Result<Opened<'a>> {
    let (format, size) = (word(head, 12), [word(head, 20), word(head, 24).max(1)]);
    let layout = match (format, layout(format)) {
        // No format stands for ETC1S and UASTC. The transcoder also reads ASTC.
        (0 | 157..=184, _) => None,
        (_, Some(layout)) => Some(layout),
        (_, None) => {
            return Err(Fault::unsupported(format!(
                "its KTX2 format, Vulkan's {format}, is not read; save it as ETC1S, UASTC or PNG"
            )));
        }
    };
    Ok(Opened::new(size, move |count| {
        let file = whole(&mut stream)?;
        let mut texels = match layout {
            Some(layout) => plain(&file, layout, size)?,
            None => transcoded(&file, count)?.into(),
        };
        if is_bottom_up(&file) {
            for texels in texels.numbers.iter_mut().chain([&mut texels.colors]) {
                texels.reverse();
                texels.chunks_mut(size[0] as usize).for_each(<[_]>::reverse);
            }
        }
        Ok(texels)
    }))
}

fn long(file: &[u8], offset: usize) -> u64 {
    u64::from(word(file, offset)) | u64::from(word(file, offset + 4)) << 32
}

fn part(file: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    file.get(usize::try_from(start).ok()?..)?.get(..usize::try_from(length).ok()?)
}

fn is_bottom_up(file: &[u8]) -> bool {
    let pairs = part(file, word(file, 56).into(), word(file, 60).into()).unwrap_or_default();
    memchr::memmem::find(pairs, b"KTXorientation\0ru").is_some()
}

fn transcoded(file: &[u8], count: usize) -> Result<Vec<[u8; 4]>> {
    // The transcoder takes a header's word for what it must allocate, and aborts without room.
    let images = u64::from(word(file, 32).max(1)).saturating_mul(word(file, 36).max(1).into());
    let unpacked = long(file, 96);
    if images > file.len() as u64 || unpacked > (count as u64 + (16 << 20)).saturating_mul(images.min(64)) {
        return Err(damaged("it claims more data than an image of its size has"));
    }
    let mut texels = blank(count)?;
    limits::room_for::<u8>(2 * unpacked as usize + count)?;
    let failed = |error| match error {
        basisu::Error::InvalidData | basisu::Error::Truncated => damaged("its Basis data is damaged"),
        _ => Fault::unsupported("this kind of Basis texture is not read; save it as ETC1S, UASTC or PNG"),
    };
    let transcoder = Transcoder::new(file).map_err(failed)?;
    (transcoder.transcode_into(0, TargetFormat::Rgba32, DecodeFlags::NONE, texels.as_flattened_mut()))
        .map_err(failed)?;
    Ok(texels)
}

fn plain(file: &[u8], layout: Layout, size: [u32; 2]) -> Result<Texels> {
    let level = part(file, long(file, 80), long(file, 88)).ok_or_else(|| damaged("it is cut short"))?;
    let inflate = |stream: &mut dyn Read| {
        let mut bytes = limits::room_for(layout.bytes(size))?;
        stream.take(layout.bytes(size) as u64).read_to_end(&mut bytes).map_err(damaged)?;
        layout.decode(&bytes, size)
    };
    match word(file, 44) {
        0 => layout.decode(level, size),
        2 => inflate(&mut ruzstd::StreamingDecoder::new(level).map_err(damaged)?),
        3 => inflate(&mut flate2::bufread::ZlibDecoder::new(level)),
        scheme => Err(damaged(format!("its supercompression scheme, {scheme}, does not fit its format"))),
    }
}

/// By Vulkan's numbers, where each has an sRGB twin.
fn layout(format: u32) -> Option<Layout> {
    Some(match format {
        2 => Layout::Masked(2, [0xf000, 0xf00, 0xf0, 0xf]),
        4 => Layout::Masked(2, [0xf800, 0x7e0, 0x1f, 0]),
        9 | 15 => Layout::GREY,
        16 | 22 => Layout::RG,
        23 | 29 => Layout::Masked(3, [0xff, 0xff00, 0xff_0000, 0]),
        30 | 36 => Layout::Masked(3, [0xff_0000, 0xff00, 0xff, 0]),
        37 | 43 => Layout::RGBA,
        44 | 50 => Layout::BGRA,
        70 => Layout::Shorts(1),
        76 => Layout::Halves(1),
        84 => Layout::Shorts(3),
        90 => Layout::Halves(3),
        91 => Layout::Shorts(4),
        97 => Layout::Halves(4),
        100 => Layout::Floats(1),
        106 => Layout::Floats(3),
        109 => Layout::Floats(4),
        131..=134 => Layout::Blocks(Block::Bc1),
        135 | 136 => Layout::Blocks(Block::Bc2),
        137 | 138 => Layout::Blocks(Block::Bc3),
        139 | 140 => Layout::Blocks(Block::Bc4 { signed: format == 140 }),
        141 | 142 => Layout::Blocks(Block::Bc5 { signed: format == 142 }),
        145 | 146 => Layout::Blocks(Block::Bc7),
        _ => return None,
    })
}
