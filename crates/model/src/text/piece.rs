//! Some whole lines of a text file, and how far they have been read.

use std::ops::Range;

use super::trim;

#[derive(Default)]
pub(crate) struct Piece {
    pub(super) text: Vec<u8>,
    /// Where the unread part of `text` begins.
    pub(super) start: usize,
    /// How many of its lines have been read.
    pub(super) lines: u64,
    /// Whether a line has ended in a CR alone.
    pub(super) has_bare_cr: bool,
    /// Where the last line is in `text`, unless it had to be rewritten.
    found: Option<Range<usize>>,
    rewritten: Vec<u8>,
}

impl Piece {
    /// The text from the start of the next line, as it is in the file.
    #[inline]
    pub(crate) fn unread(&self) -> &[u8] {
        &self.text[self.start..]
    }

    /// The number in this piece of the line last read, from 1.
    #[inline]
    pub(crate) fn line(&self) -> u64 {
        self.lines
    }

    /// Notes that the caller has read so many `lines` of the unread text, and `left` bytes remain.
    #[inline]
    pub(crate) fn pass(&mut self, lines: u64, left: usize) {
        (self.lines, self.start) = (self.lines + lines, self.text.len() - left);
    }

    /// The next line that is not blank, trimmed, with its number in this piece. While `continues`
    /// says so of a line, its last byte, a backslash, is dropped and the next line is joined on.
    pub(crate) fn next_joined(&mut self, continues: impl Fn(&[u8]) -> bool) -> Option<(u64, &[u8])> {
        Some((self.find(continues)?, self.found()))
    }

    pub(super) fn find(&mut self, continues: impl Fn(&[u8]) -> bool) -> Option<u64> {
        loop {
            let range = self.advance()?;
            let (number, line) = (self.lines, trim(&self.text[range.clone()]));
            self.found = (line.is_ascii() && !continues(line)).then_some(range);
            if self.found.is_none() {
                self.rewritten.clear();
                append_plain(&mut self.rewritten, line);
                while continues(&self.rewritten) {
                    self.rewritten.pop();
                    self.rewritten.push(b' ');
                    let Some(range) = self.advance() else { break };
                    append_plain(&mut self.rewritten, trim(&self.text[range]));
                }
            }
            if !self.found().is_empty() {
                return Some(number);
            }
        }
    }

    pub(super) fn found(&self) -> &[u8] {
        trim(self.found.clone().map_or(&self.rewritten, |range| &self.text[range]))
    }

    /// Passes a line, whether it ends in LF, CR LF or CR.
    #[inline]
    fn advance(&mut self) -> Option<Range<usize>> {
        let unread = Some(self.unread()).filter(|unread| !unread.is_empty())?;
        let length = memchr::memchr2(b'\n', b'\r', unread).unwrap_or(unread.len());
        let (end, bare_cr) = match unread[length..] {
            [b'\r', b'\n', ..] => (2, false),
            [end, ..] => (1, end == b'\r'),
            [] => (0, false),
        };
        let line = self.start..self.start + length;
        (self.start, self.lines) = (line.end + end, self.lines + 1);
        self.has_bare_cr |= bare_cr;
        Some(line)
    }
}

/// Appends a line without the invisible characters that editors and web pages leave: byte-order
/// marks (also in the middle of files that were joined) and no-break spaces.
fn append_plain(out: &mut Vec<u8>, line: &[u8]) {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    match std::str::from_utf8(line) {
        Ok(line) => out.extend(line.replace(['\u{a0}', '\u{feff}', '\u{200b}'], " ").trim().bytes()),
        Err(_) => out.extend(line),
    }
}
