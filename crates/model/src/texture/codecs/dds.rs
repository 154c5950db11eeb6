//! DirectDraw surfaces: the largest level of the first image.

use super::gpu::{Block, Layout};
use super::opened::{Opened, Stream, whole, word};
use crate::error::{Fault, Result, quote};

const HAS_ALPHA: u32 = 0x1;
const ONLY_ALPHA: u32 = 0x2;
const HAS_CODE: u32 = 0x4;
const LUMINANCE: u32 = 0x2_0000;

pub(super) fn open<'a>(mut stream: Stream<'a>, head: &[u8]) -> Result<Opened<'a>> {
    let (size, flags, code) =
        ([word(head, 16), word(head, 12)], word(head, 80), word(head, 84).to_le_bytes());
    let (layout, start, name) = match &code {
        _ if flags & HAS_CODE == 0 => (masked(head, flags), 128, format!("{} bits", word(head, 88))),
        b"DX10" => (dxgi(word(head, 128)), 148, format!("DXGI {}", word(head, 128))),
        _ => (coded(code), 128, quote(code)),
    };
    let layout = layout.ok_or_else(|| {
        Fault::unsupported(format!("its DDS format, {name}, is not read; save it as BC1 to BC5, BC7 or PNG"))
    })?;
    Ok(Opened::new(size, move |_| layout.decode(whole(&mut stream)?.get(start..).unwrap_or_default(), size)))
}

fn masked(head: &[u8], flags: u32) -> Option<Layout> {
    let [bits, r, g, b, a] = [88, 92, 96, 100, 104].map(|offset| word(head, offset));
    let a = if flags & (HAS_ALPHA | ONLY_ALPHA) == 0 { 0 } else { a };
    let masks = match (flags & LUMINANCE != 0, bits) {
        // Some writers give grey the masks of a 32-bit texel.
        (true, 8) if a == 0 => [0xff, 0xff, 0xff, 0],
        (true, 16) if a != 0 => [0xff, 0xff, 0xff, 0xff00],
        (true, _) => [r, r, r, a],
        (false, _) => [r, g, b, a],
    };
    matches!(bits, 8 | 16 | 24 | 32).then_some(Layout::Masked(bits as usize / 8, masks))
}

fn coded(code: [u8; 4]) -> Option<Layout> {
    Some(match &code {
        b"DXT1" => Layout::Blocks(Block::Bc1),
        b"DXT2" | b"DXT3" => Layout::Blocks(Block::Bc2),
        b"DXT4" | b"DXT5" => Layout::Blocks(Block::Bc3),
        b"ATI1" | b"BC4U" | b"BC4S" => Layout::Blocks(Block::Bc4 { signed: code[3] == b'S' }),
        b"ATI2" | b"BC5U" | b"BC5S" => Layout::Blocks(Block::Bc5 { signed: code[3] == b'S' }),
        [36, 0, 0, 0] => Layout::Shorts(4),
        [111, 0, 0, 0] => Layout::Halves(1),
        [113, 0, 0, 0] => Layout::Halves(4),
        [114, 0, 0, 0] => Layout::Floats(1),
        [116, 0, 0, 0] => Layout::Floats(4),
        _ => return None,
    })
}

fn dxgi(format: u32) -> Option<Layout> {
    Some(match format {
        2 => Layout::Floats(4),
        6 => Layout::Floats(3),
        10 => Layout::Halves(4),
        11 => Layout::Shorts(4),
        24 => Layout::Masked(4, [0x3ff, 0x3ff << 10, 0x3ff << 20, 3 << 30]),
        27..=29 => Layout::RGBA,
        41 => Layout::Floats(1),
        49 => Layout::RG,
        54 => Layout::Halves(1),
        56 => Layout::Shorts(1),
        61 => Layout::GREY,
        70..=72 => Layout::Blocks(Block::Bc1),
        73..=75 => Layout::Blocks(Block::Bc2),
        76..=78 => Layout::Blocks(Block::Bc3),
        79..=81 => Layout::Blocks(Block::Bc4 { signed: format == 81 }),
        82..=84 => Layout::Blocks(Block::Bc5 { signed: format == 84 }),
        85 => Layout::Masked(2, [0xf800, 0x7e0, 0x1f, 0]),
        86 => Layout::Masked(2, [0x7c00, 0x3e0, 0x1f, 0x8000]),
        87 | 90 | 91 => Layout::BGRA,
        88 | 92 | 93 => Layout::Masked(4, [0xff_0000, 0xff00, 0xff, 0]),
        97..=99 => Layout::Blocks(Block::Bc7),
        115 => Layout::Masked(2, [0xf00, 0xf0, 0xf, 0xf000]),
        _ => return None,
    })
}
