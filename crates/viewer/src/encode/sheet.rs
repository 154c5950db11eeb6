//! A contact sheet: pictures in a grid, each above its label.

use anyhow::ensure;
use nearplane_render::{Error, Frame, Settings};

use crate::{terminal, text};

const GAP: usize = 4;
const LABEL: usize = text::HEIGHT + 6;
const PAPER: [u8; 4] = [0x1e, 0x20, 0x24, 0xff];
const INK: [u8; 3] = [0xe8; 3];

/// Where the pictures go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    cell: [usize; 2],
    columns: usize,
    size: [usize; 2],
}

impl Layout {
    /// Each picture's size, unless `--size` says otherwise.
    pub(crate) const CELL: [u32; 2] = [480, 360];

    /// A grid for `count` pictures: about square, and with few empty places.
    pub(crate) fn new(count: usize, cell: [u32; 2]) -> anyhow::Result<Self> {
        let (cell, least) = (cell.map(|side| side as usize), (count - 1).isqrt() + 1);
        let columns =
            (least..least + 2).min_by_key(|&columns| count.next_multiple_of(columns)).unwrap_or(least);
        let size = [columns * (cell[0] + GAP) + GAP, count.div_ceil(columns) * (cell[1] + LABEL) + GAP];
        let [width, height] = size;
        ensure!(
            width.max(height) <= Settings::MAX_SIDE as usize,
            "a sheet of {count} pictures would be {width}x{height}, and a side can be {} at most; use a smaller --size",
            Settings::MAX_SIDE
        );
        Ok(Self { cell, columns, size })
    }

    pub(crate) fn blank(&self) -> Result<Frame, Error> {
        Frame::filled(self.size[0] as u32, self.size[1] as u32, PAPER)
    }

    /// Puts in the picture at `index`, or only its label if it could not be drawn.
    pub(crate) fn place(&self, sheet: &mut Frame, index: usize, picture: Option<&Frame>, label: &str) {
        let [width, height] = self.cell;
        let (left, top) =
            (GAP + index % self.columns * (width + GAP), GAP + index / self.columns * (height + LABEL));
        for (y, row) in picture.iter().flat_map(|picture| picture.pixels().chunks(width)).enumerate() {
            sheet.pixels_mut()[(top + y) * self.size[0] + left..][..width].copy_from_slice(row);
        }
        let label =
            terminal::printable(format_args!("{label}{}", if picture.is_some() { "" } else { " (failed)" }));
        let label = text::shortened(&label, width / text::WIDTH);
        text::write(
            sheet,
            [left + (width - label.chars().count() * text::WIDTH) / 2, top + height + 3],
            &label,
            INK,
        );
    }
}
