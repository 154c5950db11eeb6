//! What OBJ and MTL statements have in common: keywords, continuations, comments and names.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::codepage::decode;
use crate::text::{split_word, trim, unquoted, words};

/// Whether a line goes on in the next. A backslash may also end a comment, a Windows folder or a
/// Shift JIS character, so after a name it only counts if it stands alone.
#[inline]
pub(super) fn continues(line: &[u8]) -> bool {
    let [first, .., before, b'\\'] = *line else { return false };
    let holds_numbers = || matches!(split_word(line).0, b"v" | b"vt" | b"vn" | b"f" | b"l" | b"p");
    first != b'#' && (before <= b' ' || holds_numbers())
}

/// A keyword in lower case. No known one is longer than `buffer`.
#[inline]
pub(super) fn lower_case<'a>(keyword: &'a [u8], buffer: &'a mut [u8; 16]) -> &'a [u8] {
    if keyword.len() > buffer.len() || !keyword.iter().any(u8::is_ascii_uppercase) {
        return keyword;
    }
    buffer.iter_mut().zip(keyword).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
    &buffer[..keyword.len()]
}

/// The words of a list of numbers, up to its comment. The `#` in `-1.#IND` begins none.
pub(super) fn values(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let in_number =
        |k: usize| text[..k].ends_with(b"1.") && text.get(k + 1).is_some_and(u8::is_ascii_alphanumeric);
    let end = memchr::memchr_iter(b'#', text).find(|&k| !in_number(k));
    words(&text[..end.unwrap_or(text.len())])
}

/// A name up to what looks like a comment. `a#b`, `#f00` and `Material #25` are whole names.
pub(super) fn without_comment(name: &[u8]) -> &[u8] {
    let begins_comment = |&k: &usize| match (k, name.get(k + 1).copied().unwrap_or(b' ')) {
        (0, next) => next <= b' ',
        (_, next) => name[k - 1] <= b' ' && !next.is_ascii_digit(),
    };
    trim(&name[..memchr::memchr_iter(b'#', name).find(begins_comment).unwrap_or(name.len())])
}

pub(super) fn display_name(name: &[u8]) -> String {
    decode(unquoted(without_comment(name)))
}

/// Distinct names, numbered in order of appearance.
#[derive(Default)]
pub(super) struct Names {
    /// Each name, after the line that it first stood on.
    pub(super) list: Vec<(u64, Vec<u8>)>,
    numbers: HashTable<usize>,
    hasher: DefaultHashBuilder,
}

impl Names {
    pub(super) fn number(&mut self, name: &[u8], line: u64) -> usize {
        let Self { list, numbers, hasher } = self;
        let rehash = |&number: &usize| hasher.hash_one(list[number].1.as_slice());
        let entry = numbers.entry(hasher.hash_one(name), |&number| list[number].1 == name, rehash);
        let number = *entry.or_insert(list.len()).get();
        list.extend((number == list.len()).then(|| (line, name.to_vec())));
        number
    }
}
