//! Streams the lines of a text file, and counts them.

use std::io::{Cursor, Read};
use std::ops::Range;

use super::encoding::Narrowed;
use super::trim;
use crate::error::{Fault, Result};
use crate::limits;

/// The lines that are not blank, trimmed, whether they end in LF, CR LF or CR.
pub(crate) struct Lines<R> {
    source: Narrowed<R>,
    buffer: Vec<u8>,
    /// Where the unread part of `buffer` begins.
    start: usize,
    /// Bytes that have left the front of `buffer`.
    consumed: u64,
    /// Whether the last line ended in CR, so that an LF would be part of the same line end.
    after_cr: bool,
    has_cr_lf: bool,
    /// Whether all of `buffer` is ASCII, which saves looking at each line.
    ascii: bool,
    /// A line that had to be rewritten.
    rewritten: Vec<u8>,
    number: u64,
}

impl<R: Read> Lines<R> {
    pub(crate) fn new(source: R) -> Result<Self> {
        Ok(Self {
            source: Narrowed::new(source)?,
            buffer: Vec::new(),
            start: 0,
            consumed: 0,
            after_cr: false,
            has_cr_lf: false,
            ascii: true,
            rewritten: Vec::new(),
            number: 0,
        })
    }

    /// The number of the line last read, from 1.
    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    pub(crate) fn next(&mut self) -> Result<Option<&[u8]>> {
        Ok(self.next_joined(|_| false)?.map(|(_, line)| line))
    }

    /// The next line with its number. While `continues` says so of a line, its last byte is
    /// dropped and the next line is joined on.
    pub(crate) fn next_joined(&mut self, continues: impl Fn(&[u8]) -> bool) -> Result<Option<(u64, &[u8])>> {
        loop {
            let Some(range) = self.advance()? else { return Ok(None) };
            let (number, line) = (self.number, trim(&self.buffer[range.clone()]));
            if line.is_empty() {
                continue;
            }
            if (self.ascii || line.is_ascii()) && !continues(line) {
                return Ok(Some((number, trim(&self.buffer[range]))));
            }
            self.rewritten.clear();
            append_plain(&mut self.rewritten, line);
            while continues(&self.rewritten) {
                self.rewritten.pop();
                self.rewritten.push(b' ');
                let Some(range) = self.advance()? else { break };
                append_plain(&mut self.rewritten, trim(&self.buffer[range]));
                check_length(self.rewritten.len(), number)?;
            }
            if !trim(&self.rewritten).is_empty() {
                return Ok(Some((number, trim(&self.rewritten))));
            }
        }
    }

    /// Finds the next line in `buffer`, reading more as needed.
    #[inline]
    fn advance(&mut self) -> Result<Option<Range<usize>>> {
        let mut searched = 0;
        loop {
            let from = self.start + searched;
            if let Some(length) = memchr::memchr2(b'\n', b'\r', &self.buffer[from..]) {
                let (line, end) = (self.start..from + length, self.buffer[from + length]);
                let rest_of_cr_lf = self.after_cr && line.is_empty() && end == b'\n';
                (self.start, self.after_cr, searched) = (line.end + 1, end == b'\r', 0);
                if rest_of_cr_lf {
                    self.has_cr_lf = true;
                    continue;
                }
                self.number += 1;
                return Ok(Some(line));
            }
            searched = self.buffer.len() - self.start;
            check_length(searched, self.number + 1)?;
            if !self.refill()? {
                self.start = searched;
                self.number += u64::from(searched > 0);
                return Ok((searched > 0).then_some(0..searched));
            }
        }
    }

    fn refill(&mut self) -> Result<bool> {
        let kept_is_ascii = if self.start == 0 { self.ascii } else { self.buffer[self.start..].is_ascii() };
        self.buffer.drain(..self.start);
        self.consumed += self.start as u64;
        self.start = 0;
        let kept = self.buffer.len();
        let more = self.source.read_block(&mut self.buffer)?;
        self.ascii = kept_is_ascii && self.buffer[kept..].is_ascii();
        Ok(more)
    }

    /// The bytes after the last line, with their offset in the file. A CR is taken as half of a
    /// CR LF only if earlier lines ended so, since binary data may itself begin with an LF.
    pub(crate) fn into_binary(mut self) -> Result<(u64, impl Read)> {
        self.refill()?;
        let skipped = u64::from(self.has_cr_lf && self.after_cr && self.buffer.first() == Some(&b'\n'));
        let mut buffered = Cursor::new(self.buffer);
        buffered.set_position(skipped);
        Ok((self.consumed + skipped, buffered.chain(self.source.into_inner())))
    }
}

fn check_length(length: usize, line: u64) -> Result<()> {
    if length as u64 <= limits::LINE_BYTES {
        return Ok(());
    }
    Err(Fault::too_large(format!("a line is longer than the limit of {} MiB", limits::LINE_BYTES >> 20))
        .at_line(line))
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
