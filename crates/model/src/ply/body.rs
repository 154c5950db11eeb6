//! Gathers the records of a PLY file into plain arrays, checking every index.

use glam::DVec3;

use super::header::{Element, Header, slot};
use super::record::{Colors, Record, brief};
use crate::error::{Fault, Result};
use crate::geometry::{Elements, Recentered};
use crate::{Mesh, limits};

#[derive(Default)]
pub(super) struct Body {
    pub(super) origin: DVec3,
    /// The vertices, with no primitives yet.
    pub(super) vertices: Mesh,
    pub(super) faces: Faces,
    /// The two ends of each edge.
    pub(super) edges: Vec<u32>,
    pub(super) warnings: Vec<String>,
}

/// An attribute is empty if no face has it.
#[derive(Default)]
pub(super) struct Faces {
    pub(super) polygons: Elements,
    /// For each corner.
    pub(super) uvs: Vec<[f32; 2]>,
    pub(super) colors: Vec<[f32; 4]>,
    pub(super) textures: Vec<u32>,
}

/// What is kept of an element's records.
#[derive(Clone, Copy)]
enum Kind {
    Vertices { normals: bool, colors: Option<Colors> },
    Faces { colors: Option<Colors>, textures: bool },
    Strips,
    Edges,
    Other,
}

/// Takes the records that a header promises, one after another.
#[derive(Default)]
pub(super) struct Gatherer<'a> {
    body: Body,
    /// The elements still to come, the present one last, each with how many records it has left.
    pending: Vec<(&'a Element, Kind, u64)>,
    positions: Recentered,
    /// From the header, as faces may come before vertices.
    pub(super) vertex_count: u32,
    /// How many faces there have been, skipped ones too.
    faces: u32,
    /// How the vertices and the faces hold their colours.
    colors: [Option<Colors>; 2],
    primitives: u64,
}

impl<'a> Gatherer<'a> {
    pub(super) fn new(header: &'a Header) -> Result<Self> {
        let mut gatherer = Self::default();
        for element in header.elements.iter().filter(|element| element.count > 0) {
            let kind = gatherer.prepare(element).map_err(|fault| fault.at_line(element.line))?;
            gatherer.pending.extend((!element.properties.is_empty()).then_some((
                element,
                kind,
                element.count,
            )));
        }
        gatherer.pending.reverse();
        Ok(gatherer)
    }

    /// Makes room for an element's records.
    fn prepare(&mut self, element: &Element) -> Result<Kind> {
        let lacks = |what: &str| Err(Fault::malformed(format!("the element has no {what}")));
        let (count, colors) = (element.count as usize, Colors::of(element));
        match element.name.as_slice() {
            b"vertex" if element.has(slot::COMPRESSED, 1) => Err(Fault::unsupported(
                "these are compressed Gaussian splats; export them as an uncompressed PLY",
            )),
            b"vertex" if !element.has(slot::POSITION, 2) => lacks("x and y"),
            b"vertex" if self.vertex_count == 0 => {
                let (normals, uvs) = (element.has(slot::NORMAL, 3), element.has(slot::UV, 2));
                let (room, mesh) = (|present: bool| if present { count } else { 0 }, &mut self.body.vertices);
                self.positions = Recentered::filling(limits::room_for(count)?);
                mesh.normals = limits::room_for(room(normals))?;
                mesh.colors = limits::room_for(room(colors.is_some()))?;
                mesh.uvs.extend(uvs.then(|| limits::room_for(count)).transpose()?);
                (self.vertex_count, self.colors[0]) = (count as u32, colors);
                Ok(Kind::Vertices { normals, colors })
            }
            b"face" | b"tristrips" if !element.has(slot::INDICES, 1) => lacks("list of vertex_indices"),
            b"face" => {
                limits::room_for_triangles(element.count)?;
                self.body.faces.polygons.corners.reserve(3 * count);
                self.colors[1] = self.colors[1].or(colors);
                Ok(Kind::Faces { colors, textures: element.has(slot::TEXTURE, 1) })
            }
            b"tristrips" => Ok(Kind::Strips),
            b"edge" if element.has(slot::ENDS, 2) => Ok(Kind::Edges),
            _ => Ok(Kind::Other),
        }
    }

    /// Does `work`, which adds no face. Another thread meanwhile touches the memory that the faces will fill,
    /// which takes as long as reading them.
    pub(super) fn readying_faces<T: Send>(&mut self, work: impl FnOnce(&mut Self) -> T + Send) -> T {
        let mut corners = std::mem::take(&mut self.body.faces.polygons.corners);
        let length = corners.len();
        let (result, ()) = rayon::join(|| work(self), || corners.resize(corners.capacity(), u32::MAX));
        corners.truncate(length);
        self.body.faces.polygons.corners = corners;
        result
    }

    /// The element that the next record is of, and how many it has left.
    #[inline]
    pub(super) fn next(&self) -> Option<(&'a Element, u64)> {
        self.pending.last().map(|&(element, _, left)| (element, left))
    }

    #[inline]
    pub(super) fn add(&mut self, record: &Record) -> Result<()> {
        match self.pending.last().map_or(Kind::Other, |(_, kind, _)| *kind) {
            Kind::Vertices { .. } => {
                self.add_vertex(record);
                return Ok(());
            }
            Kind::Faces { .. } if record.indices.len() < 3 => self.faces = self.faces.saturating_add(1),
            Kind::Faces { colors, textures } => self.add_face(record, colors, textures)?,
            // Strips end at an index of -1.
            Kind::Strips => {
                for strip in record.indices.split(|&index| index == -1.0) {
                    for (k, t) in strip.windows(3).enumerate() {
                        self.add_polygon(&[t[k % 2], t[1 - k % 2], t[2]])?;
                    }
                }
            }
            Kind::Edges => {
                let ends =
                    [self.vertex(record.scalars[slot::ENDS])?, self.vertex(record.scalars[slot::ENDS + 1])?];
                self.body.edges.extend(ends);
                self.count(1)?;
            }
            Kind::Other => {}
        }
        self.pass(1);
        Ok(())
    }

    /// As `add`, for a record of a `vertex` element, which cannot fail.
    #[inline]
    pub(super) fn add_vertex(&mut self, record: &Record) {
        if let Some(&(_, Kind::Vertices { normals, colors }, _)) = self.pending.last() {
            let mesh = &mut self.body.vertices;
            self.positions.push(DVec3::from_slice(&record.scalars[slot::POSITION..]));
            if normals {
                mesh.normals.push(record.vector(slot::NORMAL));
            }
            if let Some(kind) = colors {
                mesh.colors.push(record.color(kind));
            }
            if let Some(set) = mesh.uvs.first_mut() {
                let [u, v] = record.vector(slot::UV);
                set.push([u, 1.0 - v]);
            }
        }
        self.pass(1);
    }

    /// As `add`, for faces that are nothing but `size` vertices each, three or more and all in range.
    pub(super) fn add_plain_faces(&mut self, size: usize, corners: &[u32]) -> Result<()> {
        let (count, polygons) = (corners.len() / size, &mut self.body.faces.polygons);
        polygons.push_run(size as u32, self.faces..self.faces.saturating_add(count as u32));
        polygons.corners.extend(corners);
        self.faces = self.faces.saturating_add(count as u32);
        self.pass(count as u64);
        self.count(count * (size - 2))
    }

    #[inline]
    fn pass(&mut self, records: u64) {
        self.pending.pop_if(|(.., left)| {
            *left -= records;
            *left == 0
        });
    }

    fn add_face(&mut self, record: &Record, colors: Option<Colors>, textures: bool) -> Result<()> {
        let (face, corner) = (self.body.faces.polygons.count(), self.body.faces.polygons.corners.len());
        self.add_polygon(&record.indices)?;
        let faces = &mut self.body.faces;
        if record.corner_uvs.len() == 2 * record.indices.len() {
            faces.uvs.resize(corner, [0.0, 1.0]);
            faces
                .uvs
                .extend(record.corner_uvs.as_chunks().0.iter().map(|&[u, v]| [u as f32, 1.0 - v as f32]));
        }
        if let Some(kind) = colors {
            faces.colors.resize(face + 1, record.color(kind));
        }
        if textures {
            faces.textures.resize(face + 1, record.scalars[slot::TEXTURE] as u32);
        }
        Ok(())
    }

    #[inline]
    fn add_polygon(&mut self, indices: &[f64]) -> Result<()> {
        limits::check(indices.len() as u64, limits::CORNERS, "corners in a polygon")?;
        self.count(indices.len() - 2)?;
        self.body.faces.polygons.push(indices.len() as u32, self.faces);
        self.faces = self.faces.saturating_add(1);
        for &index in indices {
            let vertex = self.vertex(index)?;
            self.body.faces.polygons.corners.push(vertex);
        }
        Ok(())
    }

    #[inline]
    fn count(&mut self, primitives: usize) -> Result<()> {
        self.primitives += primitives as u64;
        limits::check(self.primitives, limits::PRIMITIVES, "triangles and lines")
    }

    #[inline]
    fn vertex(&self, index: f64) -> Result<u32> {
        let (vertex, count) = (index as u32, self.vertex_count);
        if f64::from(vertex) == index && vertex < count {
            return Ok(vertex);
        }
        Err(Fault::malformed(format!(
            "vertex index {} is out of range, as the file has {count}",
            brief(index)
        )))
    }

    /// `surplus` is the place of the first data that the header does not account for.
    pub(super) fn finish(self, surplus: Option<String>) -> Body {
        let mut body = self.body;
        (body.origin, body.vertices.positions) = self.positions.finish();
        let [of_vertices, of_faces] = self.colors;
        of_vertices.inspect(|kind| kind.linearize(&mut body.vertices.colors));
        of_faces.inspect(|kind| kind.linearize(&mut body.faces.colors));

        let skipped = self.faces as usize - body.faces.polygons.count();
        body.warnings.extend(
            (skipped > 0).then(|| format!("faces with fewer than three corners are skipped ({skipped})")),
        );
        body.warnings.extend(
            surplus.map(|place| format!("{place}: data that the header does not account for is skipped")),
        );
        body
    }
}

pub(super) fn cut_short() -> Fault {
    Fault::malformed("the file ends before all that its header promises")
}
