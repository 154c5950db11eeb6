//! What a terminal is asked about itself, and what its answers mean.
#![cfg_attr(not(unix), expect(dead_code))]

/// Whether it takes kitty's pictures. A terminal that does not know such strings prints this one.
pub(super) const KITTY_QUESTION: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\";

/// Its name, its cells' size, its text area's size, and its limits on sixel's colours and size. The last
/// asks for its attributes, which every terminal answers.
pub(super) const QUESTIONS: &str = "\x1b[>0q\x1b[16t\x1b[14t\x1b[?1;1;0S\x1b[?2;1;0S\x1b[c";

#[derive(Debug, Default, PartialEq)]
pub(super) struct Answers {
    /// Whether the last question was answered.
    pub(super) complete: bool,
    pub(super) name: String,
    pub(super) kitty: bool,
    pub(super) sixel: bool,
    /// Width and height in pixels.
    pub(super) cell: Option<[u32; 2]>,
    pub(super) area: Option<[u32; 2]>,
    pub(super) sixel_size: Option<[u32; 2]>,
    pub(super) sixel_colors: Option<u32>,
}

impl Answers {
    /// Passes over all that is no answer.
    pub(super) fn parse(bytes: &[u8]) -> Self {
        let mut answers = Self::default();
        for sequence in String::from_utf8_lossy(bytes).split('\x1b').skip(1) {
            if let Some(name) = sequence.strip_prefix("P>|") {
                answers.name = name.into();
            } else if let Some(rest) = sequence.strip_prefix('[') {
                answers.control(rest);
            } else if sequence.starts_with("_G") && sequence.ends_with(";OK") {
                answers.kitty = true;
            }
        }
        answers
    }

    fn control(&mut self, sequence: &str) {
        let Some(end) = sequence.find(|c: char| c.is_ascii_alphabetic()) else { return };
        let numbers =
            sequence[..end].trim_start_matches('?').split(';').map(|number| number.parse().unwrap_or(0));
        match (&sequence[end..=end], &Vec::<u32>::from_iter(numbers)[..]) {
            ("c", [_, features @ ..]) => (self.complete, self.sixel) = (true, features.contains(&4)),
            ("t", &[6, height @ (1..), width @ (1..)]) => self.cell = Some([width, height]),
            ("t", &[4, height @ (1..), width @ (1..)]) => self.area = Some([width, height]),
            ("S", &[1, 0, colors @ (2..)]) => self.sixel_colors = Some(colors),
            ("S", &[2, 0, width @ (1..), height @ (1..)]) => self.sixel_size = Some([width, height]),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_found_among_typed_keys_and_refusals() {
        let xterm =
            b"ls\x1b[A\x1bP>|XTerm(379)\x1b\\\x1b[6;13;6t\x1b[?1;0;16S\x1b[?2;3;0S\x1b[?63;1;2;4;6c\xff";
        let (name, cell, sixel_colors) = ("XTerm(379)".into(), Some([6, 13]), Some(16));
        let expected =
            Answers { complete: true, sixel: true, name, cell, sixel_colors, ..Answers::default() };
        assert_eq!(Answers::parse(xterm), expected);
        assert!(!Answers::parse(&xterm[..xterm.len() - 2]).complete);

        // A VT132 calls itself 4, and has no sixel.
        let kitty = Answers::parse(b"\x1b_Gi=31;OK\x1b\\\x1b[?4;6c");
        assert!(kitty.kitty && kitty.complete && !kitty.sixel);
        assert!(!Answers::parse(b"\x1b_Gi=31;ENOTSUPPORTED:no\x1b\\").kitty);
    }
}
