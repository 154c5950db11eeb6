//! A picture as coloured half blocks, two pixels to a cell.

use std::io::{self, Write};

use nearplane_render::Frame;

/// Without `true_color`, it keeps to xterm's 256. The last line has no end.
pub(super) fn write(out: &mut impl Write, frame: &Frame, true_color: bool) -> io::Result<()> {
    let width = frame.size()[0] as usize;
    for (line, rows) in frame.pixels().chunks(2 * width).enumerate() {
        write!(out, "{}", if line > 0 { "\n" } else { "" })?;
        let mut pens = [None; 2];
        for x in 0..width {
            let opaque = |at: usize| rows.get(at).copied().filter(|pixel| pixel[3] >= 128);
            let (glyph, colors) = match [opaque(x), opaque(x + width)] {
                [None, None] => (' ', [pens[0], None]),
                [None, lower] => ('▄', [lower, None]),
                both => ('▀', both),
            };
            for (layer, (pen, color)) in [3, 4].into_iter().zip(pens.iter_mut().zip(colors)) {
                match color {
                    _ if std::mem::replace(pen, color) == color => {}
                    Some([r, g, b, _]) if true_color => write!(out, "\x1b[{layer}8;2;{r};{g};{b}m")?,
                    Some([r, g, b, _]) => write!(out, "\x1b[{layer}8;5;{}m", nearest([r, g, b]))?,
                    None => write!(out, "\x1b[{layer}9m")?,
                }
            }
            write!(out, "{glyph}")?;
        }
        write!(out, "\x1b[0m")?;
    }
    Ok(())
}

/// Among the cube of 216 colours and the 24 greys. The first 16 are the user's to choose.
fn nearest(color: [u8; 3]) -> u8 {
    let entry = |index: u8| match index.checked_sub(232) {
        Some(grey) => [8 + 10 * grey; 3],
        None => [36, 6, 1].map(|step| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / step % 6)]),
    };
    let distance = |&index: &u8| -> u32 {
        entry(index).iter().zip(color).map(|(&a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    (16..=255).min_by_key(distance).unwrap_or(16)
}
