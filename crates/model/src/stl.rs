//! STL, binary and ASCII.
//!
//! Read here because stl_io stops after one solid, knows no line numbers and holds every repeated
//! vertex. The normals in the file are often zero or stale, so the winding alone gives the front.

use std::io::Read;

use glam::DVec3;

use crate::error::{Fault, Result, quote};
use crate::files::File;
use crate::geometry::{self, Draft, Recentered, Triangulator, Welder};
use crate::input::Input;
use crate::report::Report;
use crate::text::{Lines, decode, expect_number, split_word, trim, unquoted, words};
use crate::{Asset, Mesh, Topology, format, limits};

const HEADER: u64 = 84;
const RECORD: usize = 50;

struct Solids {
    meshes: Vec<Mesh>,
    names: Vec<String>,
    origin: DVec3,
}

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let (path, crease_angle) = (input.path, input.options.crease_angle);
    let (file, head) = (input.open()?, input.head(4096)?);
    // Binary files may begin with "solid" too, so that word decides nothing.
    let fits_binary = format::binary_stl_length(&head) == Some(file.length());
    let too_short_to_tell = file.length() < HEADER && head.contains(&0);
    let Solids { meshes, names, origin } = if fits_binary || too_short_to_tell || format::is_binary(&head) {
        let mesh = read_binary(file, &head, |cause| report.warn(path, cause))?;
        Solids { meshes: vec![mesh], names: vec![String::new()], origin: DVec3::ZERO }
    } else {
        read_ascii(file, |cause| report.warn(path, cause))?
    };
    let mut drafts: Vec<Draft> =
        meshes.into_iter().map(|mesh| Draft { welded: true, ..mesh.into() }).collect();
    report.dropped(path, drafts.chunks_mut(1).map(|solid| geometry::finish(solid, crease_angle)).sum());
    let meshes = drafts.into_iter().map(|draft| draft.mesh).collect();
    Ok(Asset { meshes, origin, up: DVec3::Z, ..Asset::empty() }.with_objects(names))
}

fn read_binary(mut file: File, head: &[u8], mut warn: impl FnMut(String)) -> Result<Mesh> {
    let length = file.length();
    let Some(claimed) = format::binary_stl_length(head) else {
        return Err(Fault::malformed(format!(
            "byte {length}: the file ends inside its {HEADER}-byte header"
        )));
    };
    let [mut count, held] = [claimed, length].map(|length| length.saturating_sub(HEADER) / RECORD as u64);
    if count > held {
        let cause =
            format!("byte {length}: the file ends after {held} of the {count} triangles in its header");
        return Err(Fault::malformed(cause));
    }
    if count == 0 && held > 0 && length == HEADER + held * RECORD as u64 {
        // A writer that streams cannot go back to fill in the count.
        warn(format!("the header counts no triangles, so the {held} that follow it are read"));
        count = held;
    } else if count < held {
        warn(format!("{} bytes after the header's {count} triangles are skipped", length - claimed));
    }
    limits::check(count, limits::PRIMITIVES, "triangles")?;
    limits::room_for_triangles(count)?;

    let count = count as usize;
    let (mut indices, mut welder) = (Vec::with_capacity(3 * count), Welder::with_capacity(count / 2 + 1024));
    let mut block = vec![[0; RECORD]; 2048];
    file.read_exact(&mut [0; HEADER as usize])?;
    for first in (0..count).step_by(block.len()) {
        block.truncate(count - first);
        file.read_exact(block.as_flattened_mut())?;
        for corner in block.iter().flat_map(|record| record[12..48].as_chunks::<12>().0) {
            let coordinates = corner.as_chunks().0;
            indices.push(welder.index([0, 1, 2].map(|k| f32::from_le_bytes(coordinates[k]))));
        }
    }
    Ok(Mesh::new(Topology::Triangles, welder.positions, indices))
}

fn read_ascii(file: impl Read, mut warn: impl FnMut(String)) -> Result<Solids> {
    let (mut lines, mut ascii) = (Lines::new(file)?, Ascii::default());
    while let Some(line) = lines.next()? {
        ascii.read_line(line).map_err(|fault| fault.at_line(lines.number()))?;
    }
    if ascii.in_facet || ascii.corners > 0 || ascii.wanted > 0 {
        return Err(Fault::malformed("the file ends inside a facet").at_line(lines.number()));
    }
    if ascii.in_solid {
        warn(format!("line {}: there is no endsolid, so the file may be cut short", lines.number()));
    }

    let (origin, positions) = ascii.positions.finish();
    let (mut meshes, mut names, mut positions) = (Vec::new(), Vec::new(), positions.into_iter());
    let (mut triangulator, mut polygon) = (Triangulator::default(), Vec::new());
    for (name, facets) in ascii.solids {
        let mut welder = Welder::with_capacity(facets.len() / 2);
        let count = facets.iter().map(|&corners| corners as usize).sum();
        let indices: Vec<u32> =
            positions.by_ref().take(count).map(|position| welder.index(position)).collect();
        let mut mesh = Mesh::new(Topology::Triangles, welder.positions, Vec::new());
        let mut indices = indices.into_iter();
        for corners in facets {
            polygon.clear();
            polygon.extend(indices.by_ref().take(corners as usize));
            triangulator.add(&mut mesh, &polygon);
        }
        meshes.push(Mesh { object: names.len(), ..mesh });
        names.push(name);
    }
    Ok(Solids { meshes, names, origin })
}

/// Goes word by word, as a facet may be on one line or on many.
#[derive(Default)]
struct Ascii {
    /// Each solid's name, and the number of corners in each of its facets.
    solids: Vec<(String, Vec<u32>)>,
    positions: Recentered,
    in_solid: bool,
    in_facet: bool,
    /// Of the facet so far.
    corners: u64,
    triangles: u64,
    /// The vertex that is being read, and how many of its coordinates are still to come.
    vertex: DVec3,
    wanted: usize,
}

impl Ascii {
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
                    self.solids.push((decode(unquoted(name)), Vec::new()));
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

    fn end_facet(&mut self) -> Result<()> {
        match std::mem::take(&mut self.corners) {
            0 => Ok(()),
            corners @ 1..3 => Err(Fault::malformed(format!("a facet has only {corners} of its 3 vertices"))),
            corners => {
                match self.solids.last_mut() {
                    Some((_, facets)) => facets.push(corners as u32),
                    None => self.solids.push((String::new(), vec![corners as u32])),
                }
                self.triangles += corners - 2;
                limits::check(self.triangles, limits::PRIMITIVES, "triangles")
            }
        }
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
