//! The streaming stage in front of tobj. Clean lines pass through as they are, the others are
//! rewritten, and every fault is found here, where its line is known.

use std::io::Read;

use glam::DVec3;

use super::batch::{Batch, State};
use super::elements::Elements;
use super::syntax::{self, Names};
use super::vertex::{self, NO_COLOR, Numbers};
use crate::error::{Fault, Result, quote};
use crate::geometry::{BY_ANGLE, Bounds, FLAT, ORIGIN_SAMPLE};
use crate::text::{Lines, split_word};
use crate::{Topology, limits};

/// What has to be known before the first vertex is passed on. A file that turns out to need
/// another plan is read again, which nearly always shows within its first lines.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Plan {
    /// Taken from every position while it is still f64, since tobj reads f32.
    pub(super) origin: Option<DVec3>,
    /// Whether vertices have colours. tobj needs one on each or on none.
    colors: bool,
}

/// What tobj would have dropped or misread.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) batches: Vec<Batch>,
    pub(super) objects: Names,
    /// Whether there was an `o`. Until there is, groups stand in for objects.
    pub(super) has_objects: bool,
    /// Those that elements use.
    pub(super) materials: Names,
    pub(super) libraries: Names,
    pub(super) warnings: Vec<(u64, String)>,
}

pub(super) struct Repair<R> {
    lines: Lines<R>,
    statements: Statements,
    closed: bool,
}

struct Statements {
    plan: Plan,
    better_plan: Option<Plan>,
    sample: Bounds,
    state: State,
    /// The last `usemtl`, until an element uses it.
    next_material: Option<(u64, Vec<u8>)>,
    groups: Names,
    elements: Elements,
    notes: Notes,
    /// The line of the last statement, if that was an element with too few corners.
    unfinished: Option<u64>,
}

impl<R: Read> Repair<R> {
    pub(super) fn new(source: R, plan: Plan) -> Result<Self> {
        let mut notes = Notes::default();
        let object = notes.objects.number(b"", 0);
        let statements = Statements {
            plan,
            better_plan: None,
            sample: Bounds::default(),
            state: State { object, material: None, topology: Topology::Triangles, group: BY_ANGLE },
            next_material: None,
            groups: Names::default(),
            elements: Elements::default(),
            notes,
            unfinished: None,
        };
        Ok(Self { lines: Lines::new(source)?, statements, closed: false })
    }

    /// Appends whole lines until `out` has `length` bytes. It stays empty at the end.
    pub(super) fn fill(&mut self, out: &mut Vec<u8>, length: usize) -> Result<()> {
        self.statements.elements.batches.end_line();
        while out.len() < length && self.statements.better_plan.is_none() {
            if self.closed {
                if !self.statements.elements.release(out)? {
                    break;
                }
            } else if let Some((line, text)) = self.lines.next_joined(syntax::continues)? {
                self.statements.repair(text, line, out).map_err(|fault| fault.at_line(line))?;
            } else {
                self.closed = true;
                self.statements.close(self.lines.number(), out)?;
            }
        }
        Ok(())
    }

    pub(super) fn notes(&self) -> &Notes {
        &self.statements.notes
    }

    /// The plan to start again with, if the stream was cut short for one.
    pub(super) fn better_plan(&self) -> Option<Plan> {
        self.statements.better_plan
    }

    pub(super) fn into_notes(self) -> Notes {
        Notes { batches: self.statements.elements.batches.list, ..self.statements.notes }
    }
}

impl Statements {
    fn repair(&mut self, text: &[u8], line: u64, out: &mut Vec<u8>) -> Result<()> {
        self.unfinished = None;
        let (keyword, rest) = split_word(text);
        match syntax::lower_case(keyword, &mut [0; 16]) {
            b"v" => self.position(rest, line, out)?,
            b"vt" => self.attribute(1, "vt", rest, out)?,
            b"vn" => self.attribute(2, "vn", rest, out)?,
            b"f" | b"fo" => self.element(Topology::Triangles, rest, line, out)?,
            b"l" => self.element(Topology::Lines, rest, line, out)?,
            b"p" => self.element(Topology::Points, rest, line, out)?,
            b"o" => {
                self.notes.has_objects = true;
                self.state.object = self.notes.objects.number(rest, line);
            }
            b"g" if !self.notes.has_objects => self.state.object = self.notes.objects.number(rest, line),
            b"s" => {
                self.state.group =
                    match syntax::values(rest).next().map(<[u8]>::to_ascii_lowercase).as_deref() {
                        None | Some(b"0" | b"off" | b"null") => FLAT,
                        Some(name) => self.groups.number(name, line) as u32 + 1,
                    }
            }
            b"usemtl" => self.next_material = Some((line, rest.to_vec())),
            b"mtllib" if !syntax::without_comment(rest).is_empty() => {
                _ = self.notes.libraries.number(rest, line)
            }
            b"curv" | b"curv2" | b"surf" => {
                self.warn(
                    line,
                    "free-form curves and surfaces are not drawn; export them as polygons".into(),
                );
            }
            [b'#', ..] => {}
            keyword if HARMLESS.split(' ').any(|harmless| harmless.as_bytes() == keyword) => {}
            _ if self.notes.warnings.len() > limits::WARNINGS => {}
            _ => self.warn(line, format!("{} is not an OBJ statement, and is skipped", quote(keyword))),
        }
        Ok(())
    }

    #[inline]
    fn position(&mut self, text: &[u8], line: u64, out: &mut Vec<u8>) -> Result<()> {
        let count = self.count(0)? as usize;
        let wanted = if self.plan.colors { 6 } else { 3 };
        let plain = self.plan.origin.is_none() && vertex::plain_numbers(text) == Some(wanted);
        if plain {
            pass(out, "v", text);
            if count > ORIGIN_SAMPLE {
                return Ok(());
            }
        }

        let numbers = Numbers::parse(text, 3)?;
        let position = numbers.vector();
        if count <= ORIGIN_SAMPLE && self.plan.origin.is_none() {
            self.sample.add(position);
            if let Some(center) = self.sample.far_center().filter(|_| count == ORIGIN_SAMPLE) {
                self.better_plan = Some(Plan { origin: Some(center), ..self.plan });
            }
        }
        if plain {
            return Ok(());
        }
        if numbers.color().is_some() && !self.plan.colors {
            self.better_plan = Some(Plan { colors: true, ..self.plan });
        }
        let position = if position.as_vec3().is_finite() {
            position - self.plan.origin.unwrap_or(DVec3::ZERO)
        } else {
            self.warn(line, "a vertex is not finite, so whatever uses it is left out".into());
            DVec3::NAN
        };
        let color = numbers.color().unwrap_or(DVec3::splat(NO_COLOR.into()));
        vertex::write(out, "v", position.to_array().into_iter().chain(color.to_array()).take(wanted))
    }

    /// A `vt` or a `vn`, which is this `part` of a corner.
    #[inline]
    fn attribute(&mut self, part: usize, keyword: &str, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.count(part)?;
        let (least, wanted) = if part == 1 { (1, 2) } else { (3, 3) };
        if vertex::plain_numbers(text).is_some_and(|count| count >= wanted) {
            pass(out, keyword, text);
            return Ok(());
        }
        vertex::write(out, keyword, Numbers::parse(text, least)?.vector().to_array().into_iter().take(wanted))
    }

    /// Counts a `v`, `vt` or `vn` that is about to be written.
    fn count(&mut self, part: usize) -> Result<u32> {
        self.elements.batches.end_line();
        self.elements.counts[part] += 1;
        limits::check(self.elements.counts[part].into(), limits::VERTICES, "vertices")?;
        Ok(self.elements.counts[part])
    }

    #[inline]
    fn element(&mut self, topology: Topology, text: &[u8], line: u64, out: &mut Vec<u8>) -> Result<()> {
        self.use_material();
        if !self.elements.add(text, State { topology, ..self.state }, line, out)? {
            self.unfinished = Some(line);
            self.warn(line, "an element has too few corners, and is skipped".into());
        }
        Ok(())
    }

    fn use_material(&mut self) {
        if let Some((line, name)) = self.next_material.take() {
            // Blender writes "(null)" for a face that has none.
            let named = !matches!(syntax::without_comment(&name), b"" | b"(null)");
            self.state.material = named.then(|| self.notes.materials.number(&name, line));
        }
    }

    fn close(&mut self, line: u64, out: &mut Vec<u8>) -> Result<()> {
        if let Some(line) = self.unfinished {
            return Err(Fault::malformed("the file ends in an element with too few corners").at_line(line));
        }
        if self.elements.counts[0] == 0 {
            return Err(Fault::empty("it has no vertex (`v` line), so it may not be an OBJ file"));
        }
        if self.elements.is_empty() {
            self.use_material();
        }
        self.elements.close(self.state, line, out)
    }

    fn warn(&mut self, line: u64, cause: String) {
        let warnings = &mut self.notes.warnings;
        if warnings.len() <= limits::WARNINGS && warnings.iter().all(|(_, earlier)| *earlier != cause) {
            warnings.push((line, cause));
        }
    }
}

/// Statements that change nothing in a picture of polygons.
const HARMLESS: &str = "g mtllib vp mg lod bevel c_interp d_interp usemap maplib shadow_obj trace_obj ctech stech \
                        cstype deg bmat step parm trim hole scrv sp end con";

#[inline]
fn pass(out: &mut Vec<u8>, keyword: &str, text: &[u8]) {
    out.extend_from_slice(keyword.as_bytes());
    out.push(b' ');
    out.extend_from_slice(text);
    out.push(b'\n');
}
