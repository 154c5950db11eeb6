//! ASCII STL. Facets of the usual seven lines are parsed side by side, and the rest word by word.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use crate::codepage::decode;
use crate::error::{Fault, Result, quote};
use crate::files::File;
use crate::geometry::{Draft, Elements, Recentered, Welder};
use crate::limits::{self, Need};
use crate::text::{Piece, Pieces, expect_number, plain, split_word, trim, unquoted, words};
use crate::{Mesh, Topology};

/// About the most memory that each of these comes to, in bytes.
const TRIANGLE_BYTES: usize = 96;
const SOLID_BYTES: usize = 1536;

/// The origin, and each solid after its name.
pub(super) fn read(file: File, warn: impl FnOnce(String)) -> Result<(DVec3, Vec<(String, Draft)>)> {
    let mut ascii = Ascii::default();
    let lines = Pieces::new(file)?.parse(Parsed::read, |parsed, lines| ascii.join(parsed, lines))?;
    if ascii.in_facet || ascii.corners > 0 || ascii.wanted > 0 {
        return Err(Fault::malformed("the file ends inside a facet").at_line(lines));
    }
    if ascii.in_solid {
        warn(format!("line {lines}: there is no endsolid, so the file may be cut short"));
    }

    let (origin, positions) = ascii.positions.finish();
    let draft = |(object, solid): (usize, Solid)| {
        let Solid { name, mut facets, corners, .. } = solid;
        let welded;
        (welded, facets.corners) = Welder::weld(&positions[corners])?;
        let mesh = facets.into_mesh(Mesh { object, ..Mesh::new(Topology::Triangles, welded, Vec::new()) });
        Ok((name, Draft { welded: true, ..mesh.into() }))
    };
    Ok((origin, ascii.solids.into_par_iter().enumerate().map(draft).collect::<Result<_>>()?))
}

/// One piece of the file.
#[derive(Default)]
struct Parsed {
    /// Each after its first line.
    items: Vec<(u64, Item)>,
    corners: Vec<DVec3>,
    text: Vec<u8>,
}

enum Item {
    /// So many plain facets.
    Facets(usize),
    /// Any other line, in `text`.
    Line(Range<usize>),
}

impl Parsed {
    fn read(piece: &mut Piece, Self { items, corners, text }: &mut Self) {
        items.clear();
        corners.clear();
        text.clear();
        loop {
            let (mut unread, mut count) = (piece.unread(), 0);
            while let Some((facet, rest)) = plain_facet(unread) {
                corners.extend(facet);
                (unread, count) = (rest, count + 1);
            }
            items.extend((count > 0).then(|| (piece.line() + 1, Item::Facets(count))));
            piece.pass(7 * count as u64, unread.len());
            let Some((line, other)) = piece.next_joined(|_| false) else { return };
            items.push((line, Item::Line(text.len()..text.len() + other.len())));
            text.extend_from_slice(other);
        }
    }
}

/// The corners of the facet that `text` begins with, and the text after it.
#[inline]
fn plain_facet(text: &[u8]) -> Option<([DVec3; 3], &[u8])> {
    let normal = plain::words(text, b"facet normal ")?;
    let length = normal
        .iter()
        .position(|byte| !matches!(byte, b'0'..=b'9' | b' ' | b'.' | b'-' | b'+' | b'e' | b'E'))?;
    let mut text = plain::line_end(plain::words(plain::line_end(&normal[length..])?, b"outer loop")?)?;
    let mut corners = [DVec3::ZERO; 3];
    for corner in &mut corners {
        let (position, rest) = plain::decimals(plain::words(text, b"vertex ")?)?;
        (*corner, text) = (position.into(), plain::line_end(rest)?);
    }
    let text = plain::line_end(plain::words(text, b"endloop")?)?;
    Some((corners, plain::line_end(plain::words(text, b"endfacet")?)?))
}

#[derive(Default)]
struct Solid {
    name: String,
    /// Without their corners, which are this part of the file's.
    facets: Elements,
    corners: Range<usize>,
    /// How many facets it has had, empty ones too.
    count: u32,
}

/// Goes word by word, as a facet may be on one line or on many.
#[derive(Default)]
struct Ascii {
    solids: Vec<Solid>,
    positions: Recentered,
    in_solid: bool,
    in_facet: bool,
    /// Of the facet so far.
    corners: u64,
    triangles: u64,
    need: Need,
    /// The vertex that is being read, and how many of its coordinates are still to come.
    vertex: DVec3,
    wanted: usize,
}

impl Ascii {
    /// Adds the piece that comes after so many `lines`.
    fn join(&mut self, parsed: &Parsed, lines: u64) -> Result<()> {
        let mut corners = parsed.corners.as_slice();
        parsed.items.iter().try_for_each(|(line, item)| {
            let added = match item {
                Item::Facets(count) => self.add_plain(corners.split_off(..3 * count).unwrap_or_default()),
                Item::Line(text) => self.read_line(&parsed.text[text.clone()]),
            };
            added.map_err(|fault| fault.at_line(lines + line))
        })
    }

    fn add_plain(&mut self, corners: &[DVec3]) -> Result<()> {
        self.read_line(b"facet")?;
        for facet in corners.chunks(3) {
            facet.iter().for_each(|&corner| self.positions.push(corner));
            self.corners = 3;
            self.end_facet()?;
        }
        self.in_facet = false;
        Ok(())
    }

    fn read_line(&mut self, mut rest: &[u8]) -> Result<()> {
        while !rest.is_empty() {
            let word;
            (word, rest) = split_word(rest);
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            if self.wanted > 0 {
                self.vertex[3 - self.wanted] = expect_number(word)?;
                self.wanted -= 1;
                if self.wanted == 0 {
                    self.positions.push(self.vertex);
                }
            } else if is("vertex") {
                (self.wanted, self.corners) = (3, self.corners + 1);
                limits::check(self.corners, limits::CORNERS, "corners in a facet")?;
            } else if is("facet") || is("endloop") || is("endfacet") {
                self.end_facet()?;
                self.in_facet = is("facet");
            } else if is("solid") || is("endsolid") || (is("end") && words(rest).next() == Some(b"solid")) {
                self.end_facet()?;
                let name;
                (name, rest) = split_name(rest);
                (self.in_solid, self.in_facet) = (is("solid"), false);
                if self.in_solid {
                    self.begin_solid(decode(unquoted(name)))?;
                }
            } else if is("color") || word.starts_with(b"#") {
                break;
            } else if !["normal", "outer", "loop", "end"].into_iter().any(is) {
                // The three numbers of the normal come before the first vertex.
                if !self.in_facet || self.corners > 0 || expect_number(word).is_err() {
                    return Err(Fault::malformed(format!(
                        "{} has no place here in an STL file",
                        quote(word)
                    )));
                }
            }
        }
        Ok(())
    }

    fn begin_solid(&mut self, name: String) -> Result<()> {
        self.need.add(SOLID_BYTES + 2 * name.len())?;
        let first = self.solids.last().map_or(0, |last| last.corners.end);
        self.solids.push(Solid { name, corners: first..first, ..Solid::default() });
        Ok(())
    }

    fn end_facet(&mut self) -> Result<()> {
        let corners = match std::mem::take(&mut self.corners) {
            0 if !self.in_facet => return Ok(()),
            corners @ 1..3 => {
                return Err(Fault::malformed(format!("a facet has only {corners} of its 3 vertices")));
            }
            corners => corners as usize,
        };
        if self.solids.is_empty() {
            self.begin_solid(String::new())?;
        }
        if let Some(solid) = self.solids.last_mut() {
            if corners > 0 {
                solid.facets.push(corners as u32, solid.count);
            }
            (solid.corners.end, solid.count) = (solid.corners.end + corners, solid.count.saturating_add(1));
        }
        let triangles = corners.saturating_sub(2);
        self.triangles += triangles as u64;
        self.need.add(TRIANGLE_BYTES * triangles)?;
        limits::check(self.triangles, limits::PRIMITIVES, "triangles")
    }
}

/// A solid's name takes the rest of its line, unless the first facet is there too.
fn split_name(text: &[u8]) -> (&[u8], &[u8]) {
    let mut rest = text;
    while !rest.is_empty() {
        let (word, after) = split_word(rest);
        if word.eq_ignore_ascii_case(b"facet") && split_word(after).0.eq_ignore_ascii_case(b"normal") {
            break;
        }
        rest = after;
    }
    (trim(&text[..text.len() - rest.len()]), rest)
}
