//! The files that an OBJ names, itself and through its libraries.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::library::{find_libraries, find_namesake};
use super::map::MapStatement;
use super::syntax::{self, Names};
use crate::error::Result;
use crate::files::Finder;
use crate::input::Input;
use crate::text::{Lines, Piece, Pieces, split_word};

pub(crate) fn named_files(input: Input, found: &mut Vec<PathBuf>) -> Result<()> {
    let (mut finder, mut statements) = (input.finder(), Names::default());
    let searched = Pieces::new(input.open()?)?.parse(library_statements, |names: &mut Vec<Vec<u8>>, _| {
        names.drain(..).for_each(|names| _ = statements.number(&names, 0));
        Ok(())
    });
    let mut libraries = Vec::new();
    for (_, names) in &statements.list {
        libraries
            .extend(find_libraries(names, &mut finder, input.path).into_iter().filter_map(|(_, path)| path));
    }
    libraries.extend(find_namesake(&mut finder, input.path));

    let mut seen = HashSet::new();
    for library in libraries.iter().filter(|library| seen.insert(*library)) {
        found.push(library.clone());
        // A library that cannot be read must not hide the next.
        _ = images(input, library, &mut finder, found);
    }
    searched.map(drop)
}

/// What follows each `mtllib` in a piece. Few pieces have one, and the rest are never split into lines.
fn library_statements(piece: &mut Piece, names: &mut Vec<Vec<u8>>) {
    let text = piece.unread();
    let ends_keyword = |at: usize| text[at.saturating_sub(5)..at].eq_ignore_ascii_case(b"mtlli");
    if memchr::memchr2_iter(b'b', b'B', text).any(ends_keyword) {
        while let Some((_, line)) = piece.next_joined(syntax::continues) {
            let (keyword, rest) = split_word(line);
            names.extend(keyword.eq_ignore_ascii_case(b"mtllib").then(|| rest.to_vec()));
        }
    }
}

fn images(input: Input, library: &Path, finder: &mut Finder, found: &mut Vec<PathBuf>) -> Result<()> {
    let mut lines = Lines::new(input.files.open(library)?)?;
    while let Some((line, text)) = lines.next_joined(syntax::continues)? {
        let (keyword, rest) = split_word(text);
        let keyword = keyword.to_ascii_lowercase();
        if keyword.starts_with(b"map_")
            || matches!(&keyword[..], b"bump" | b"decal" | b"disp" | b"norm" | b"refl")
        {
            let files = MapStatement::parse(rest, line).and_then(|map| map.find(finder, library));
            found.extend(files.into_iter().flat_map(|files| files.into_paths()));
        }
    }
    Ok(())
}
