//! Image formats, told by content.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, RgbaImage};

use crate::support::*;

const OBJ: &str = "v 0 0 0\nusemtl m\np 1";

fn folder(image: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("a.mtl", "newmtl m\nmap_Kd t.jpg").with("t.jpg", image)
}

#[track_caller]
pub(crate) fn decoded(image: impl AsRef<[u8]>) -> Vec<[u8; 4]> {
    let model = folder(image).load("a.obj", OBJ);
    texels(&model, model.materials[0].base_color_map).to_vec()
}

#[track_caller]
pub(crate) fn left_out(image: impl AsRef<[u8]>, cause: &str) {
    let model = folder(image).load_warned("a.obj", OBJ, &["t.jpg", cause]);
    assert!(model.images.is_empty() && model.materials[0].base_color_map.is_none());
}

/// A baseline JPEG of one block in one grey: unit quantisers, and one-bit codes for "a DC of eight
/// bits" and "end of block". Its DC of 160 is 8 x 20, so every sample is 128 + 20.
pub(crate) fn grey_jpeg() -> Vec<u8> {
    let table = |class: u8, symbol: u8| [&[0xff, 0xc4, 0, 20, class, 1][..], &[0; 15], &[symbol]].concat();
    let quantisers = [&[0xff, 0xdb, 0, 67, 0][..], &[1; 64]].concat();
    let frame = [0xff, 0xc0, 0, 11, 8, 0, 8, 0, 8, 1, 1, 0x11, 0];
    let scan = [0xff, 0xda, 0, 8, 1, 1, 0, 0, 63, 0, 0b0101_0000, 0b0011_1111];
    [&[0xff, 0xd8][..], &quantisers, &frame, &table(0, 8), &table(0x10, 0), &scan, &[0xff, 0xd9]].concat()
}

#[test]
fn every_format_under_the_wrong_name() {
    for format in [ImageFormat::Png, ImageFormat::Tga, ImageFormat::Bmp, ImageFormat::Tiff, ImageFormat::WebP]
    {
        assert_eq!(decoded(encode(2, &TILES, format)), TILES, "{format:?}");
    }
    assert_eq!(decoded(grey_jpeg()), [[148, 148, 148, 255]; 64]);
}

#[test]
fn every_depth_and_number_of_channels() {
    let texels = [0, 7, 100, 255].map(|grey| [grey, grey, grey, 255]);
    let image = DynamicImage::from(RgbaImage::from_raw(2, 2, texels.concat()).unwrap());
    let kinds: [DynamicImage; 4] = [
        image.to_luma8().into(),
        image.to_luma_alpha8().into(),
        image.to_rgb8().into(),
        image.to_rgb16().into(),
    ];
    for kind in kinds {
        let mut png = Cursor::new(Vec::new());
        kind.write_to(&mut png, ImageFormat::Png).unwrap();
        assert_eq!(decoded(png.into_inner()), texels);
    }
}

#[test]
fn an_image_that_cannot_be_used_gives_a_warning() {
    let tga = |side: u8| [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, side, 0, side, 24, 0];
    for (image, cause) in [
        (&tiles()[..50], "cannot be decoded"),
        (&tga(65), "the limit is 16384"),
        (&tga(64), "16384 x 16384 texels cannot fit in 18 bytes"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"", "not a PNG, JPEG"),
    ] {
        left_out(image, cause);
    }
}

#[test]
fn a_png_may_have_wrong_checksums() {
    // The data's Adler sum and its chunk's CRC come just before the twelve bytes of the last chunk.
    let mut png = tiles();
    let end = png.len() - 12;
    png[end - 8..end].fill(0);
    assert_eq!(decoded(png), TILES);
}

/// A 2x2 screen whose frame is its lower row.
pub(crate) fn gif() -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), 2, 2, &[250, 0, 0, 0, 0, 250]).unwrap();
    let frame = gif::Frame { top: 1, width: 2, height: 1, buffer: vec![1, 0].into(), ..Default::default() };
    encoder.write_frame(&frame).unwrap();
    encoder.into_inner().unwrap()
}

#[test]
fn a_gif_is_its_first_frame() {
    assert_eq!(decoded(gif()), [[0; 4], [0; 4], TILES[2], TILES[0]]);
}

pub(crate) fn exr() -> Vec<u8> {
    use exr::prelude::*;
    let light = |at: Vec2<usize>| ([HALF, 9.0][at.x()], f16::from_f32([0.0, 1.0][at.y()]), -1.0f32);
    let mut bytes = Cursor::new(Vec::new());
    Image::from_channels((2, 2), SpecificChannels::rgb(light)).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

#[test]
fn an_exr_is_light_as_a_colour_and_plain_numbers_otherwise() {
    let folder = folder(exr()).with("a.mtl", "newmtl m\nmap_Kd t.jpg\nmap_Pr t.jpg");
    let model = folder.load("a.obj", OBJ);
    let [color, roughness] = [model.materials[0].base_color_map, model.materials[0].roughness_map];
    // Half of 255 lies between two bytes.
    assert!(matches!(texels(&model, color), [[127 | 128, 0, 0, 255], [255, 0, 0, 255], [_, 255, 0, 255], _]));
    assert_eq!(texels(&model, roughness)[0], [55, 0, 0, 255]);
}
