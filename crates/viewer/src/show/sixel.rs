//! A picture as DEC sixels: bands of six rows, each drawn once for every colour in it.

use std::io::{self, Write};

use nearplane_render::Frame;

use crate::encode::palette::{Indexed, quantize};

/// In so many colours, from 2 to 256.
pub(super) fn write(out: &mut impl Write, frame: &Frame, colors: u32) -> io::Result<()> {
    let Indexed { indices, palette, transparent } = quantize(frame, (colors - 1) as u8);
    let [width, height] = frame.size().map(|side| side as usize);
    // Square pixels, and those that are not drawn stay as they were.
    write!(out, "\x1bP9;1q\"1;1;{width};{height}")?;
    for (index, color) in palette.as_chunks::<3>().0.iter().enumerate() {
        let [r, g, b] = color.map(|level| (u32::from(level) * 100 + 127) / 255);
        write!(out, "#{index};2;{r};{g};{b}")?;
    }

    let mut layers = vec![Vec::<u8>::new(); colors as usize];
    for (number, band) in indices.chunks(6 * width).enumerate() {
        write!(out, "{}", if number > 0 { "-" } else { "" })?;
        for (at, &index) in band.iter().enumerate().filter(|(_, index)| Some(**index) != transparent) {
            let (layer, x) = (&mut layers[usize::from(index)], at % width);
            layer.resize(layer.len().max(x + 1), 0);
            layer[x] |= 1 << (at / width);
        }
        for (index, layer) in layers.iter_mut().enumerate().filter(|(_, layer)| !layer.is_empty()) {
            write!(out, "#{index}")?;
            for run in std::mem::take(layer).chunk_by(u8::eq) {
                match (run.len(), b'?' + run[0]) {
                    (count @ ..4, sixel) => out.write_all(&[sixel; 3][..count])?,
                    (count, sixel) => write!(out, "!{count}{}", char::from(sixel))?,
                }
            }
            write!(out, "$")?;
        }
    }
    write!(out, "\x1b\\")
}
