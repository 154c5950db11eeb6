//! Reads numbers as programs print them, straight from a file's text and without finding lines first.
//!
//! Each function takes text, and returns what it read with the text after it. `None` is no fault:
//! the caller then reads that line word by word, which knows every spelling and says what is wrong.

const POWERS: [u64; 9] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

#[inline(always)]
pub(crate) fn skip_blanks(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = text {
        text = rest;
    }
    text
}

/// Passes the end of a line, and any blanks before it.
#[inline(always)]
pub(crate) fn line_end(text: &[u8]) -> Option<&[u8]> {
    match skip_blanks(text) {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] | [b'\r', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// Passes any blanks, and then exactly these words.
#[inline(always)]
pub(crate) fn words<'a, const N: usize>(text: &'a [u8], words: &[u8; N]) -> Option<&'a [u8]> {
    skip_blanks(text).split_first_chunk().filter(|(first, _)| *first == words).map(|(_, rest)| rest)
}

/// One to eight digits, all at once, so that their number costs no branch.
#[inline(always)]
pub(crate) fn digits(text: &[u8]) -> Option<(u32, &[u8])> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let bytes = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH * 0x30);
    let above_nine = (bytes.wrapping_add(EACH * 0x76) | bytes) & (EACH * 0x80);
    let count = above_nine.trailing_zeros() / 8;
    // Zeros are shifted in before the digits, and neighbours are joined into twos, fours and eight.
    let ones = bytes.checked_shl(64 - 8 * count)?;
    let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, &text[count as usize..]))
}

/// A number after any blanks, and before a blank or a line end.
#[inline(always)]
pub(crate) fn decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let text = skip_blanks(text);
    short_decimal(text).filter(ends_word).or_else(|| any_decimal(text).filter(ends_word))
}

#[inline(always)]
fn ends_word((_, rest): &(f64, &[u8])) -> bool {
    matches!(rest, [b' ' | b'\t' | b'\n' | b'\r', ..])
}

/// Up to fifteen digits are exact in f64, as is their power of ten, so one division rounds correctly.
#[inline(always)]
fn short_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let negative = *text.first()? == b'-';
    let (whole, rest) = digits(&text[usize::from(negative)..])?;
    let (value, rest) = match rest {
        [b'.', after_point @ ..] if whole < 10_000_000 => {
            let (fraction, rest) = digits(after_point)?;
            let power = POWERS[after_point.len() - rest.len()];
            ((u64::from(whole) * power + u64::from(fraction)) as i64 as f64 / power as i64 as f64, rest)
        }
        _ => (f64::from(whole), rest),
    };
    Some((f64::from_bits(value.to_bits() | u64::from(negative) << 63), rest))
}

#[inline(never)]
fn any_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    fast_float2::parse_partial(text).ok().map(|(value, length)| (value, &text[length..]))
}

#[inline(always)]
pub(crate) fn decimals<const N: usize>(mut text: &[u8]) -> Option<([f64; N], &[u8])> {
    let mut values = [0.0; N];
    for value in &mut values {
        (*value, text) = decimal(text)?;
    }
    Some((values, text))
}
