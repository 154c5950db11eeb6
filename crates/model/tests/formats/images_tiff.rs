//! The kinds of TIFF.

use crate::images::{decoded, grey_jpeg};

/// A big-endian file of one strip, with these other tags, whose values are all 16 bits.
fn tiff(
    [width, height]: [u16; 2],
    photometric: u16,
    bits: &[u16],
    others: &[(u16, &[u16])],
    strip: &[u8],
) -> Vec<u8> {
    let own = [
        (256, width),
        (257, height),
        (262, photometric),
        (273, 8),
        (277, bits.len() as u16),
        (279, strip.len() as u16),
    ];
    let mut tags: Vec<_> = own.iter().map(|&(tag, value)| (tag, vec![value])).collect();
    tags.extend([(258, bits)].iter().chain(others).map(|(tag, values)| (*tag, values.to_vec())));
    tags.sort();
    let (mut file, mut entries) = ([b"MM\0*\0\0\0\0", strip].concat(), vec![tags.len() as u16]);
    for (tag, mut values) in tags {
        entries.extend([tag, 3, 0, values.len() as u16]);
        if values.len() > 2 {
            entries.extend([0, file.len() as u16]);
            file.extend(values.iter().flat_map(|value| value.to_be_bytes()));
        } else {
            values.resize(2, 0);
            entries.extend(values);
        }
    }
    let start = (file.len() as u32).to_be_bytes();
    file[4..8].copy_from_slice(&start);
    file.extend(entries.iter().chain(&[0, 0]).flat_map(|word| word.to_be_bytes()));
    file
}

fn grey(value: u8) -> [u8; 4] {
    [value, value, value, 255]
}

#[test]
fn greys_and_palettes_of_any_depth() {
    assert_eq!(decoded(tiff([3, 1], 1, &[4], &[], &[0x0f, 0x10])), [0, 255, 17].map(grey));
    assert_eq!(decoded(tiff([2, 1], 0, &[1], &[], &[0x80])), [0, 255].map(grey));
    assert_eq!(decoded(tiff([1, 1], 1, &[8, 8], &[(338, &[2])], &[70, 255])), [grey(70)]);
    let palette = [[0, 0xffff, 0, 0], [0, 0, 0xffff, 0], [0, 0, 0, 0x8080]];
    let image = tiff([3, 1], 3, &[2], &[(320, palette.as_flattened())], &[0b1101_1000]);
    assert_eq!(decoded(image), [[0, 0, 128, 255], [255, 0, 0, 255], [0, 255, 0, 255]]);
}

#[test]
fn inks_and_deep_samples() {
    assert_eq!(decoded(tiff([1, 1], 5, &[8; 4], &[], &[255, 0, 0, 55])), [[0, 200, 200, 255]]);
    assert_eq!(decoded(tiff([1, 1], 2, &[16; 3], &[], &[1, 1, 2, 2, 3, 3])), [[1, 2, 3, 255]]);
}

/// Two units of 2x2 lumas: greys, and then JFIF's red.
pub(crate) fn subsampled() -> Vec<u8> {
    tiff([3, 2], 6, &[8; 3], &[(530, &[2, 2])], &[10, 20, 30, 40, 128, 128, 76, 76, 76, 76, 85, 255])
}

#[test]
fn ycbcr_whole_and_subsampled() {
    let red = [254, 0, 0, 255];
    assert_eq!(
        decoded(tiff([2, 1], 6, &[8; 3], &[(530, &[1, 1])], &[76, 85, 255, 9, 128, 128])),
        [red, grey(9)]
    );
    assert_eq!(decoded(subsampled()), [grey(10), grey(20), red, grey(30), grey(40), red]);
}

#[test]
fn a_jpeg_in_a_strip() {
    assert_eq!(decoded(tiff([8, 7], 1, &[8], &[(259, &[7])], &grey_jpeg())), [grey(148); 56]);
}
