//! Parses one piece of an OBJ file, knowing nothing of what came before it.
//!
//! Lines are counted within the piece. Whatever depends on earlier statements is only noted, for
//! `content` to settle in the file's order.

use std::ops::Range;

use glam::DVec3;

use super::corners::Corners;
use super::syntax;
use crate::error::{Fault, Result};
use crate::text::{Piece, expect_number, plain, split_word};
use crate::{Topology, limits};

/// The colour of a vertex that has none, among vertices that do.
pub(super) const NO_COLOR: [f32; 3] = [-1.0; 3];

/// Statements that change nothing in a picture of polygons.
const HARMLESS: &str = "vp mg lod bevel c_interp d_interp usemap maplib shadow_obj trace_obj ctech stech cstype deg \
                        bmat step parm trim hole scrv sp end con";

#[derive(Default)]
pub(super) struct Parsed {
    pub(super) positions: Vec<DVec3>,
    /// Up to the last vertex that has one.
    pub(super) colors: Vec<[f32; 3]>,
    pub(super) uvs: Vec<[f32; 2]>,
    pub(super) normals: Vec<[f32; 3]>,
    pub(super) corners: Corners,
    pub(super) elements: Vec<Element>,
    /// Each after its line.
    pub(super) events: Vec<(u64, Event)>,
    /// The text that events refer to.
    pub(super) names: Vec<u8>,
    /// The line of the last statement; 0 if there is none.
    pub(super) last_line: u64,
    /// What the last statement was refused for.
    pub(super) fault: Option<Fault>,
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) corners: u32,
    pub(super) line: u32,
}

pub(super) enum Event {
    /// So many elements of one kind.
    Elements(Topology, usize),
    /// One with too few corners.
    Skipped(Topology),
    Named(Keyword, Range<usize>),
    Warning(&'static str),
}

#[derive(Clone, Copy)]
pub(super) enum Keyword {
    Object,
    Group,
    Smoothing,
    Material,
    Library,
    /// The name is the keyword itself.
    Unknown,
}

impl Parsed {
    pub(super) fn read(piece: &mut Piece, parsed: &mut Self) {
        parsed.clear();
        while parsed.fault.is_none() {
            let (mut text, mut line) = (piece.unread(), piece.line());
            while let Some(rest) = parsed.plain_statement(text, line + 1) {
                (text, line, parsed.last_line) = (rest, line + 1, line + 1);
            }
            piece.pass(line - piece.line(), text.len());
            let Some((line, text)) = piece.next_joined(syntax::continues) else { break };
            (parsed.last_line, parsed.fault) = (line, parsed.any_statement(text, line).err());
        }
        parsed.corners.find_highest();
    }

    fn clear(&mut self) {
        self.positions.clear();
        self.colors.clear();
        self.uvs.clear();
        self.normals.clear();
        self.corners.clear();
        self.elements.clear();
        self.events.clear();
        self.names.clear();
        (self.last_line, self.fault) = (0, None);
    }

    /// How many `v`, `vt` and `vn` there have been.
    #[inline]
    pub(super) fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    /// Reads one of the lines that make up nearly all of a file, and returns the text after it.
    #[inline]
    fn plain_statement<'a>(&mut self, text: &'a [u8], line: u64) -> Option<&'a [u8]> {
        match plain::skip_blanks(text) {
            [b'v', b' ' | b'\t', text @ ..] => {
                let (position, text) = plain::decimals(text)?;
                let (color, rest) = match plain::line_end(text) {
                    Some(rest) => (None, rest),
                    None => plain::decimals(text)
                        .and_then(|(rgb, text)| Some((Some(rgb), plain::line_end(text)?)))?,
                };
                self.add_position(position, color, line);
                Some(rest)
            }
            [b'v', b't', b' ' | b'\t', text @ ..] => {
                let (uv, text) = plain::decimals(text)?;
                let rest = plain::line_end(text).or_else(|| plain::line_end(plain::decimal(text)?.1))?;
                self.uvs.push(uv.map(|value| value as f32));
                Some(rest)
            }
            [b'v', b'n', b' ' | b'\t', text @ ..] => {
                let (normal, text) = plain::decimals(text)?;
                let rest = plain::line_end(text)?;
                self.normals.push(normal.map(|value| value as f32));
                Some(rest)
            }
            [b'f', b' ' | b'\t', text @ ..] => {
                let (first, counts) = (self.corners.list.len(), self.counts());
                let rest = self.corners.add_plain(text, counts, line);
                if rest.is_some()
                    && (3..=limits::CORNERS as usize).contains(&(self.corners.list.len() - first))
                {
                    self.add_element(Topology::Triangles, first, line);
                    return rest;
                }
                self.corners.truncate(first);
                None
            }
            _ => None,
        }
    }

    fn any_statement(&mut self, text: &[u8], line: u64) -> Result<()> {
        let (keyword, rest) = split_word(text);
        match syntax::lower_case(keyword, &mut [0; 16]) {
            b"v" => {
                // A fourth number is a weight, which only curves use; a seventh is alpha, which nothing does.
                let ([x, y, z, r, g, b, _], count) = numbers(rest, 3)?;
                self.add_position([x, y, z], (count >= 6).then_some([r, g, b]), line);
            }
            b"vt" => self.uvs.push(numbers(rest, 1).map(|([u, v, ..], _)| [u as f32, v as f32])?),
            b"vn" => {
                self.normals.push(numbers(rest, 3).map(|([x, y, z, ..], _)| [x as f32, y as f32, z as f32])?)
            }
            b"f" | b"fo" => self.any_element(Topology::Triangles, rest, line)?,
            b"l" => self.any_element(Topology::Lines, rest, line)?,
            b"p" => self.any_element(Topology::Points, rest, line)?,
            b"o" => self.add_name(Keyword::Object, rest, line),
            b"g" => self.add_name(Keyword::Group, rest, line),
            b"s" => self.add_name(Keyword::Smoothing, syntax::values(rest).next().unwrap_or(b"off"), line),
            b"usemtl" => self.add_name(Keyword::Material, rest, line),
            b"mtllib" => self.add_name(Keyword::Library, rest, line),
            b"curv" | b"curv2" | b"surf" => {
                let cause = "free-form curves and surfaces are not drawn; export them as polygons";
                self.events.push((line, Event::Warning(cause)));
            }
            [b'#', ..] => {}
            keyword if HARMLESS.split(' ').any(|harmless| harmless.as_bytes() == keyword) => {}
            _ => self.add_name(Keyword::Unknown, keyword, line),
        }
        Ok(())
    }

    fn any_element(&mut self, topology: Topology, text: &[u8], line: u64) -> Result<()> {
        let first = self.corners.list.len();
        self.corners.add_any(text, self.counts(), line)?;
        let count = self.corners.list.len() - first;
        if topology == Topology::Triangles {
            limits::check(count as u64, limits::CORNERS, "corners in a polygon")?;
        }
        if count < topology.corners() {
            self.corners.truncate(first);
            self.events.push((line, Event::Skipped(topology)));
        } else {
            self.add_element(topology, first, line);
        }
        Ok(())
    }

    #[inline]
    fn add_position(&mut self, position: [f64; 3], color: Option<[f64; 3]>, line: u64) {
        if let Some(color) = color.filter(|rgb| rgb.iter().all(|&channel| channel >= 0.0)) {
            self.colors.resize(self.positions.len(), NO_COLOR);
            self.colors.push(color.map(|channel| channel as f32));
        }
        let position = DVec3::from(position);
        if position.as_vec3().is_finite() {
            self.positions.push(position);
        } else {
            self.positions.push(DVec3::NAN);
            self.events
                .push((line, Event::Warning("a vertex is not finite, so whatever uses it is left out")));
        }
    }

    /// Its corners are those from `first` on.
    #[inline]
    fn add_element(&mut self, topology: Topology, first: usize, line: u64) {
        self.elements.push(Element { corners: (self.corners.list.len() - first) as u32, line: line as u32 });
        match self.events.last_mut() {
            Some((_, Event::Elements(kind, count))) if *kind == topology => *count += 1,
            _ => self.events.push((line, Event::Elements(topology, 1))),
        }
    }

    fn add_name(&mut self, keyword: Keyword, name: &[u8], line: u64) {
        self.events.push((line, Event::Named(keyword, self.names.len()..self.names.len() + name.len())));
        self.names.extend_from_slice(name);
    }
}

/// The first seven numbers of a statement, with zeros for those that it lacks, and how many it has.
fn numbers(text: &[u8], least: usize) -> Result<([f64; 7], usize)> {
    let (mut values, mut count) = ([0.0; 7], 0);
    for (value, word) in values.iter_mut().zip(syntax::values(text)) {
        (*value, count) = (expect_number(word)?, count + 1);
    }
    if count < least {
        return Err(Fault::malformed(format!("expected {least} numbers but found {count}")));
    }
    Ok((values, count))
}
