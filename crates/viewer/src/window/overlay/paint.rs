//! The flat shapes that the overlay is made of.

use nearplane_render::Frame;

use crate::text::mix;

/// Pixels around a panel, and inside it.
pub(crate) const MARGIN: usize = 10;
pub(crate) const PADDING: usize = 6;

pub(crate) const PANEL: [u8; 4] = [0x12, 0x14, 0x18, 0xc0];
pub(crate) const ACCENT: [u8; 4] = [0xff, 0xa0, 0x28, 0xff];
pub(crate) const INK: [u8; 3] = [0xf2; 3];

/// Covers a rectangle with a colour that may be translucent.
pub(crate) fn panel(frame: &mut Frame, corner: [usize; 2], size: [usize; 2], color: [u8; 4]) {
    for y in corner[1]..corner[1] + size[1] {
        (corner[0]..corner[0] + size[0]).for_each(|x| mix(frame, [x, y], color));
    }
}
