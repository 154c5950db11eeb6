//! A picture as a PNG, in kitty's protocol or in iTerm2's.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use nearplane_render::Frame;

/// The most that kitty takes in one sequence.
const CHUNK: usize = 4096;

/// Ends a picture whose chunks stopped short.
pub(super) const KITTY_END: &str = "\x1b_Gm=0,q=2;\x1b\\";

/// It replaces the picture with the same `id`. Given `cells`, it is scaled to so many columns and rows.
pub(super) fn kitty(out: &mut impl Write, frame: &Frame, id: u32, cells: Option<[u32; 2]>) -> io::Result<()> {
    let text = BASE64_STANDARD.encode(png(frame)?);
    let place = cells.map(|[columns, rows]| format!("c={columns},r={rows},")).unwrap_or_default();
    for (number, chunk) in text.as_bytes().chunks(CHUNK).enumerate() {
        let keys = if number == 0 { format!("a=T,f=100,i={id},p=1,{place}") } else { String::new() };
        // `q=2` forbids an answer, which would reach the shell.
        write!(out, "\x1b_G{keys}q=2,m={};", u8::from((number + 1) * CHUNK < text.len()))?;
        out.write_all(chunk)?;
        write!(out, "\x1b\\")?;
    }
    Ok(())
}

/// It is fitted into so many columns and rows.
pub(super) fn iterm(out: &mut impl Write, frame: &Frame, [columns, rows]: [u32; 2]) -> io::Result<()> {
    let png = png(frame)?;
    let keys = format!("inline=1;size={};width={columns};height={rows};preserveAspectRatio=1", png.len());
    write!(out, "\x1b]1337;File={keys}:{}\x07", BASE64_STANDARD.encode(png))
}

fn png(frame: &Frame) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    frame.write_png(&mut bytes as &mut dyn Write).map(|()| bytes)
}
