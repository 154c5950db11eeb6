//! An OFF file as a stream of numbers.

use std::collections::VecDeque;
use std::io::{BufReader, Read};

use crate::error::{Fault, Result};
use crate::files::File;
use crate::format::off::Keyword;
use crate::text::{Lines, expect_number, trim, words};

/// The file's numbers, one after another.
pub(super) enum Numbers {
    Text {
        lines: Box<Lines<File>>,
        /// What is left of the line.
        rest: VecDeque<f64>,
        /// Whether lines are seen to hold several vertices or faces each, so that their ends mean nothing.
        run_on: bool,
    },
    /// Big-endian words of 32 bits.
    Binary(BufReader<Box<dyn Read>>),
}

impl Numbers {
    pub(super) fn open(file: File) -> Result<(Keyword, Self)> {
        let (mut lines, mut rest) = (Lines::new(file)?, VecDeque::new());
        while let Some(line) = lines.next()? {
            let line = uncommented(line);
            if line.is_empty() {
                continue;
            }
            let (keyword, counts) = Keyword::split(line).unwrap_or((Keyword::default(), line));
            if counts == b"BINARY" {
                return Ok((keyword, Self::Binary(BufReader::new(Box::new(lines.into_binary()?.1)))));
            }
            parse(counts, &mut rest).map_err(|fault| fault.at_line(lines.number()))?;
            return Ok((keyword, Self::Text { lines: Box::new(lines), rest, run_on: false }));
        }
        Err(Fault::empty("it has only comments"))
    }

    pub(super) fn next(&mut self, integer: bool) -> Result<f64> {
        let ended = || Fault::malformed("the file ends");
        match self {
            Self::Text { lines, rest, .. } => loop {
                if let Some(number) = rest.pop_front() {
                    return Ok(number);
                }
                parse(uncommented(lines.next()?.ok_or_else(ended)?), rest)?;
            },
            Self::Binary(bytes) => {
                let mut word = [0; 4];
                bytes.read_exact(&mut word).map_err(|_| ended())?;
                Ok(if integer { i32::from_be_bytes(word).into() } else { f32::from_be_bytes(word).into() })
            }
        }
    }

    pub(super) fn count(&mut self, what: &str) -> Result<u64> {
        let number = self.next(true)?;
        let whole = number >= 0.0 && number.fract() == 0.0;
        whole.then_some(number as u64).ok_or_else(|| Fault::malformed(format!("{number} is not {what}")))
    }

    /// Fills `out` with the rest of a line, which has at most `most` numbers; or else with `usual`.
    pub(super) fn extras(&mut self, most: usize, usual: usize, out: &mut Vec<f32>) -> Result<()> {
        out.clear();
        if let Self::Text { rest, run_on, .. } = self {
            *run_on |= rest.len() > most;
            if !*run_on {
                out.extend(rest.drain(..).map(|number| number as f32));
                return Ok(());
            }
        }
        (0..usual).try_for_each(|_| self.next(false).map(|number| out.push(number as f32)))
    }

    pub(super) fn place(&self, fault: Fault) -> Fault {
        if let Self::Text { lines, .. } = self { fault.at_line(lines.number()) } else { fault }
    }

    pub(super) fn goes_on(&mut self) -> bool {
        matches!(self, Self::Text { .. }) && self.next(false).is_ok()
    }
}

fn uncommented(line: &[u8]) -> &[u8] {
    trim(&line[..memchr::memchr(b'#', line).unwrap_or(line.len())])
}

fn parse(line: &[u8], numbers: &mut VecDeque<f64>) -> Result<()> {
    words(line).try_for_each(|word| expect_number(word).map(|number| numbers.push_back(number)))
}
