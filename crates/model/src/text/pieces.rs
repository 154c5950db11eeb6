//! Cuts a text file into pieces that can be read apart. Where they end depends on the file alone.

use std::io::Read;

use super::Piece;
use super::encoding::Narrowed;
use crate::error::{Fault, Result};
use crate::{limits, pipeline};

pub(crate) struct Pieces<R> {
    pub(super) source: Narrowed<R>,
    /// What was read beyond the last piece.
    pub(super) ahead: Vec<u8>,
    /// The number of lines before the first piece.
    pub(super) before: u64,
    /// Whether the pieces ended early, at a line that is past the limit.
    overlong: bool,
}

impl<R: Read> Pieces<R> {
    pub(crate) fn new(source: R) -> Result<Self> {
        Ok(Self { source: Narrowed::new(source)?, ahead: Vec::new(), before: 0, overlong: false })
    }

    /// Refills `piece`. Returns false at the end, after which [`Self::finish`] is to be called.
    pub(crate) fn next(&mut self, piece: &mut Piece) -> Result<bool> {
        (piece.start, piece.lines) = (0, 0);
        let text = &mut piece.text;
        text.clear();
        text.append(&mut self.ahead);
        let mut searched = 0;
        while !self.overlong && self.source.read_block(text)? {
            if let Some(end) = last_break(text, searched) {
                self.ahead.extend(text.drain(end..));
                return Ok(true);
            }
            searched = text.len().saturating_sub(1);
            self.overlong = searched as u64 > limits::LINE_BYTES;
        }
        if self.overlong {
            *text = Vec::new();
        }
        Ok(!text.is_empty())
    }

    /// Checks that the pieces, which had so many `lines` in all, reached the end of the file.
    pub(crate) fn finish(&self, lines: u64) -> Result<()> {
        if !self.overlong {
            return Ok(());
        }
        let cause = format!("a line is longer than the limit of {} MiB", limits::LINE_BYTES >> 20);
        Err(Fault::too_large(cause).at_line(lines + 1))
    }

    /// Has `parse` read the pieces side by side, each into a `T` that may have been used before, and
    /// gives those to `join` in order with the number of lines before each. Returns the number of all.
    pub(crate) fn parse<T: Default + Send>(
        mut self,
        parse: impl Fn(&mut Piece, &mut T) + Sync,
        mut join: impl FnMut(&mut T, u64) -> Result<()> + Send,
    ) -> Result<u64>
    where
        R: Send,
    {
        let mut lines = self.before;
        pipeline::run(
            |(piece, _): &mut (Piece, T)| self.next(piece),
            |(piece, parsed)| parse(piece, parsed),
            |(piece, parsed)| {
                join(parsed, lines)?;
                lines += piece.lines;
                Ok(())
            },
        )?;
        self.finish(lines).map(|()| lines)
    }
}

/// The end of the last line after `from` that is surely whole: it has no CR that an LF may follow,
/// and no backslash that may continue it.
fn last_break(text: &[u8], from: usize) -> Option<usize> {
    let is_whole = |&end: &usize| {
        let line = match (&text[..=end], text.get(end + 1)) {
            ([.., b'\r'], None | Some(b'\n')) => return false,
            ([line @ .., b'\r', b'\n'] | [line @ .., _] | line, _) => line,
        };
        line.iter().rfind(|byte| matches!(byte, b'\n' | b'\r' | b'!'..=0x7f)) != Some(&b'\\')
    };
    let ends = memchr::memrchr2_iter(b'\n', b'\r', &text[from..]);
    ends.map(|end| from + end).find(is_whole).map(|end| end + 1)
}
