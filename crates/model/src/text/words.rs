//! Words and numbers within a line.

use crate::error::{Fault, Result, quote};

/// Control characters count as spaces, so that NUL padding and a DOS end-of-file mark do no harm.
fn is_space(byte: &u8) -> bool {
    *byte <= b' '
}

pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(is_space).filter(|word| !word.is_empty())
}

#[inline]
pub(crate) fn trim(text: &[u8]) -> &[u8] {
    let start = text.iter().position(|byte| !is_space(byte)).unwrap_or(text.len());
    let end = text.iter().rposition(|byte| !is_space(byte)).map_or(start, |last| last + 1);
    &text[start..end]
}

/// The first word of trimmed text, and the rest, trimmed.
#[inline]
pub(crate) fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = text.split_at(text.iter().position(is_space).unwrap_or(text.len()));
    (word, trim(rest))
}

/// Text without the quotes that enclose all of it.
pub(crate) fn unquoted(text: &[u8]) -> &[u8] {
    match text {
        [open @ (b'"' | b'\''), inner @ .., close] if open == close && !inner.contains(open) => inner,
        _ => text,
    }
}

/// A number as any C library, Fortran or locale prints it. Every spelling of NaN and infinity
/// gives a value that is not finite.
#[inline]
pub(crate) fn number(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| unusual_number(std::str::from_utf8(word).ok()?))
}

/// As `number`, with an error that quotes the word.
#[inline]
pub(crate) fn expect_number(word: &[u8]) -> Result<f64> {
    number(word).ok_or_else(|| Fault::malformed(format!("{} is not a number", quote(word))))
}

#[cold]
fn unusual_number(word: &str) -> Option<f64> {
    let word =
        word.trim_end_matches([',', ';']).to_ascii_lowercase().replace(',', ".").replace('\u{2212}', "-");
    let unsigned = word.trim_start_matches(['-', '+']);
    let not_finite = ["nan", "qnan", "snan", "inf", "1.#", "\u{221e}", "\u{fffd}"];
    if not_finite.iter().any(|start| unsigned.starts_with(start)) {
        return Some(f64::NAN);
    }
    word.strip_suffix('f').unwrap_or(&word).replace('d', "e").parse().ok()
}
