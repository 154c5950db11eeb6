//! Geomview's OFF, as text or binary, with the prefixes that add attributes to its vertices.

mod numbers;

use glam::DVec3;

use crate::builder::{Attributes, Builder, Corner};
use crate::error::{Fault, Result};
use crate::format::off::Keyword;
use crate::geometry::{self, Draft, Recentered};
use crate::input::Input;
use crate::report::Report;
use crate::{Asset, Material, Mesh, Topology, color, limits};
use numbers::Numbers;

/// Stands for a colour that is not given.
const NO_COLOR: [f32; 4] = [-1.0; 4];

/// An attribute of vertices or faces is empty, or has a value for each.
#[derive(Default)]
struct Lists {
    positions: Recentered,
    normals: Vec<[f32; 3]>,
    colors: Vec<[f32; 4]>,
    uvs: Vec<[f32; 2]>,
    /// Each face's number of corners, and then those.
    faces: Vec<u32>,
    face_colors: Vec<[f32; 4]>,
}

impl Lists {
    fn read(numbers: &mut Numbers, keyword: Keyword) -> Result<Self> {
        let dimensions =
            if keyword.counts_dimensions { numbers.count("a number of dimensions")? } else { 3 };
        if !(2..=3).contains(&dimensions) {
            return Err(Fault::unsupported(format!("it has {dimensions} dimensions; project it to three")));
        }
        let (vertices, faces) = (numbers.count("a count of vertices")?, numbers.count("a count of faces")?);
        limits::check(vertices, limits::VERTICES, "vertices")?;
        limits::check(faces, limits::PRIMITIVES, "faces")?;
        // The count of edges means nothing, and some leave it out.
        let (mut lists, mut extras) = (Self::default(), Vec::new());
        numbers.extras(1, 1, &mut extras)?;
        for k in 0..vertices {
            let vertex = lists.vertex(numbers, keyword, dimensions as usize, k as usize, &mut extras);
            vertex.map_err(|fault| fault.at(format_args!("vertex {k} of {vertices}")))?;
        }
        for k in 0..faces {
            let face = lists.face(numbers, vertices, k as usize, &mut extras);
            face.map_err(|fault| fault.at(format_args!("face {k} of {faces}")))?;
        }
        for (colors, count) in [(&mut lists.colors, vertices), (&mut lists.face_colors, faces)] {
            settle(colors, count as usize);
        }
        Ok(lists)
    }

    fn vertex(
        &mut self,
        numbers: &mut Numbers,
        keyword: Keyword,
        dimensions: usize,
        k: usize,
        extras: &mut Vec<f32>,
    ) -> Result<()> {
        if k % (1 << 20) == (1 << 20) - 1 {
            limits::room_for_triangles(k as u64)?;
        }
        let mut position = DVec3::ZERO;
        (0..dimensions).try_for_each(|axis| numbers.next(false).map(|value| position[axis] = value))?;
        self.positions.push(if keyword.homogeneous { position / numbers.next(false)? } else { position });
        if keyword.normals {
            self.normals
                .push([numbers.next(false)?, numbers.next(false)?, numbers.next(false)?].map(|x| x as f32));
        }
        let uv_count = 2 * usize::from(keyword.uvs);
        numbers.extras(4 + uv_count, 4 * usize::from(keyword.colors) + uv_count, extras)?;
        let Some((color, uv)) = extras.len().checked_sub(uv_count).map(|count| extras.split_at(count)) else {
            return Err(Fault::malformed("it has no texture coordinates"));
        };
        if let [u, v] = *uv {
            self.uvs.push([u, 1.0 - v]);
        }
        if keyword.colors { set_color(&mut self.colors, k, color) } else { Ok(()) }
    }

    fn face(&mut self, numbers: &mut Numbers, vertices: u64, k: usize, extras: &mut Vec<f32>) -> Result<()> {
        let corners = numbers.count("a count of corners")?;
        limits::check(corners, limits::CORNERS, "corners")?;
        limits::grow(&mut self.faces, 1 + corners as usize)?;
        self.faces.push(corners as u32);
        for _ in 0..corners {
            let index = numbers.count("a vertex index")?;
            if index >= vertices {
                return Err(Fault::malformed(format!(
                    "vertex index {index} is out of range, as there are {vertices}"
                )));
            }
            self.faces.push(index as u32);
        }
        let usual =
            if matches!(numbers, Numbers::Binary(_)) { numbers.count("a count of channels")? } else { 0 };
        numbers.extras(4, usual.min(4) as usize, extras)?;
        set_color(&mut self.face_colors, k, extras)
    }
}

/// A single number is an index into a colour map, which no file has.
fn set_color(colors: &mut Vec<[f32; 4]>, index: usize, channels: &[f32]) -> Result<()> {
    if let [r, g, b, ..] = *channels {
        limits::grow(colors, index + 1 - colors.len())?;
        colors.resize(index, NO_COLOR);
        colors.push([r, g, b, 1.0]);
    }
    Ok(())
}

/// Makes the colours that are given linear, and leaves one for each of `count` if there are any.
fn settle(colors: &mut Vec<[f32; 4]>, count: usize) {
    let white = color::white_level(colors.iter().filter(|&&color| color != NO_COLOR));
    for run in
        colors.chunk_by_mut(|a, b| (*a == NO_COLOR) == (*b == NO_COLOR)).filter(|run| run[0] != NO_COLOR)
    {
        color::linearize(run, white);
    }
    colors.resize(if colors.is_empty() { 0 } else { count }, NO_COLOR);
}

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let (keyword, mut numbers) = Numbers::open(input.open()?)?;
    let lists = Lists::read(&mut numbers, keyword).map_err(|fault| numbers.place(fault))?;
    if numbers.goes_on() {
        report.warn(
            input.path,
            numbers.place(Fault::malformed("numbers after the last face are skipped")).detail(),
        );
    }

    let Lists { positions, normals, colors, uvs, faces, face_colors } = lists;
    let (origin, positions) = positions.finish();
    let colored = !colors.is_empty() || !face_colors.is_empty();
    let attributes = Attributes { normals: keyword.normals, colors: colored, uv_sets: keyword.uvs.into() };
    let topologies = [Topology::Triangles, Topology::Lines, Topology::Points];
    let mut builders = topologies.map(|topology| Builder::new(topology, attributes, &positions));
    let grey = Material::default().base_color;
    let mut polygon = Vec::new();
    let mut add = |face: usize, corners: &[u32]| {
        let builder = &mut builders[3 - corners.len().clamp(1, 3)];
        polygon.clear();
        for &source in corners {
            let (mut corner, k) = (Corner { source, ..Corner::default() }, source as usize);
            let given = [face_colors.get(face), colors.get(k)]
                .into_iter()
                .flatten()
                .find(|&&color| color != NO_COLOR);
            corner.color = given.copied().unwrap_or(grey);
            corner.normal = normals.get(k).copied().unwrap_or_default();
            corner.uvs[0] = uvs.get(k).copied().unwrap_or_default();
            polygon.push(builder.vertex(&corner));
        }
        builder.add(&polygon, face)
    };
    let (mut rest, mut face) = (faces.as_slice(), 0);
    while let Some((&count, after)) = rest.split_first() {
        add(face, &after[..count as usize])?;
        (rest, face) = (&after[count as usize..], face + 1);
    }
    if faces.is_empty() {
        (0..positions.len()).try_for_each(|point| add(point, &[point as u32]))?;
    }

    let mut drafts = builders.map(|builder| Draft::from(Mesh { sources: Vec::new(), ..builder.finish() }));
    report.dropped(input.path, geometry::finish(&mut drafts, input.options.crease_angle));
    let meshes = drafts.map(|draft| draft.mesh).into();
    Ok(Asset { meshes, origin, ..Asset::empty() }.with_objects(vec![String::new()]))
}
