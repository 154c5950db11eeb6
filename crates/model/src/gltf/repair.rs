//! Mends what JSON writers do and the schema refuses: `4.0` for an integer, and `null` for a value
//! that is absent. It works on the text, so it holds in extensions too, and lines keep their numbers.

use std::borrow::Cow;
use std::ops::Range;

pub(super) fn repaired(json: &str) -> Cow<'_, str> {
    let (text, mut edits) = (json.as_bytes(), Edits { json, out: String::new(), copied: 0 });
    // The last two strings and marks; and whether all of this object so far has been left out.
    let (mut at, mut key, mut comma, mut mark, mut emptied) = (0, 0, None, b' ', false);
    while let Some(&byte) = text.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'"' => (key, at) = (start, end_of_string(text, at)),
            b'-' | b'0'..=b'9' => {
                let in_number = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-');
                at += text[at..].iter().take_while(in_number).count();
                if let Some(whole) = whole_number(&json[start..at]) {
                    edits.replace(start..at, &whole.to_string());
                }
            }
            b'n' if mark == b':' && text[start..].starts_with(b"null") => {
                at = start + 4;
                edits.replace(comma.unwrap_or(key)..at, "");
                emptied = comma.is_none();
            }
            b',' if std::mem::take(&mut emptied) => edits.replace(start..at, ""),
            b',' => comma = Some(start),
            b'{' | b'}' => (comma, emptied) = (None, false),
            _ if byte <= b' ' => continue,
            _ => {}
        }
        mark = byte;
    }
    if edits.copied == 0 { json.into() } else { (edits.out + &json[edits.copied..]).into() }
}

/// Just past the quote that ends a string whose text starts `at`.
fn end_of_string(text: &[u8], mut at: usize) -> usize {
    while let Some(length) = text.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        at += length + 1;
        if text[at - 1] == b'"' {
            return at;
        }
        at += 1;
    }
    text.len()
}

/// The value of a number that is whole and not negative, but is written with a point or an exponent.
fn whole_number(word: &str) -> Option<u64> {
    let digits = word.bytes().take_while(u8::is_ascii_digit).count();
    let zeros = word[digits..].strip_prefix('.').is_some_and(|rest| rest.bytes().all(|byte| byte == b'0'));
    if digits == 0 || !(zeros || word.bytes().rev().take(4).any(|byte| byte | 0x20 == b'e')) {
        return None;
    }
    word.parse::<f64>().ok().filter(|&value| value < 1e15 && value.fract() == 0.0).map(|value| value as u64)
}

struct Edits<'a> {
    json: &'a str,
    out: String,
    copied: usize,
}

impl Edits<'_> {
    /// Spaces make up the length.
    fn replace(&mut self, old: Range<usize>, new: &str) {
        let start = old.start.max(self.copied);
        self.out.extend([&self.json[self.copied..start], new]);
        let rest = self.json[start..old.end].bytes().skip(new.len());
        self.out.extend(rest.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        self.copied = old.end;
    }
}
