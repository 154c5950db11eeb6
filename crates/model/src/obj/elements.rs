//! Repairs `f`, `l` and `p` statements, and checks their indices.

use std::collections::VecDeque;
use std::io::Write;
use std::ops::Range;

use super::batch::{Batches, Layout, State};
use super::syntax::values;
use crate::error::{Fault, Result, quote};
use crate::{Topology, limits};

const NOUNS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// The numbers of a `v`, a `vt` and a `vn`, from 1. Zero is none.
type Corner = [u32; 3];

/// An element that has to wait for the end of the file: it refers to something further on, or
/// needs the stand-in `vt` and `vn` that are added there.
struct Held {
    state: State,
    line: u64,
    corners: Range<usize>,
}

#[derive(Default)]
pub(super) struct Elements {
    /// How many `v`, `vt` and `vn` there have been.
    pub(super) counts: [u32; 3],
    pub(super) batches: Batches,
    primitives: u64,
    corners: Vec<Corner>,
    held: VecDeque<Held>,
    held_corners: Vec<Corner>,
}

impl Elements {
    /// Adds the element whose corners are `text`. Returns false if it has too few to be drawn.
    #[inline]
    pub(super) fn add(&mut self, text: &[u8], state: State, line: u64, out: &mut Vec<u8>) -> Result<bool> {
        let plain = self.parse_plain(text).is_some();
        if !plain {
            self.parse_any(text)?;
        }
        if self.corners.len() < state.topology.corners() {
            return Ok(false);
        }
        self.count(state.topology)?;

        let layout = self.corners[0].map(|index| index != 0);
        let is_ready =
            |corner: &Corner| (0..3).all(|k| (corner[k] != 0) == layout[k] && corner[k] <= self.counts[k]);
        if !self.corners.iter().all(is_ready) {
            let corners = self.held_corners.len()..self.held_corners.len() + self.corners.len();
            self.held_corners.extend(&self.corners);
            self.held.push_back(Held { state, line, corners });
        } else if plain {
            self.batches.begin(state, layout, self.corners.len(), out);
            out.push(b' ');
            out.extend_from_slice(text);
            out.push(b'\n');
        } else {
            self.write(state, layout, out)?;
        }
        Ok(true)
    }

    /// Reads corners that tobj reads alike: positive numbers between slashes and spaces.
    #[inline]
    fn parse_plain(&mut self, text: &[u8]) -> Option<()> {
        self.corners.clear();
        let (mut corner, mut part, mut at) = ([0; 3], 0, 0);
        loop {
            let (start, mut index) = (at, 0u32);
            while let Some(digit @ b'0'..=b'9') = text.get(at) {
                index = index.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
                at += 1;
            }
            if at - start > 9 || (index == 0 && (at > start || part == 0)) {
                return None;
            }
            *corner.get_mut(part)? = index;
            match text.get(at) {
                Some(b'/') => part += 1,
                Some(b' ' | b'\t') => {
                    self.corners.push(corner);
                    (corner, part) = ([0; 3], 0);
                }
                None => {
                    self.corners.push(corner);
                    return Some(());
                }
                Some(_) => return None,
            }
            at += 1;
        }
    }

    fn parse_any(&mut self, text: &[u8]) -> Result<()> {
        self.corners.clear();
        for word in values(text) {
            let bad = || Fault::malformed(format!("{} is not a corner such as 7, 7/2 or 7/2/5", quote(word)));
            let mut corner = [0; 3];
            for (k, part) in word.split(|&byte| byte == b'/').enumerate().filter(|(_, part)| !part.is_empty())
            {
                let index = std::str::from_utf8(part).ok().and_then(|part| part.parse::<i64>().ok());
                let (index, count) = index.zip(self.counts.get(k).copied()).ok_or_else(bad)?;
                corner[k] = match if index < 0 { i64::from(count) + 1 + index } else { index } {
                    // Exporters write 0 for none, and -1 too in a file that has none at all.
                    _ if k > 0 && (index == 0 || index < 0 && count == 0) => 0,
                    absolute @ 1..=0xffff_ffff => absolute as u32,
                    _ => return Err(out_of_range(k, index, count)),
                };
            }
            if corner[0] == 0 {
                return Err(bad());
            }
            self.corners.push(corner);
        }
        Ok(())
    }

    fn count(&mut self, topology: Topology) -> Result<()> {
        self.primitives += (self.corners.len() + 1 - topology.corners()) as u64;
        if topology == Topology::Triangles {
            limits::check(self.corners.len() as u64, limits::CORNERS, "corners in a polygon")?;
        }
        limits::check(self.primitives, limits::PRIMITIVES, "triangles, lines and points")
    }

    fn write(&mut self, state: State, layout: Layout, out: &mut Vec<u8>) -> Result<()> {
        self.batches.begin(state, layout, self.corners.len(), out);
        for [v, vt, vn] in &self.corners {
            match layout {
                [_, false, false] => write!(out, " {v}"),
                [_, true, false] => write!(out, " {v}/{vt}"),
                [_, false, true] => write!(out, " {v}//{vn}"),
                [_, true, true] => write!(out, " {v}/{vt}/{vn}"),
            }?;
        }
        out.push(b'\n');
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.primitives == 0
    }

    /// Ends the file's own statements. A file with no element at all is a point cloud.
    pub(super) fn close(&mut self, state: State, line: u64, out: &mut Vec<u8>) -> Result<()> {
        out.extend(b"vt 0 0\nvn 0 0 0\n");
        self.batches.end_line();
        if self.is_empty() {
            let [vertices, _, normals] = self.counts;
            limits::check(vertices.into(), limits::PRIMITIVES, "points")?;
            self.held_corners =
                (1..=vertices).map(|k| [k, 0, if normals == vertices { k } else { 0 }]).collect();
            let (state, count) = (State { topology: Topology::Points, ..state }, vertices as usize);
            let runs = (0..count).step_by(64).map(|k| Held { state, line, corners: k..count.min(k + 64) });
            self.held.extend(runs);
        }
        Ok(())
    }

    /// Writes one of the held elements. Returns false if none is left.
    pub(super) fn release(&mut self, out: &mut Vec<u8>) -> Result<bool> {
        let Some(Held { state, line, corners }) = self.held.pop_front() else { return Ok(false) };
        self.corners.clear();
        self.corners.extend(&self.held_corners[corners]);
        // Indices into a list that the file does not have at all are a habit of some exporters.
        let given = |k: usize| self.counts[k] > 0 && self.corners.iter().any(|corner| corner[k] != 0);
        let layout = [true, given(1), given(2)];
        for corner in &mut self.corners {
            for k in (0..3).filter(|&k| layout[k]) {
                if corner[k] > self.counts[k] {
                    return Err(out_of_range(k, corner[k].into(), self.counts[k]).at_line(line));
                }
                corner[k] = if corner[k] == 0 { self.counts[k] + 1 } else { corner[k] };
            }
        }
        self.write(state, layout, out)?;
        Ok(true)
    }
}

fn out_of_range(part: usize, index: i64, count: u32) -> Fault {
    let why = match index {
        0 => "OBJ counts from 1".to_owned(),
        ..0 => format!("only {count} come before it"),
        _ => format!("the file has {count}"),
    };
    Fault::malformed(format!("{} index {index} is out of range, as {why}", NOUNS[part]))
}
