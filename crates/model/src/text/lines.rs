//! Streams the lines of a text file, and counts them.

use std::io::{Cursor, Read};

use super::{Piece, Pieces};
use crate::error::Result;

/// The lines that are not blank, trimmed, whether they end in LF, CR LF or CR.
pub(crate) struct Lines<R> {
    pieces: Pieces<R>,
    piece: Piece,
    /// In the pieces before this one.
    lines: u64,
    bytes: u64,
}

impl<R: Read> Lines<R> {
    pub(crate) fn new(source: R) -> Result<Self> {
        Ok(Self { pieces: Pieces::new(source)?, piece: Piece::default(), lines: 0, bytes: 0 })
    }

    /// The number of the line last read, from 1.
    pub(crate) fn number(&self) -> u64 {
        self.lines + self.piece.lines
    }

    pub(crate) fn next(&mut self) -> Result<Option<&[u8]>> {
        Ok(self.next_joined(|_| false)?.map(|(_, line)| line))
    }

    /// The next line with its number, joined as [`Piece::next_joined`] does.
    pub(crate) fn next_joined(&mut self, continues: impl Fn(&[u8]) -> bool) -> Result<Option<(u64, &[u8])>> {
        loop {
            if let Some(line) = self.piece.find(&continues) {
                return Ok(Some((self.lines + line, self.piece.found())));
            }
            (self.lines, self.bytes) = (self.number(), self.bytes + self.piece.text.len() as u64);
            if !self.pieces.next(&mut self.piece)? {
                return self.pieces.finish(self.lines).map(|()| None);
            }
        }
    }

    /// The text after the last line.
    pub(crate) fn into_pieces(mut self) -> Pieces<R> {
        self.pieces.ahead.splice(..0, self.piece.unread().iter().copied());
        self.pieces.before = self.number();
        self.pieces
    }

    /// The bytes after the last line, with their offset in the file. Where lines end in a CR alone,
    /// an LF after the last one is data.
    pub(crate) fn into_binary(self) -> Result<(u64, impl Read)> {
        let Piece { mut text, start, has_bare_cr, .. } = self.piece;
        let start = (start - usize::from(has_bare_cr && text[..start].ends_with(b"\r\n"))) as u64;
        text.extend(self.pieces.ahead);
        let mut held = Cursor::new(text);
        held.set_position(start);
        Ok((self.bytes + start, held.chain(self.pieces.source.into_inner())))
    }
}
