//! Unicode encodings of whole files.

use std::io::{self, Read};

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    width: usize,
    big_endian: bool,
}

impl Wide {
    /// By its byte-order mark, or else by the zeros around two ASCII characters.
    fn of(head: &[u8]) -> Option<Self> {
        let (width, big_endian) = match head {
            [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127] => (4, true),
            [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => (2, true),
            _ => return None,
        };
        Some(Self { width, big_endian })
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit, &byte| unit << 8 | u32::from(byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }
}

/// A stream with UTF-16 and UTF-32 turned into UTF-8, and any other bytes left as they are.
pub(super) struct Narrowed<R> {
    source: io::Chain<io::Cursor<Vec<u8>>, R>,
    wide: Option<Wide>,
    /// The first half of a surrogate pair, which a block may end with.
    lead: Option<u32>,
}

impl<R: Read> Narrowed<R> {
    pub(super) fn new(mut source: R) -> io::Result<Self> {
        let mut head = Vec::new();
        source.by_ref().take(8).read_to_end(&mut head)?;
        Ok(Self { wide: Wide::of(&head), source: io::Cursor::new(head).chain(source), lead: None })
    }

    /// Appends the next block to `out`. Returns false at the end.
    pub(super) fn read_block(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        let Some(wide) = self.wide else { return append_block(&mut self.source, out) };
        let mut bytes = Vec::new();
        append_block(&mut self.source, &mut bytes)?;
        for unit in bytes.chunks_exact(wide.width).map(|bytes| wide.unit(bytes)) {
            let code = match (self.lead.take(), unit) {
                (_, 0xd800..0xdc00) => {
                    self.lead = Some(unit);
                    continue;
                }
                (Some(lead), 0xdc00..0xe000) => 0x10000 + ((lead & 0x3ff) << 10 | unit & 0x3ff),
                _ => unit,
            };
            let c = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
            out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        }
        Ok(!bytes.is_empty())
    }

    pub(super) fn into_inner(self) -> impl Read {
        self.source
    }
}

/// `read_to_end` would take several calls to the system for each block.
fn append_block(source: &mut impl Read, out: &mut Vec<u8>) -> io::Result<bool> {
    const BLOCK: usize = 64 << 10;
    let (start, mut end) = (out.len(), out.len());
    out.try_reserve(BLOCK)?;
    out.resize(start + BLOCK, 0);
    while end < out.len() {
        match source.read(&mut out[end..]) {
            Ok(0) => break,
            Ok(count) => end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    out.truncate(end);
    Ok(end > start)
}

/// A whole stream, with UTF-16 and UTF-32 turned into UTF-8.
pub(crate) fn read_all(source: impl Read) -> io::Result<Vec<u8>> {
    let (mut source, mut text) = (Narrowed::new(source)?, Vec::new());
    while source.read_block(&mut text)? {}
    Ok(text)
}
