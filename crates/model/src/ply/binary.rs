//! The records after the header of a binary PLY file.

use std::io::{self, BufRead, BufReader, Read};

use half::f16;

use super::body::{Body, Gatherer, cut_short};
use super::header::{Element, Header, Property, Scalar, slot};
use super::record::Record;
use crate::error::Result;

/// `source` begins at this `offset` in the file.
pub(super) fn read(header: &Header, source: impl Read + Send, offset: u64, big_endian: bool) -> Result<Body> {
    let mut gatherer = Gatherer::new(header)?;
    let mut values = Values { source: BufReader::with_capacity(256 << 10, source), offset, big_endian };
    let read = values.read_all(&mut gatherer);
    let place = format!("byte {}", values.offset);
    read.map_err(|fault| fault.at(&place))?;
    // Writers pad the end, or add a line end.
    Ok(gatherer.finish(values.source.fill_buf()?.iter().any(|&byte| byte > b' ').then_some(place)))
}

struct Values<R> {
    source: BufReader<R>,
    offset: u64,
    big_endian: bool,
}

impl<R: Read + Send> Values<R> {
    fn read_all(&mut self, gatherer: &mut Gatherer) -> Result<()> {
        while let Some((element, count)) = gatherer.next() {
            if element.name == b"vertex" {
                gatherer.readying_faces(|gatherer| self.read_element(element, count, gatherer))?;
            } else {
                self.read_element(element, count, gatherer)?;
            }
        }
        Ok(())
    }

    /// Whatever the quick ways stop at, such as the end of the buffer, is read value by value.
    fn read_element(&mut self, element: &Element, mut left: u64, gatherer: &mut Gatherer) -> Result<()> {
        let (mut record, padding, layout) = (Record::default(), plain_padding(element), Layout::of(element));
        while left > 0 {
            let (buffer, most) = (self.source.buffer(), left as usize - 1);
            let (count, bytes) = match (padding, &layout) {
                (Some(padding), _) => plain_faces(buffer, padding, most, self.big_endian, gatherer)?,
                (_, Some(layout)) => layout.read(buffer, most, self.big_endian, gatherer),
                _ => (0, 0),
            };
            self.source.consume(bytes);
            self.offset += bytes as u64;

            record.read(element, |scalar, slot| self.next(scalar, slot))?;
            gatherer.add(&record)?;
            left -= count as u64 + 1;
        }
        Ok(())
    }

    #[inline]
    fn next(&mut self, scalar: Scalar, slot: usize) -> Result<f64> {
        let (mut bytes, length) = ([0; 8], scalar.bytes() as usize);
        if let Some(held) = self.source.buffer().first_chunk() {
            bytes = *held;
            self.source.consume(length);
        } else {
            self.source.read_exact(&mut bytes[..length]).map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => cut_short(),
                _ => error.into(),
            })?;
        }
        self.offset += length as u64;
        Ok(value(bytes, scalar, slot, self.big_endian))
    }
}

/// Where the values that mean something are, in vertices that are all of one length.
struct Layout {
    length: usize,
    fields: Vec<(usize, Scalar, usize)>,
}

impl Layout {
    fn of(element: &Element) -> Option<Self> {
        let mut layout = Self { length: 0, fields: Vec::new() };
        for &Property { slot, scalar, .. } in &element.properties {
            layout.fields.extend((slot != slot::IGNORED).then_some((layout.length, scalar, slot)));
            layout.length += scalar.bytes() as usize;
        }
        let has_lists = element.properties.iter().any(|property| property.length.is_some());
        (element.name == b"vertex" && !has_lists).then_some(layout)
    }

    /// Takes up to `most` vertices from `buffer`. Returns how many, and their bytes.
    fn read(&self, buffer: &[u8], most: usize, big_endian: bool, gatherer: &mut Gatherer) -> (usize, usize) {
        let (count, mut record) = (most.min(buffer.len().saturating_sub(8) / self.length), Record::default());
        for start in (0..count).map(|k| k * self.length) {
            for &(offset, scalar, slot) in &self.fields {
                let bytes = buffer[start + offset..].first_chunk().copied().unwrap_or_default();
                record.scalars[slot] = value(bytes, scalar, slot, big_endian);
            }
            gatherer.add_vertex(&record);
        }
        (count, count * self.length)
    }
}

/// Takes up to `most` faces from `buffer`, while there is nothing odd about them. Returns how many,
/// and their bytes.
fn plain_faces(
    buffer: &[u8],
    padding: usize,
    most: usize,
    big_endian: bool,
    gatherer: &mut Gatherer,
) -> Result<(usize, usize)> {
    let (mut rest, mut count, mut corners) = (buffer, 0, Vec::new());
    while let [size @ 3..128, ..] = *rest {
        // A run of faces of one size.
        let length = 1 + 4 * usize::from(size) + padding;
        let faces = rest.chunks_exact(length).take(most - count).take_while(|face| face[0] == size);
        corners.clear();
        match size {
            3 => faces.for_each(|face| corners.extend([1, 5, 9].map(|at| index(&face[at..], big_endian)))),
            _ => faces.for_each(|face| {
                corners.extend(face[1..length - padding].chunks(4).map(|at| index(at, big_endian)))
            }),
        }
        let sound =
            corners.iter().position(|&corner| corner >= gatherer.vertex_count).unwrap_or(corners.len());
        let run = sound / usize::from(size);
        gatherer.add_plain_faces(size.into(), &corners[..run * usize::from(size)])?;
        (rest, count) = (&rest[run * length..], count + run);
        if run == 0 || sound < corners.len() {
            break;
        }
    }
    Ok((count, buffer.len() - rest.len()))
}

#[inline]
fn index(bytes: &[u8], big_endian: bool) -> u32 {
    let bytes = bytes.first_chunk().copied().unwrap_or_default();
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}

/// The value that `bytes` begin with.
#[inline(always)]
fn value(bytes: [u8; 8], scalar: Scalar, slot: usize, big_endian: bool) -> f64 {
    let bits = if big_endian {
        u64::from_be_bytes(bytes) >> (64 - 8 * scalar.bytes())
    } else {
        u64::from_le_bytes(bytes)
    };
    match scalar {
        Scalar::F32 if slot == slot::PACKED => packed(bits as u32),
        Scalar::I8 => (bits as i8).into(),
        Scalar::U8 => (bits as u8).into(),
        Scalar::I16 => (bits as i16).into(),
        Scalar::U16 => (bits as u16).into(),
        Scalar::I32 => (bits as i32).into(),
        Scalar::U32 => (bits as u32).into(),
        Scalar::I64 => bits as i64 as f64,
        Scalar::U64 => bits as f64,
        Scalar::F16 => f16::from_bits(bits as u16).into(),
        Scalar::F32 => f32::from_bits(bits as u32).into(),
        Scalar::F64 => f64::from_bits(bits),
    }
}

/// Opaque colours make NaNs of a float's bits, which would not survive being widened.
fn packed(bits: u32) -> f64 {
    let value = f32::from_bits(bits);
    if value.is_finite() { value.into() } else { bits.into() }
}

/// If these are faces of the usual layout, the bytes that follow each one's vertices and mean nothing to us.
fn plain_padding(element: &Element) -> Option<usize> {
    let (first, rest) = element.properties.split_first().filter(|_| element.name == b"face")?;
    let ignored = |property: &Property| {
        (property.slot == slot::IGNORED && property.length.is_none())
            .then_some(property.scalar.bytes() as usize)
    };
    let is_usual = matches!(
        first,
        Property {
            slot: slot::INDICES,
            scalar: Scalar::I32 | Scalar::U32,
            length: Some(Scalar::I8 | Scalar::U8)
        }
    );
    if is_usual { rest.iter().map(ignored).sum() } else { None }
}
