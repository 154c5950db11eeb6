//! Image formats, told by content.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, RgbaImage};
use nearplane_model::Model;

use crate::support::*;

const OBJ: &str = "v 0 0 0\nusemtl m\np 1";

fn folder(image: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("a.mtl", "newmtl m\nmap_Kd t.jpg").with("t.jpg", image)
}

fn decoded(image: impl AsRef<[u8]>) -> Model {
    folder(image).load("a.obj", OBJ)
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
        assert_eq!(decoded(encode(2, &TILES, format)).images[0].texels, TILES, "{format:?}");
    }
    assert_eq!(decoded(grey_jpeg()).images[0].texels, [[148, 148, 148, 255]; 64]);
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
        assert_eq!(decoded(png.into_inner()).images[0].texels, texels);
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
        let model = folder(image).load_warned("a.obj", OBJ, &["t.jpg", cause]);
        assert!(model.images.is_empty() && model.materials[0].base_color_map.is_none());
    }
}
