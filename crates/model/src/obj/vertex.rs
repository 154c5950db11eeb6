//! Repairs `v`, `vt` and `vn` statements.

use std::io::Write;

use glam::DVec3;

use super::syntax::values;
use crate::error::{Fault, Result};
use crate::text::expect_number;

/// The colour of a vertex that has none, among vertices that do.
pub(super) const NO_COLOR: f32 = -1.0;

/// The numbers of a statement, of which no more than seven mean anything.
#[derive(Default)]
pub(super) struct Numbers {
    values: [f64; 7],
    pub(super) count: usize,
}

impl Numbers {
    /// Those that are not given are zero.
    pub(super) fn parse(text: &[u8], least: usize) -> Result<Self> {
        let mut numbers = Self::default();
        for (value, word) in numbers.values.iter_mut().zip(values(text)) {
            *value = expect_number(word)?;
            numbers.count += 1;
        }
        if numbers.count < least {
            return Err(Fault::malformed(format!("expected {least} numbers but found {}", numbers.count)));
        }
        Ok(numbers)
    }

    pub(super) fn vector(&self) -> DVec3 {
        DVec3::from_slice(&self.values)
    }

    /// A fourth number is a weight, which only curves use; a seventh is alpha, which nothing does.
    pub(super) fn color(&self) -> Option<DVec3> {
        Some(DVec3::from_slice(&self.values[3..]))
            .filter(|rgb| self.count >= 6 && rgb.cmpge(DVec3::ZERO).all())
    }
}

/// How many numbers `text` holds, if all are plain decimals that tobj will read as finite.
#[inline]
pub(super) fn plain_numbers(mut text: &[u8]) -> Option<usize> {
    let digits = |text: &mut &[u8]| {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        *text = &text[count..];
        count
    };
    for count in 1.. {
        text = text.strip_prefix(b"-").unwrap_or(text);
        if !(1..=28).contains(&digits(&mut text)) {
            break;
        }
        if let [b'.', rest @ ..] = text {
            text = rest;
            digits(&mut text);
        }
        if let [b'e' | b'E', rest @ ..] = text {
            text = match rest {
                [b'-', b'0'..=b'9', b'0'..=b'9', rest @ ..] | [b'+', b'0', b'0'..=b'9', rest @ ..] => rest,
                _ => break,
            };
        }
        match text {
            [] => return Some(count),
            [b' ' | b'\t', rest @ ..] => text = rest.trim_ascii_start(),
            _ => break,
        }
    }
    None
}

/// Writes a statement whose numbers tobj will read back exactly.
pub(super) fn write(out: &mut Vec<u8>, keyword: &str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    out.extend(keyword.bytes());
    for value in values {
        write!(out, " {:e}", value as f32)?;
    }
    out.push(b'\n');
    Ok(())
}
