//! Joins the parsed pieces of an OBJ file in order, into its vertices, names and parts.

use glam::DVec3;
use hashbrown::HashMap;

use super::corners::{Corner, out_of_range};
use super::part::{Key, Part, Vertices};
use super::piece::{Element, Event, Keyword, NO_COLOR, Parsed};
use super::syntax::{self, Names};
use crate::Topology;
use crate::error::{Fault, Result, quote};
use crate::geometry::{FLAT, Recentered};
use crate::limits::{self, Need};

/// About the most memory that each of these comes to, in bytes.
const VERTEX_BYTES: usize = 40;
const PRIMITIVE_BYTES: usize = 64;
const PART_BYTES: usize = 1536;
const NAME_BYTES: usize = 256;

/// All that a file holds.
#[derive(Default)]
pub(super) struct Content {
    pub(super) origin: DVec3,
    pub(super) vertices: Vertices,
    pub(super) parts: Vec<Part>,
    pub(super) objects: Names,
    /// Whether there was an `o`. Until there is, groups stand in for objects.
    pub(super) has_objects: bool,
    /// Those that elements use.
    pub(super) materials: Names,
    pub(super) libraries: Names,
    pub(super) warnings: Vec<(u64, String)>,
}

#[derive(Default)]
pub(super) struct Joiner {
    pub(super) content: Content,
    positions: Recentered,
    /// How many `v`, `vt` and `vn` there have been.
    counts: [usize; 3],
    primitives: u64,
    need: Need,
    object: usize,
    material: Option<usize>,
    /// The last `usemtl`, until an element uses it.
    next_material: Option<(u64, Vec<u8>)>,
    group: Option<u32>,
    groups: Names,
    parts: HashMap<Key, usize>,
    /// For each object, how many `p`, `l` and `f` it has had.
    faces: Vec<[u32; 3]>,
    /// Indices of a `v`, `vt` or `vn` further on, each higher than the last and after its line.
    forward: [Vec<(u64, u32)>; 3],
    /// The line of the last statement, if that was an element with too few corners.
    unfinished: Option<u64>,
}

impl Joiner {
    /// Without an `origin`, the first vertices choose one.
    pub(super) fn new(origin: Option<DVec3>) -> Self {
        let mut joiner = Self { positions: Recentered::around(origin), ..Self::default() };
        joiner.content.objects.number(b"", 0);
        joiner
    }

    /// Adds the piece that comes after so many `lines`.
    pub(super) fn join(&mut self, parsed: &mut Parsed, lines: u64) -> Result<()> {
        parsed.corners.settle(self.counts, lines)?;
        if let Some(fault) = parsed.fault.take() {
            return Err(fault.at_line(lines + parsed.last_line));
        }
        self.add_vertices(parsed).map_err(|fault| fault.at_line(lines + parsed.last_line))?;
        self.note_forward_indices(parsed, lines);

        let (mut elements, mut corners) = (parsed.elements.as_slice(), parsed.corners.list.as_slice());
        self.unfinished = self.unfinished.filter(|_| parsed.last_line == 0);
        for (line, event) in &parsed.events {
            let (is_last, line) = (*line == parsed.last_line, lines + line);
            match *event {
                Event::Elements(topology, count) => {
                    let run = elements.split_off(..count).unwrap_or_default();
                    let length = run.iter().map(|element| element.corners as usize).sum();
                    let corners = corners.split_off(..length).unwrap_or_default();
                    self.add_elements(topology, run, corners).map_err(|fault| fault.at_line(line))?;
                }
                Event::Skipped(topology) => {
                    self.use_material();
                    self.take_numbers(topology, 1);
                    self.unfinished = is_last.then_some(line);
                    self.warn(line, "an element has too few corners, and is skipped");
                }
                Event::Named(keyword, ref name) => {
                    self.follow(keyword, &parsed.names[name.clone()], line)
                        .map_err(|fault| fault.at_line(line))?;
                }
                Event::Warning(cause) => self.warn(line, cause),
            }
        }
        Ok(())
    }

    fn add_vertices(&mut self, parsed: &Parsed) -> Result<()> {
        let before = self.counts[0];
        for (count, more) in self.counts.iter_mut().zip(parsed.counts()) {
            *count += more;
            limits::check(*count as u64, limits::VERTICES, "vertices")?;
            self.need.add(VERTEX_BYTES * more)?;
        }
        let vertices = &mut self.content.vertices;
        if !parsed.colors.is_empty() {
            self.need.add(VERTEX_BYTES * (before + parsed.colors.len() - vertices.colors.len()))?;
            vertices.colors.resize(before, NO_COLOR);
            vertices.colors.extend(&parsed.colors);
        }
        parsed.positions.iter().for_each(|&position| self.positions.push(position));
        vertices.uvs.extend(&parsed.uvs);
        vertices.normals.extend(&parsed.normals);
        Ok(())
    }

    /// Only the end of the file tells whether these are in range. The first that is not will be
    /// higher than all before it, so no others need be kept.
    fn note_forward_indices(&mut self, parsed: &Parsed, lines: u64) {
        for (part, forward) in self.forward.iter_mut().enumerate() {
            let mut highest = forward.last().map_or(0, |(_, index)| *index).max(self.counts[part] as u32);
            if parsed.corners.highest[part] <= highest {
                continue;
            }
            let mut corners = parsed.corners.list.iter();
            for element in &parsed.elements {
                for corner in corners.by_ref().take(element.corners as usize) {
                    if corner[part] > highest {
                        highest = corner[part];
                        forward.push((lines + u64::from(element.line), highest));
                    }
                }
            }
        }
    }

    fn follow(&mut self, keyword: Keyword, name: &[u8], line: u64) -> Result<()> {
        let content = &mut self.content;
        let mut number = |names: &mut Names, name: &[u8]| {
            let (known, number) = (names.list.len(), names.number(name, line));
            self.need.add(if number == known { NAME_BYTES + 4 * name.len() } else { 0 }).map(|()| number)
        };
        match keyword {
            Keyword::Group if content.has_objects => {}
            Keyword::Group => self.object = number(&mut content.objects, name)?,
            Keyword::Object => {
                (self.object, content.has_objects) = (number(&mut content.objects, name)?, true)
            }
            Keyword::Smoothing => {
                self.group = Some(match name.to_ascii_lowercase().as_slice() {
                    b"0" | b"off" | b"null" => FLAT,
                    name => number(&mut self.groups, name)? as u32 + 1,
                });
            }
            Keyword::Material => self.next_material = Some((line, name.to_vec())),
            Keyword::Library if syntax::without_comment(name).is_empty() => {}
            Keyword::Library => _ = number(&mut content.libraries, name)?,
            Keyword::Unknown if content.warnings.len() > limits::WARNINGS => {}
            Keyword::Unknown => {
                self.warn(line, &format!("{} is not an OBJ statement, and is skipped", quote(name)))
            }
        }
        Ok(())
    }

    fn add_elements(&mut self, topology: Topology, elements: &[Element], corners: &[Corner]) -> Result<()> {
        let primitives = corners.len() - (topology.corners() - 1) * elements.len();
        self.primitives += primitives as u64;
        limits::check(self.primitives, limits::PRIMITIVES, "triangles, lines and points")?;
        self.need.add(PRIMITIVE_BYTES * primitives)?;

        self.use_material();
        let first = self.take_numbers(topology, elements.len() as u32);
        let (key, parts) = (self.key(topology), &mut self.content.parts);
        let part = *self.parts.entry(key).or_insert(parts.len());
        if part == parts.len() {
            self.need.add(PART_BYTES)?;
            parts.push(Part::new(key));
        }
        parts[part].add(elements.iter().map(|element| element.corners), corners, first, self.group);
        Ok(())
    }

    fn key(&self, topology: Topology) -> Key {
        Key { object: self.object, material: self.material, topology }
    }

    /// The first of the numbers that the object's next `count` elements of this kind have.
    fn take_numbers(&mut self, topology: Topology, count: u32) -> u32 {
        self.faces.resize(self.content.objects.list.len(), [0; 3]);
        let next = &mut self.faces[self.object][topology.corners() - 1];
        std::mem::replace(next, next.saturating_add(count))
    }

    fn use_material(&mut self) {
        if let Some((line, name)) = self.next_material.take() {
            // Blender writes "(null)" for a face that has none.
            let named = !matches!(syntax::without_comment(&name), b"" | b"(null)");
            self.material = named.then(|| self.content.materials.number(&name, line));
        }
    }

    fn warn(&mut self, line: u64, cause: &str) {
        let warnings = &mut self.content.warnings;
        if warnings.len() <= limits::WARNINGS && warnings.iter().all(|(_, earlier)| earlier != cause) {
            warnings.push((line, cause.to_owned()));
        }
    }

    /// Checks what only the end of the file can tell.
    pub(super) fn finish(mut self) -> Result<Content> {
        if let Some(line) = self.unfinished {
            return Err(Fault::malformed("the file ends in an element with too few corners").at_line(line));
        }
        let [positions, _, normals] = self.counts;
        if positions == 0 {
            return Err(Fault::empty("it has no vertex (`v` line), so it may not be an OBJ file"));
        }
        // Indices into a list that the file does not have at all are a habit of some exporters.
        let beyond = (0..3).filter(|&part| self.counts[part] > 0).filter_map(|part| {
            let (line, index) =
                self.forward[part].iter().find(|(_, index)| *index as usize > self.counts[part])?;
            Some((*line, part, *index))
        });
        if let Some((line, part, index)) = beyond.min() {
            let why = format!("the file has {}", self.counts[part]);
            return Err(out_of_range(part, index.into(), &why).at_line(line));
        }

        if self.primitives == 0 {
            limits::check(positions as u64, limits::PRIMITIVES, "points")?;
            self.use_material();
            self.content.parts.push(Part::cloud(self.key(Topology::Points), positions, normals == positions));
        }
        let mut content = self.content;
        (content.origin, content.vertices.positions) = self.positions.finish();
        Ok(content)
    }
}
