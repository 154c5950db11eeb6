//! Lettering on a frame, for contact sheets and the window.

use nearplane_render::Frame;
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

const SIZE: RasterHeight = RasterHeight::Size20;

/// A character's cell, in pixels.
pub(crate) const WIDTH: usize = get_raster_width(FontWeight::Regular, SIZE);
pub(crate) const HEIGHT: usize = SIZE.val();

/// Mixes an sRGB colour into the pixel at x and y, if there is one. `color[3]` says how much.
pub(crate) fn mix(frame: &mut Frame, [x, y]: [usize; 2], color: [u8; 4]) {
    let width = frame.size()[0] as usize;
    if let Some(pixel) = frame.pixels_mut().get_mut(y * width + x).filter(|_| x < width) {
        let (share, over) = (u32::from(color[3]), [color[0], color[1], color[2], 255]);
        for (under, over) in pixel.iter_mut().zip(over) {
            *under = ((u32::from(*under) * (255 - share) + u32::from(over) * share + 127) / 255) as u8;
        }
    }
}

/// Writes a line from its top left corner. The font is Latin; anything else shows as `�`.
pub(crate) fn write(frame: &mut Frame, corner: [usize; 2], text: &str, [r, g, b]: [u8; 3]) {
    let glyph = |c| get_raster(c, FontWeight::Regular, SIZE);
    for (column, glyph) in text.chars().filter_map(|c| glyph(c).or(glyph('\u{fffd}'))).enumerate() {
        for (y, row) in glyph.rows().enumerate() {
            for (x, &ink) in row.iter().enumerate().filter(|&(_, &ink)| ink > 0) {
                mix(frame, [corner[0] + column * WIDTH + x, corner[1] + y], [r, g, b, ink]);
            }
        }
    }
}

/// The text, or as much of its end as fits in `columns`.
pub(crate) fn shortened(text: &str, columns: usize) -> String {
    match text.chars().count() {
        count if count <= columns => text.into(),
        count => "...".chars().chain(text.chars().skip(count + 3 - columns)).take(columns).collect(),
    }
}
