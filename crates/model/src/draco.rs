//! Draco: its decoder, which glTF shares, and the bare `.drc` file.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, GeometryAttributeType, MeshDecoder};
pub(crate) use draco_core::{Mesh as Stream, PointAttribute};

use crate::error::{Fault, Result, contained, printable};
use crate::geometry::{self, Draft};
use crate::input::Input;
use crate::report::Report;
use crate::{Asset, Mesh, Topology, color, limits};

/// Points or faces that a byte can stand for, and beyond those. Only a flat grid comes near it.
const ITEMS_IN_A_BYTE: u64 = 100;
const SPARE_ITEMS: u64 = 1 << 21;

/// The most points, and the most faces, that streams of this many bytes may hold.
pub(crate) fn most_items(bytes: usize) -> u64 {
    (SPARE_ITEMS + ITEMS_IN_A_BYTE * bytes as u64).min(limits::PRIMITIVES)
}

/// A mesh or a point cloud with at most `most` points and as many faces.
pub(crate) fn decode(bytes: &[u8], most: u64) -> Result<Stream> {
    let damaged = |cause: &str| {
        Fault::malformed(format!("its Draco data cannot be decoded: {}", printable(cause, 200)))
    };
    let decode = || {
        let allowed = DecodeLimits::default().with_max_points(most).with_max_faces(most);
        let mut buffer = DecoderBuffer::new(bytes).with_limits(allowed.with_max_decoded_bytes(256 * most));
        let mut stream = Stream::new();
        MeshDecoder::new().decode(&mut buffer, &mut stream).map_err(|error| match error.kind() {
            ErrorKind::LimitExceeded => Fault::too_large(format!("its Draco data: {error}")),
            _ => damaged(&error.to_string()),
        })?;
        limits::check(stream.num_points() as u64, 3 * most, "points in its Draco data")?;
        if corners(&stream).any(|corner| corner as usize >= stream.num_points()) {
            return Err(damaged("a face has a point that is not there"));
        }
        Ok(stream)
    };
    contained(decode, damaged)
}

pub(crate) fn corners(stream: &Stream) -> impl Iterator<Item = u32> {
    stream.faces().as_flattened().iter().map(|point| point.0)
}

/// `width` numbers for each point. If they are `normalized`, integers are shares of their type's range.
pub(crate) fn floats(
    stream: &Stream,
    attribute: &PointAttribute,
    width: usize,
    normalized: bool,
) -> Result<Vec<f32>> {
    limits::room_for::<[f32; 2]>(stream.num_points() * width)?;
    let mut values = attribute.read_f32s(stream.num_points(), width);
    let full = match attribute.data_type() {
        DataType::Int8 => 127.0,
        DataType::Uint8 => 255.0,
        DataType::Int16 => 32767.0,
        DataType::Uint16 => 65535.0,
        _ => return Ok(values),
    };
    values.iter_mut().filter(|_| normalized).for_each(|value| *value = (*value / full).max(-1.0));
    Ok(values)
}

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let bytes = input.head(u64::MAX)?;
    let stream = decode(&bytes, most_items(bytes.len()))?;
    limits::room_for_triangles(stream.num_faces() as u64)?;
    let positions = named(&stream, GeometryAttributeType::Position, false)?;
    if positions.is_empty() {
        return Err(Fault::empty("it has no positions"));
    }
    let mut mesh = match stream.num_faces() {
        0 => Mesh::new(Topology::Points, positions, (0..stream.num_points() as u32).collect()),
        _ => Mesh::new(Topology::Triangles, positions, corners(&stream).collect()),
    };
    mesh.normals = named(&stream, GeometryAttributeType::Normal, false)?;
    // Draco's encoder takes OBJ and PLY files, and leaves their conventions as they are.
    let uvs = named(&stream, GeometryAttributeType::TexCoord, true)?;
    mesh.uvs.extend((!uvs.is_empty()).then(|| uvs.iter().map(|&[u, v]| [u, 1.0 - v]).collect()));
    let colors = named(&stream, GeometryAttributeType::Color, true)?;
    mesh.colors = colors.iter().map(|&[r, g, b]| [r, g, b, 1.0]).collect();
    color::linearize(&mut mesh.colors, 1.0);

    let mut drafts = [Draft::from(mesh)];
    report.dropped(input.path, geometry::finish(&mut drafts, input.options.crease_angle));
    let meshes = drafts.map(|draft| draft.mesh).into();
    Ok(Asset { meshes, ..Asset::empty() }.with_objects(vec![String::new()]))
}

/// The first attribute of this kind; empty if there is none.
fn named<const N: usize>(
    stream: &Stream,
    kind: GeometryAttributeType,
    normalized: bool,
) -> Result<Vec<[f32; N]>> {
    let Some(attribute) = stream.named_attribute(kind) else { return Ok(Vec::new()) };
    Ok(floats(stream, attribute, N, normalized)?.as_chunks().0.to_vec())
}
