//! Truevision TGA with runs. Version 2.0 keeps each packet within a row, and some readers insist.

use std::io::{self, Write};

use nearplane_render::Frame;

const MOST_IN_PACKET: usize = 128;

pub(super) fn write(out: &mut dyn Write, frame: &Frame) -> io::Result<()> {
    let [width, height] = frame.size();
    // Type 10 is true colour with runs. It ends with 32 bits a pixel, 8 of them alpha, from the top.
    out.write_all(&[0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0])?;
    out.write_all([(width as u16).to_le_bytes(), (height as u16).to_le_bytes(), [32, 0x28]].as_flattened())?;

    let mut packets = Vec::new();
    for mut row in frame.pixels().chunks(width as usize) {
        while !row.is_empty() {
            let next = &row[..row.len().min(MOST_IN_PACKET)];
            let (flag, count, stored) = match next.iter().take_while(|&&pixel| pixel == next[0]).count() {
                1 => {
                    let count = next.windows(2).position(|pair| pair[0] == pair[1]).unwrap_or(next.len());
                    (0, count, count)
                }
                run => (0x80, run, 1),
            };
            packets.push(flag | (count - 1) as u8);
            packets.extend(next[..stored].iter().flat_map(|&[r, g, b, a]| [b, g, r, a]));
            row = &row[count..];
        }
        out.write_all(&packets)?;
        packets.clear();
    }
    Ok(())
}
