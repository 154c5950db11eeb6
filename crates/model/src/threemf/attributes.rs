//! The numbers in a tag's attributes.

use crate::error::{Fault, Result, quote};
use crate::text::{expect_number, words};
use crate::xml::Tag;

/// Stands for a number that is not given.
pub(super) const ABSENT: u32 = u32::MAX;

#[inline]
pub(super) fn integer(text: &str) -> Result<u32> {
    let valid = text.trim_ascii().parse().ok().filter(|&value| value != ABSENT);
    valid.ok_or_else(|| Fault::malformed(format!("{} is not an index", quote(text))))
}

pub(super) fn optional(tag: &Tag, name: &str) -> Result<u32> {
    tag.get(name).filter(|value| !value.is_empty()).map_or(Ok(ABSENT), |value| integer(&value))
}

pub(super) fn required(tag: &Tag, name: &str) -> Result<u32> {
    integer(&tag.get(name).ok_or_else(|| Fault::malformed(format!("<{}> has no {name}", tag.name())))?)
}

pub(super) fn integers(tag: &Tag, name: &str) -> Result<Vec<u32>> {
    tag.get(name).unwrap_or_default().split_whitespace().map(integer).collect()
}

pub(super) fn numbers(tag: &Tag, name: &str) -> Result<Vec<f64>> {
    words(tag.get(name).unwrap_or_default().as_bytes()).map(expect_number).collect()
}
