//! DDS and KTX2.

use std::io::Write;

use crate::images::{decoded, left_out};
use crate::support::*;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// `format` is the flags, the code, the bits and the four masks.
fn dds([width, height]: [u32; 2], format: [u32; 7], data: &[u8]) -> Vec<u8> {
    let head = [&[124, 0x1007, height, width][..], &[0; 14], &[32], &format, &[0; 5]].concat();
    [b"DDS ", &words(&head)[..], data].concat()
}

fn coded(size: [u32; 2], code: &[u8; 4], data: &[u8]) -> Vec<u8> {
    dds(size, [4, u32::from_le_bytes(*code), 0, 0, 0, 0, 0], data)
}

/// Red and blue ends, and a first row that takes the first, the second, the first and the first.
const BC1: [u8; 8] = [0x00, 0xf8, 0x1f, 0x00, 0b0100, 0, 0, 0];
const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// A block of one channel that is all this value.
fn level(value: u8) -> [u8; 8] {
    [value, 0, 0, 0, 0, 0, 0, 0]
}

/// Mode 6, whose ends are seven bits for each channel and one that they share. All take the first end.
fn bc7() -> Vec<u8> {
    let bits: u128 = 1 << 6 | 100 << 7 | 50 << 21 | 25 << 35 | 127 << 49 | 1 << 63;
    coded([1, 1], b"DX10", &[&words(&[98, 3, 0, 1, 0])[..], &bits.to_le_bytes()].concat())
}

#[test]
fn dds_blocks() {
    assert_eq!(decoded(coded([6, 1], b"DXT1", &[BC1, BC1].concat())), [RED, BLUE, RED, RED, RED, BLUE]);
    assert_eq!(decoded(coded([1, 1], b"DXT3", &[[0xff; 8], BC1].concat())), [RED]);
    assert_eq!(decoded(coded([1, 1], b"DXT5", &[level(255), BC1].concat())), [RED]);
    assert_eq!(decoded(coded([1, 1], b"ATI1", &level(77))), [[77, 77, 77, 255]]);
    // A normal with an x of 0.6 has a z of 0.8.
    assert_eq!(decoded(coded([1, 1], b"ATI2", &[level(204), level(128)].concat())), [[204, 128, 229, 255]]);
    assert_eq!(decoded(bc7()), [[201, 101, 51, 255]]);
    left_out(coded([8, 4], b"DXT1", &BC1), "cut short");
    left_out(coded([4, 4], b"UYVY", &BC1), "\"UYVY\", is not read");
}

#[test]
fn dds_masks() {
    let bgr: Vec<u8> = TILES.iter().flat_map(|&[r, g, b, _]| [b, g, r]).collect();
    assert_eq!(decoded(dds([2, 2], [0x40, 0, 24, 0xff_0000, 0xff00, 0xff, 0], &bgr)), TILES);
    assert_eq!(decoded(dds([2, 1], [0x40, 0, 16, 0xf800, 0x7e0, 0x1f, 0], &BC1[..4])), [RED, BLUE]);
    assert_eq!(decoded(dds([1, 1], [0x2_0000, 0, 8, 0xff, 0, 0, 0], &[9])), [TILES[3]]);
}

/// A 2x2 image, with a descriptor of this colour model.
fn ktx2(format: u32, model: u32, scheme: u32, pairs: &[u8], level: &[u8]) -> Vec<u8> {
    let descriptor =
        words(&[44, 0, 2 | 40 << 16, model | 1 << 8 | 2 << 16, 0x303, 16, 0, 127 << 16, 0, 0, u32::MAX]);
    let (start, length) = (148 + pairs.len() as u32, level.len() as u32);
    let index = [104, 44, 148, pairs.len() as u32, 0, 0, 0, 0, start, 0, length, 0, 16, 0];
    let head = words(&[&[format, 1, 2, 2, 0, 0, 1, 1, scheme][..], &index].concat());
    [b"\xabKTX 20\xbb\r\n\x1a\n", &head[..], &descriptor, pairs, level].concat()
}

/// UASTC's mode 8 is one colour.
fn uastc() -> Vec<u8> {
    let block: u128 = 0x17 | u128::from(u32::from_le_bytes([10, 20, 30, 255])) << 5;
    ktx2(0, 166, 0, &[], &block.to_le_bytes())
}

/// A Zstandard frame of one raw block.
fn zstd() -> Vec<u8> {
    ktx2(
        43,
        1,
        2,
        &[],
        &[&[0x28, 0xb5, 0x2f, 0xfd, 0x20, 16, 16 << 3 | 1, 0, 0], TILES.as_flattened()].concat(),
    )
}

#[test]
fn ktx2_plain_packed_and_transcoded() {
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    zlib.write_all(TILES.as_flattened()).unwrap();
    assert_eq!(decoded(ktx2(43, 1, 0, &[], TILES.as_flattened())), TILES);
    assert_eq!(decoded(zstd()), TILES);
    assert_eq!(decoded(ktx2(43, 1, 3, &[], &zlib.finish().unwrap())), TILES);
    assert_eq!(decoded(uastc()), [[10, 20, 30, 255]; 4]);
    let upward = ktx2(37, 1, 0, b"\x12\0\0\0KTXorientation\0ru\0\0\0", TILES.as_flattened());
    assert_eq!(decoded(upward), [TILES[2], TILES[3], TILES[0], TILES[1]]);
    left_out(ktx2(147, 161, 0, &[], &[0; 8]), "Vulkan's 147, is not read");
}

pub(crate) fn seeds() -> [Vec<u8>; 3] {
    [bc7(), uastc(), zstd()]
}
