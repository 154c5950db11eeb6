//! A mesh's primitives: triangles, polygons, strips, fans and lines.

use std::rc::Rc;

use super::document::{Document, count, set_number};
use super::source::{Source, Sources};
use crate::builder::{Attributes, Builder, Corner};
use crate::error::{Fault, Result};
use crate::limits;
use crate::xml::Element;
use crate::{Mesh, Topology, color};

pub(super) fn primitives(mesh: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let kinds = ["triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips"];
    mesh.children().filter(move |child| kinds.contains(&child.name()))
}

pub(super) fn semantic(input: Element, wanted: &str) -> bool {
    input.get("semantic").is_some_and(|semantic| semantic == wanted)
}

/// A source, and which of a corner's indices is into it.
struct Stream {
    source: Rc<Source>,
    offset: usize,
    set: usize,
}

/// Reads the corners of one primitive element.
struct Corners<'a> {
    element: Element<'a>,
    /// The number of indices in a corner, and which is its position's.
    stride: usize,
    offset: usize,
    positions: usize,
    normals: Option<Stream>,
    colors: Option<Stream>,
    uvs: Vec<Rc<Stream>>,
}

impl<'a> Corners<'a> {
    /// `sets` are the sets of texture coordinates that are wanted; the first stands in for one that is not there.
    fn new(
        element: Element<'a>,
        sets: &[Option<usize>],
        positions: usize,
        document: &Document,
        sources: &mut Sources,
    ) -> Result<Self> {
        let mut corners =
            Self { element, stride: 1, offset: 0, positions, normals: None, colors: None, uvs: Vec::new() };
        let (mut inputs, mut uvs) = (Vec::new(), Vec::new());
        for input in element.all("input") {
            let offset = count(input, "offset")?.or(count(input, "idx")?).unwrap_or(0);
            corners.stride = corners.stride.max(offset + 1);
            inputs.push((input, offset));
        }
        let Some(&(vertex, offset)) = inputs.iter().find(|(input, _)| semantic(*input, "VERTEX")) else {
            return Err(element.malformed("it has no VERTEX input"));
        };
        corners.offset = offset;
        let shared = document.find(&vertex.get("source").unwrap_or_default(), &["vertices"]);
        inputs.extend(
            shared.iter().flat_map(|vertices| vertices.all("input").take(64)).map(|input| (input, offset)),
        );
        for (input, offset) in inputs {
            let mut stream = |width| -> Result<_> {
                let (source, set) =
                    (sources.of(document, input, width)?, set_number(input, "set").unwrap_or(0));
                Ok((source.rows > 0).then_some(Stream { source, offset, set }))
            };
            match &*input.get("semantic").unwrap_or_default() {
                "NORMAL" if corners.normals.is_none() => corners.normals = stream(3)?,
                "COLOR" if corners.colors.is_none() => corners.colors = stream(3)?,
                "TEXCOORD" | "UV" => uvs.extend(stream(2)?.map(Rc::new)),
                _ => {}
            }
        }
        let pick =
            |set: &Option<usize>| uvs.iter().find(|stream| Some(stream.set) == *set).or(uvs.first()).cloned();
        corners.uvs = sets.iter().filter_map(pick).collect();
        Ok(corners)
    }

    /// Adds the vertices of the corners that a `<p>` or an `<h>` lists to `out`.
    fn read(&self, list: Element, builder: &mut Builder, out: &mut Vec<u32>) -> Result<()> {
        let indices = list.indices()?;
        if indices.len() % self.stride != 0 {
            return Err(list.malformed(format!(
                "its {} indices do not come in groups of {}",
                indices.len(),
                self.stride
            )));
        }
        limits::room_for::<[u8; 32]>(indices.len() / self.stride)?;
        for indices in indices.chunks_exact(self.stride) {
            let mut corner = Corner { source: indices[self.offset], ..Corner::default() };
            if corner.source as usize >= self.positions {
                return Err(self.out_of_range("position", corner.source, self.positions));
            }
            if let Some(stream) = &self.normals {
                corner.normal = self.value(stream, indices, "normal")?;
            }
            if let Some(stream) = &self.colors {
                let [r, g, b] = self.value(stream, indices, "colour")?;
                corner.color = [r, g, b, 1.0];
            }
            for (uv, stream) in corner.uvs.iter_mut().zip(&self.uvs) {
                let [u, v] = self.value(stream, indices, "texture coordinate")?;
                *uv = [u, 1.0 - v];
            }
            out.push(builder.vertex(&corner));
        }
        Ok(())
    }

    /// An index of -1 stands for none.
    #[inline]
    fn value<const N: usize>(&self, stream: &Stream, indices: &[u32], what: &str) -> Result<[f32; N]> {
        match (indices[stream.offset], &stream.source) {
            (u32::MAX, _) => Ok([0.0; N]),
            (index, source) => {
                let row =
                    source.row(index as usize).ok_or_else(|| self.out_of_range(what, index, source.rows))?;
                Ok(row.map(|value| value as f32))
            }
        }
    }

    fn out_of_range(&self, what: &str, index: u32, count: usize) -> Fault {
        self.element.malformed(format!("{what} index {} is out of range, as there are {count}", index as i32))
    }
}

/// The mesh of one primitive element. `faces` counts its object's polygons and lines so far.
pub(super) fn mesh(
    element: Element,
    sets: &[Option<usize>],
    positions: &[[f32; 3]],
    faces: &mut [usize; 2],
    (document, sources): (&Document, &mut Sources),
) -> Result<Mesh> {
    let (kind, corners) = (element.name(), Corners::new(element, sets, positions.len(), document, sources)?);
    let topology = if kind.starts_with("line") { Topology::Lines } else { Topology::Triangles };
    let attributes = Attributes {
        normals: corners.normals.is_some(),
        colors: corners.colors.is_some(),
        uv_sets: corners.uvs.len(),
    };
    let (mut builder, mut vertices) = (Builder::new(topology, attributes, positions), Vec::new());
    let face = &mut faces[usize::from(topology == Topology::Lines)];
    let mut next = || std::mem::replace(face, *face + 1);

    // In these, one list holds all the faces.
    let run_on = matches!(kind, "triangles" | "lines" | "polylist");
    for list in element.children().filter(|child| matches!(child.name(), "p" | "ph")) {
        vertices.truncate(if run_on { usize::MAX } else { 0 });
        corners.read(list.child("p").unwrap_or(list), &mut builder, &mut vertices)?;
        match kind {
            "polygons" => {
                let mut holes = Vec::new();
                for hole in list.all("h") {
                    let start = vertices.len();
                    corners.read(hole, &mut builder, &mut vertices)?;
                    if vertices.len() < start + 3 {
                        vertices.truncate(start)
                    } else {
                        holes.push(start as u32)
                    }
                }
                builder.add_with_holes(&vertices, &holes, next())?;
            }
            "tristrips" => (vertices.windows(3).enumerate())
                .try_for_each(|(k, t)| builder.add(&[t[0], t[1 + k % 2], t[2 - k % 2]], next()))?,
            "trifans" => vertices
                .windows(2)
                .skip(1)
                .try_for_each(|edge| builder.add(&[vertices[0], edge[0], edge[1]], next()))?,
            "linestrips" => builder.add(&vertices, next())?,
            _ => {}
        }
    }
    if run_on {
        let each = topology.corners();
        let sizes = match element.child("vcount") {
            Some(sizes) => sizes.indices()?,
            None => vec![each as u32; vertices.len().div_ceil(each)],
        };
        let (needed, mut rest) =
            (sizes.iter().map(|&size| u64::from(size)).sum::<u64>(), vertices.as_slice());
        if needed > rest.len() as u64 {
            return Err(
                element.malformed(format!("it lists {} corners where its faces have {needed}", rest.len()))
            );
        }
        sizes
            .iter()
            .try_for_each(|&size| builder.add(rest.split_off(..size as usize).unwrap_or_default(), next()))?;
    }
    let mut mesh = builder.finish();
    let white = color::white_level(&mesh.colors);
    color::linearize(&mut mesh.colors, white);
    Ok(mesh)
}
