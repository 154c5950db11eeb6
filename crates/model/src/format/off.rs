//! The word that an OFF file begins with.

use crate::text::trim;

/// What the keyword `[ST][C][N][4][n]OFF` says.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keyword {
    pub(crate) uvs: bool,
    pub(crate) colors: bool,
    pub(crate) normals: bool,
    pub(crate) homogeneous: bool,
    pub(crate) counts_dimensions: bool,
}

impl Keyword {
    /// The keyword that a line begins with, and the rest. ModelNet's counts follow with no space.
    pub(crate) fn split(mut line: &[u8]) -> Option<(Self, &[u8])> {
        let mut has = |prefix: &[u8]| line.strip_prefix(prefix).map(|rest| line = rest).is_some();
        let (uvs, colors, normals) = (has(b"ST"), has(b"C"), has(b"N"));
        let (colors, homogeneous, counts_dimensions) = (colors || has(b"C"), has(b"4"), has(b"n"));
        let (word, rest) = line.split_first_chunk::<3>()?;
        let whole = word.eq_ignore_ascii_case(b"OFF") && !rest.first().is_some_and(u8::is_ascii_alphabetic);
        whole.then(|| (Self { uvs, colors, normals, homogeneous, counts_dimensions }, trim(rest)))
    }
}
