//! Reads the elements of a PLY file into plain arrays, checking every index.

use glam::DVec3;

use super::header::{Element, Header, Scalar, slot};
use super::values::Values;
use crate::error::{Fault, Result};
use crate::geometry::Recentered;
use crate::{Mesh, color, limits};

#[derive(Default)]
pub(super) struct Body {
    pub(super) origin: DVec3,
    /// The vertices, with no primitives yet.
    pub(super) vertices: Mesh,
    pub(super) faces: Faces,
    /// The two ends of each edge.
    pub(super) edges: Vec<u32>,
    pub(super) warnings: Vec<String>,
    /// From the header, as faces may come before vertices.
    vertex_count: u64,
    primitives: u64,
}

/// An attribute is empty if no face has it.
#[derive(Default)]
pub(super) struct Faces {
    pub(super) count: usize,
    pub(super) corners: Vec<u32>,
    /// Each face's number of corners. Empty while all are triangles.
    pub(super) sizes: Vec<u32>,
    /// For each corner.
    pub(super) uvs: Vec<[f32; 2]>,
    pub(super) colors: Vec<[f32; 4]>,
    pub(super) textures: Vec<u32>,
}

/// One vertex, face or edge.
#[derive(Default)]
struct Record {
    scalars: [f64; slot::IGNORED + 1],
    indices: Vec<f64>,
    corner_uvs: Vec<f64>,
}

impl Record {
    fn vector<const N: usize>(&self, slot: usize) -> [f32; N] {
        std::array::from_fn(|k| self.scalars[slot + k] as f32)
    }

    fn color(&self) -> [f32; 4] {
        let [r, g, b] = self.vector(slot::COLOR);
        [r, g, b, 1.0]
    }
}

impl Body {
    pub(super) fn read(header: &Header, mut values: impl Values) -> Result<Self> {
        let vertices = header.elements.iter().position(|element| element.name == b"vertex");
        let mut body =
            Self { vertex_count: vertices.map_or(0, |k| header.elements[k].count), ..Self::default() };
        for (k, element) in header.elements.iter().enumerate().filter(|(_, element)| element.count > 0) {
            let lacks = |what: &str| {
                Err(Fault::malformed(format!("the element has no {what}")).at_line(element.line))
            };
            match element.name.as_slice() {
                b"vertex" if !element.has(slot::POSITION, 2) => lacks("x and y"),
                b"vertex" if Some(k) == vertices => body.read_vertices(element, &mut values),
                b"face" | b"tristrips" if !element.has(slot::INDICES, 1) => lacks("list of vertex_indices"),
                b"face" => body.read_faces(element, &mut values),
                b"tristrips" => {
                    for_each_record(element, &mut values, |record| body.add_strips(&record.indices))
                }
                b"edge" if element.has(slot::ENDS, 2) => for_each_record(element, &mut values, |record| {
                    body.add_edge([record.scalars[slot::ENDS], record.scalars[slot::ENDS + 1]])
                }),
                _ if element.properties.is_empty() => Ok(()),
                _ => for_each_record(element, &mut values, |_| Ok(())),
            }?;
        }
        if let Some(place) = values.surplus()? {
            body.warnings.push(format!("{place}: data that the header does not account for is skipped"));
        }
        Ok(body)
    }

    fn read_vertices(&mut self, element: &Element, values: &mut impl Values) -> Result<()> {
        let (count, mesh) = (element.count as usize, &mut self.vertices);
        let [normals, colors, uvs] =
            [(slot::NORMAL, 3), (slot::COLOR, 3), (slot::UV, 2)].map(|(k, n)| element.has(k, n));
        let room = |present: bool| if present { count } else { 0 };
        let mut positions = Recentered::filling(limits::room_for(count)?);
        (mesh.normals, mesh.colors) = (limits::room_for(room(normals))?, limits::room_for(room(colors))?);
        let mut uv_set = limits::room_for(room(uvs))?;
        for_each_record(element, values, |record| {
            positions.push(DVec3::from_slice(&record.scalars[slot::POSITION..]));
            mesh.normals.extend(normals.then(|| record.vector(slot::NORMAL)));
            mesh.colors.extend(colors.then(|| record.color()));
            uv_set.extend(uvs.then(|| record.vector(slot::UV)).map(|[u, v]| [u, 1.0 - v]));
            Ok(())
        })?;
        (self.origin, mesh.positions) = positions.finish();
        mesh.uvs.extend(uvs.then_some(uv_set));
        linearize(&mut mesh.colors, element);
        Ok(())
    }

    fn read_faces(&mut self, element: &Element, values: &mut impl Values) -> Result<()> {
        limits::room_for_triangles(element.count)?;
        self.faces.corners.reserve(3 * element.count as usize);
        let (colors, textures) = (element.has(slot::COLOR, 3), element.has(slot::TEXTURE, 1));
        let (mut skipped, colored) = (0, self.faces.colors.len());
        for_each_record(element, values, |record| {
            if record.indices.len() < 3 {
                skipped += 1;
                return Ok(());
            }
            let (face, corner) = (self.faces.count, self.faces.corners.len());
            self.add_face(&record.indices)?;
            let faces = &mut self.faces;
            if record.corner_uvs.len() == 2 * record.indices.len() {
                faces.uvs.resize(corner, [0.0, 1.0]);
                faces
                    .uvs
                    .extend(record.corner_uvs.as_chunks().0.iter().map(|&[u, v]| [u as f32, 1.0 - v as f32]));
            }
            if colors {
                faces.colors.resize(face + 1, record.color());
            }
            if textures {
                faces.textures.resize(face + 1, record.scalars[slot::TEXTURE] as u32);
            }
            Ok(())
        })?;
        linearize(&mut self.faces.colors[colored..], element);
        if skipped > 0 {
            self.warnings.push(format!("faces with fewer than three corners are skipped ({skipped})"));
        }
        Ok(())
    }

    #[inline]
    fn add_face(&mut self, indices: &[f64]) -> Result<()> {
        limits::check(indices.len() as u64, limits::CORNERS, "corners in a polygon")?;
        self.count(indices.len() - 2)?;
        for &index in indices {
            self.faces.corners.push(self.vertex(index)?);
        }
        if indices.len() != 3 || !self.faces.sizes.is_empty() {
            self.faces.sizes.resize(self.faces.count, 3);
            self.faces.sizes.push(indices.len() as u32);
        }
        self.faces.count += 1;
        Ok(())
    }

    /// Strips end at an index of -1.
    fn add_strips(&mut self, indices: &[f64]) -> Result<()> {
        for strip in indices.split(|&index| index == -1.0) {
            for (k, t) in strip.windows(3).enumerate() {
                self.add_face(&[t[k % 2], t[1 - k % 2], t[2]])?;
            }
        }
        Ok(())
    }

    fn add_edge(&mut self, [from, to]: [f64; 2]) -> Result<()> {
        self.edges.extend([self.vertex(from)?, self.vertex(to)?]);
        self.count(1)
    }

    #[inline]
    fn count(&mut self, primitives: usize) -> Result<()> {
        self.primitives += primitives as u64;
        limits::check(self.primitives, limits::PRIMITIVES, "triangles and lines")
    }

    #[inline]
    fn vertex(&self, index: f64) -> Result<u32> {
        let (vertex, count) = (index as u32, self.vertex_count);
        if f64::from(vertex) == index && u64::from(vertex) < count {
            return Ok(vertex);
        }
        Err(Fault::malformed(format!(
            "vertex index {} is out of range, as the file has {count}",
            brief(index)
        )))
    }
}

fn for_each_record(
    element: &Element,
    values: &mut impl Values,
    mut take: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    let mut record = Record::default();
    let all = (0..element.count)
        .try_for_each(|_| read_record(element, values, &mut record).and_then(|()| take(&record)));
    all.map_err(|fault| fault.at(values.place()))
}

#[inline]
fn read_record(element: &Element, values: &mut impl Values, record: &mut Record) -> Result<()> {
    values.begin_record()?;
    for property in &element.properties {
        let Some(length) = property.length else {
            record.scalars[property.slot] = values.next(property.scalar)?;
            continue;
        };
        let length = values.next(length)?;
        if f64::from(length as u32) != length {
            return Err(Fault::malformed(format!("{} is not the length of a list", brief(length))));
        }
        let mut list = match property.slot {
            slot::INDICES => Some(&mut record.indices),
            slot::CORNER_UVS => Some(&mut record.corner_uvs),
            _ => None,
        };
        list.iter_mut().for_each(|list| list.clear());
        limits::check(length as u64, limits::PRIMITIVES, "values in a list")?;
        for _ in 0..length as u32 {
            let value = values.next(property.scalar)?;
            list.iter_mut().for_each(|list| list.push(value));
        }
    }
    Ok(())
}

/// A number for a message, without the hundreds of digits that a wild one would take.
fn brief(value: f64) -> String {
    if f64::from(value as i32) == value { value.to_string() } else { format!("{value:?}") }
}

/// Integer colours are bytes unless their values say otherwise; floats may be on any scale.
fn linearize(colors: &mut [[f32; 4]], element: &Element) {
    let white = color::white_level(colors.as_flattened().iter().copied().fold(0.0, f32::max));
    let is_float =
        element.property(slot::COLOR).is_some_and(|red| matches!(red.scalar, Scalar::F32 | Scalar::F64));
    color::linearize(colors, if is_float { white } else { white.max(255.0) });
}
