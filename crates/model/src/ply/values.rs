//! The numbers after a PLY header, one at a time.

use std::io::{self, BufRead, BufReader, Read};

use super::header::Scalar;
use crate::error::{Fault, Result};
use crate::text::{Lines, expect_number, split_word};

pub(super) trait Values {
    fn begin_record(&mut self) -> Result<()>;

    fn next(&mut self, scalar: Scalar) -> Result<f64>;

    /// Where in the file the last value was.
    fn place(&self) -> String;

    /// The place of the first data that the header does not account for, once all else is read.
    fn surplus(&mut self) -> Result<Option<String>>;
}

fn cut_short() -> Fault {
    Fault::malformed("the file ends before all that its header promises")
}

/// One record to a line.
pub(super) struct Ascii<R> {
    lines: Lines<R>,
    record: Vec<u8>,
    /// How many bytes at the end of `record` are unread.
    left: usize,
    /// The first line that had values to spare.
    overlong: Option<u64>,
}

impl<R: Read> Ascii<R> {
    pub(super) fn new(lines: Lines<R>) -> Self {
        Self { lines, record: Vec::new(), left: 0, overlong: None }
    }

    /// Returns false at the end of the file.
    fn next_line(&mut self) -> Result<bool> {
        if self.left > 0 && self.record[self.record.len() - self.left] != b'#' {
            self.overlong.get_or_insert(self.lines.number());
        }
        while let Some(line) = self.lines.next()? {
            if !line.starts_with(b"#") && !line.starts_with(b"comment") {
                line.clone_into(&mut self.record);
                self.left = line.len();
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<R: Read> Values for Ascii<R> {
    fn begin_record(&mut self) -> Result<()> {
        if self.next_line()? { Ok(()) } else { Err(cut_short()) }
    }

    #[inline]
    fn next(&mut self, _: Scalar) -> Result<f64> {
        let (word, rest) = split_word(&self.record[self.record.len() - self.left..]);
        if word.is_empty() {
            return Err(Fault::malformed("the line has fewer values than the header promises"));
        }
        self.left = rest.len();
        expect_number(word)
    }

    fn place(&self) -> String {
        format!("line {}", self.lines.number())
    }

    fn surplus(&mut self) -> Result<Option<String>> {
        let further = self.next_line()?.then(|| self.lines.number());
        Ok(self.overlong.or(further).map(|line| format!("line {line}")))
    }
}

pub(super) struct Binary<R> {
    source: BufReader<R>,
    offset: u64,
    big_endian: bool,
}

impl<R: Read> Binary<R> {
    pub(super) fn new(source: R, offset: u64, big_endian: bool) -> Self {
        Self { source: BufReader::with_capacity(64 << 10, source), offset, big_endian }
    }

    /// The next bytes, least significant first.
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.source.read_exact(&mut bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => cut_short(),
            _ => error.into(),
        })?;
        self.offset += N as u64;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl<R: Read> Values for Binary<R> {
    fn begin_record(&mut self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn next(&mut self, scalar: Scalar) -> Result<f64> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    fn place(&self) -> String {
        format!("byte {}", self.offset)
    }

    fn surplus(&mut self) -> Result<Option<String>> {
        // Writers pad the end, or add a line end.
        Ok(self.source.fill_buf()?.iter().any(|&byte| byte > b' ').then(|| self.place()))
    }
}
