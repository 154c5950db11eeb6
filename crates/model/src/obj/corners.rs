//! The corners of the `f`, `l` and `p` statements in one piece of a file.

use super::syntax::values;
use crate::error::{Fault, Result, quote};
use crate::text::plain;

const NOUNS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// The numbers of a `v`, a `vt` and a `vn`, from 1. Zero is none.
pub(super) type Corner = [u32; 3];

#[derive(Default)]
pub(super) struct Corners {
    pub(super) list: Vec<Corner>,
    /// The highest of each kind that was written as a positive number.
    pub(super) highest: Corner,
    relatives: Vec<Relative>,
}

/// An index that counts back, and so has to wait until the earlier pieces are counted.
struct Relative {
    corner: usize,
    part: usize,
    index: i64,
    /// How many of its kind came before it in this piece.
    count: usize,
    line: u64,
}

impl Corners {
    pub(super) fn clear(&mut self) {
        self.list.clear();
        self.relatives.clear();
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.list.truncate(length);
        self.relatives.truncate(self.relatives.partition_point(|relative| relative.corner < length));
    }

    /// Adds the corners up to the end of the line, and returns the text after that. `counts` are
    /// those of `v`, `vt` and `vn` in this piece so far.
    #[inline]
    pub(super) fn add_plain<'a>(
        &mut self,
        mut text: &'a [u8],
        counts: [usize; 3],
        line: u64,
    ) -> Option<&'a [u8]> {
        loop {
            text = plain::skip_blanks(text);
            let mut index = |part: usize, text: &'a [u8]| match text {
                [b'-', text @ ..] => {
                    let (back, rest) = plain::digits(text).filter(|(back, _)| *back > 0)?;
                    self.count_back(part, -i64::from(back), counts, line);
                    Some((0, rest))
                }
                _ => plain::digits(text).filter(|(index, _)| *index > 0),
            };
            let mut corner = [0; 3];
            (corner[0], text) = index(0, text)?;
            if let [b'/', rest @ ..] = text {
                (corner[1], text) = if rest.starts_with(b"/") { (0, rest) } else { index(1, rest)? };
                if let [b'/', rest @ ..] = text {
                    (corner[2], text) = index(2, rest)?;
                }
            }
            self.list.push(corner);
            match text {
                [b' ', b'0'..=b'9', ..] => text = &text[1..],
                _ if let Some(rest) = plain::line_end(text) => return Some(rest),
                [b' ' | b'\t', ..] => {}
                _ => return None,
            }
        }
    }

    /// As `add_plain`, for the rest of a line in any spelling.
    pub(super) fn add_any(&mut self, text: &[u8], counts: [usize; 3], line: u64) -> Result<()> {
        for word in values(text) {
            let bad = || Fault::malformed(format!("{} is not a corner such as 7, 7/2 or 7/2/5", quote(word)));
            let mut corner = [0; 3];
            for (part, text) in word.split(|&byte| byte == b'/').enumerate() {
                if part > 0 && text.is_empty() {
                    continue;
                }
                let index = std::str::from_utf8(text).ok().and_then(|text| text.parse::<i64>().ok());
                match index.filter(|_| part < 3).ok_or_else(bad)? {
                    index @ ..0 => self.count_back(part, index, counts, line),
                    // Exporters write 0 for none.
                    0 if part > 0 => {}
                    0 => return Err(out_of_range(part, 0, "OBJ counts from 1")),
                    index @ 1..=0xffff_ffff => corner[part] = index as u32,
                    index => return Err(out_of_range(part, index, "no file may have so many")),
                }
            }
            self.list.push(corner);
        }
        Ok(())
    }

    #[inline]
    fn count_back(&mut self, part: usize, index: i64, counts: [usize; 3], line: u64) {
        self.relatives.push(Relative { corner: self.list.len(), part, index, count: counts[part], line });
    }

    pub(super) fn find_highest(&mut self) {
        self.highest =
            self.list.iter().fold([0; 3], |most, corner| [0, 1, 2].map(|k| most[k].max(corner[k])));
    }

    /// Settles the indices that count back, given the `counts` and `lines` before this piece.
    pub(super) fn settle(&mut self, counts: [usize; 3], lines: u64) -> Result<()> {
        for &Relative { corner, part, index, count, line } in &self.relatives {
            let count = counts[part] + count;
            let absolute = match count as i64 + 1 + index {
                // Exporters write -1 for none in a file that has none at all.
                _ if part > 0 && count == 0 => 0,
                absolute @ 1.. => absolute as u32,
                _ => {
                    let why = format!("only {count} come before it");
                    return Err(out_of_range(part, index, &why).at_line(lines + line));
                }
            };
            // The corner is missing if the piece was refused halfway through it.
            self.list.get_mut(corner).into_iter().for_each(|corner| corner[part] = absolute);
        }
        Ok(())
    }
}

pub(super) fn out_of_range(part: usize, index: i64, why: &str) -> Fault {
    Fault::malformed(format!("{} index {index} is out of range, as {why}", NOUNS[part]))
}
