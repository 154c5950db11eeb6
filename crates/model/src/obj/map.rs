//! An MTL map statement: a file's name, with options before or after it.

use std::path::Path;

use glam::{Affine2, Vec2};

use super::syntax::without_comment;
use crate::files::Finder;
use crate::text::{number, split_word, trim};
use crate::texture::MapFiles;
use crate::{Map, Wrap};

/// Options that take up to three numbers, and those that take one word.
const NUMBER_OPTIONS: [(&str, usize); 7] =
    [("-s", 3), ("-o", 3), ("-t", 3), ("-mm", 2), ("-bm", 1), ("-boost", 1), ("-texres", 1)];
const WORD_OPTIONS: [&str; 7] = ["-blendu", "-blendv", "-cc", "-clamp", "-imfchan", "-type", "-colorspace"];

#[derive(Clone)]
pub(super) struct MapStatement {
    pub(super) line: u64,
    /// What the file may be called: first without what looks like a comment, then with it.
    pub(super) names: Vec<Vec<u8>>,
    pub(super) bump_scale: f32,
    /// Whether it has a `-type`, and so is a picture of the surroundings.
    pub(super) is_environment: bool,
    scale: Vec2,
    offset: Vec2,
    clamp: bool,
}

impl MapStatement {
    /// `None` if it names no file.
    pub(super) fn parse(text: &[u8], line: u64) -> Option<Self> {
        let mut statement = Self {
            line,
            names: Vec::new(),
            bump_scale: 1.0,
            is_environment: false,
            scale: Vec2::ONE,
            offset: Vec2::ZERO,
            clamp: false,
        };
        let name = statement.take_options(without_comment(text));
        let with_comment = statement.clone().take_options(text);
        statement.names = vec![name.to_vec(), with_comment.to_vec()];
        statement.names.dedup();
        // Blender writes a dot for an image that has no file.
        (!matches!(name, b"" | b"." | b"\"\"")).then_some(statement)
    }

    /// Applies the options in `text`, and returns what is left between them.
    fn take_options<'a>(&mut self, mut text: &'a [u8]) -> &'a [u8] {
        while let Some(rest) = self.take_option(text, true) {
            text = rest;
        }
        let mut rest = split_word(text).1;
        while !rest.is_empty() {
            if let Some(mut after) = self.take_option(rest, false) {
                while let Some(further) = self.take_option(after, false) {
                    after = further;
                }
                return trim(&text[..text.len() - rest.len()]);
            }
            rest = split_word(rest).1;
        }
        text
    }

    /// Applies the option that `text` begins with, if any, and returns what follows it.
    fn take_option<'a>(&mut self, text: &'a [u8], before_name: bool) -> Option<&'a [u8]> {
        let (word, mut rest) = split_word(text);
        if let Some(&option) = WORD_OPTIONS.iter().find(|option| word.eq_ignore_ascii_case(option.as_bytes()))
        {
            let (value, rest) = split_word(rest);
            self.clamp |= option == "-clamp" && (value.eq_ignore_ascii_case(b"on") || value == b"1");
            self.is_environment |= option == "-type";
            return Some(rest);
        }
        let &(option, most) =
            NUMBER_OPTIONS.iter().find(|(option, _)| word.eq_ignore_ascii_case(option.as_bytes()))?;
        let mut values = Vec::new();
        while values.len() < most {
            let (word, after) = split_word(rest);
            // The last word is the name, however much it looks like a number.
            match number(word).map(|value| value as f32) {
                Some(value) if value.is_finite() && !(before_name && after.is_empty()) => values.push(value),
                _ => break,
            }
            rest = after;
        }
        let first = *values.first()?;
        match option {
            "-s" => self.scale = Vec2::new(first, values.get(1).copied().unwrap_or(1.0)),
            "-o" => self.offset = Vec2::new(first, values.get(1).copied().unwrap_or(0.0)),
            "-bm" => self.bump_scale = first,
            _ => {}
        }
        Some(rest)
    }

    /// Its files, as they are sought from the `library` that it stands in.
    pub(super) fn find(&self, finder: &mut Finder, library: &Path) -> Option<MapFiles> {
        self.names.iter().find_map(|name| MapFiles::find(name, finder, library))
    }

    pub(super) fn map(&self, image: usize) -> Map {
        // The file's `v s + o` counts v from the bottom, and ours is `1 - v`.
        let shift = [self.offset.x, 1.0 - self.scale.y - self.offset.y];
        let transform = Affine2::from_cols_array_2d(&[[self.scale.x, 0.0], [0.0, self.scale.y], shift]);
        Map { transform, wrap: [if self.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2], ..Map::new(image) }
    }
}
