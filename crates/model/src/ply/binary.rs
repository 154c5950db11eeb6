//! The records after the header of a binary PLY file.

use std::io::{self, BufRead, BufReader, Read};

use half::f16;

use super::body::{Body, Gatherer, cut_short};
use super::header::{Element, Header, Property, Scalar, slot};
use super::record::Record;
use crate::error::Result;

/// `source` begins at this `offset` in the file.
pub(super) fn read(header: &Header, source: impl Read, offset: u64, big_endian: bool) -> Result<Body> {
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

impl<R: Read> Values<R> {
    fn read_all(&mut self, gatherer: &mut Gatherer) -> Result<()> {
        while let Some((element, mut left)) = gatherer.next() {
            let (mut record, padding) = (Record::default(), plain_padding(element));
            while left > 0 {
                if let Some(padding) = padding {
                    left -= self.plain_faces(gatherer, padding, left - 1)?;
                }
                record.read(element, |scalar, slot| self.next(scalar, slot))?;
                gatherer.add(&record)?;
                left -= 1;
            }
        }
        Ok(())
    }

    /// Takes up to `most` faces straight from the buffer, while there is nothing odd about them.
    fn plain_faces(&mut self, gatherer: &mut Gatherer, padding: usize, most: u64) -> Result<u64> {
        let (mut rest, mut count, vertices) = (self.source.buffer(), 0, gatherer.vertex_count);
        let vertex = |&bytes: &[u8; 4]| {
            if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
        };
        while count < most
            && let [size @ 3..128, after @ ..] = rest
            && let Some(next) = after.get(4 * usize::from(*size) + padding..)
        {
            let corners = after.as_chunks().0[..usize::from(*size)].iter().map(vertex);
            if corners.clone().any(|corner| corner >= vertices) {
                break;
            }
            gatherer.add_plain_face(corners)?;
            (rest, count) = (next, count + 1);
        }
        let taken = self.source.buffer().len() - rest.len();
        self.source.consume(taken);
        self.offset += taken as u64;
        Ok(count)
    }

    #[inline]
    fn next(&mut self, scalar: Scalar, slot: usize) -> Result<f64> {
        Ok(match scalar {
            Scalar::F32 if slot == slot::PACKED => packed(u32::from_le_bytes(self.take()?)),
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F16 => f16::from_le_bytes(self.take()?).into(),
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    /// The next bytes, least significant first.
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.source.read_exact(&mut bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => cut_short(),
            _ => error.into(),
        })?;
        self.offset += N as u64;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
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
