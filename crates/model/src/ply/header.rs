//! A PLY header: the elements in the file, and what each property means to us.

use std::io::Read;

use crate::error::{Fault, Result, quote};
use crate::limits;
use crate::text::{Lines, split_word, words};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Ascii,
    Binary { big_endian: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    fn named(name: &[u8]) -> Result<Self> {
        Ok(match name {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"half" | b"float16" => Self::F16,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => return Err(Fault::malformed(format!("{} is not a PLY type", quote(name)))),
        })
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    pub(super) fn bytes(self) -> u64 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// Where a property's value goes in a record. The parts of a vector are in consecutive slots.
pub(super) mod slot {
    pub(in crate::ply) const POSITION: usize = 0;
    pub(in crate::ply) const NORMAL: usize = 3;
    pub(in crate::ply) const COLOR: usize = 6;
    pub(in crate::ply) const UV: usize = 9;
    pub(in crate::ply) const ENDS: usize = 11;
    pub(in crate::ply) const TEXTURE: usize = 13;
    /// A Gaussian splat's first spherical harmonic.
    pub(in crate::ply) const HARMONIC: usize = 14;
    /// Alpha, red, green and blue in the bytes of one number, from the highest down.
    pub(in crate::ply) const PACKED: usize = 17;
    /// What a compressed splat has for a position.
    pub(in crate::ply) const COMPRESSED: usize = 18;
    pub(in crate::ply) const IGNORED: usize = 19;
    /// The two lists.
    pub(in crate::ply) const INDICES: usize = 20;
    pub(in crate::ply) const CORNER_UVS: usize = 21;
}

/// The names that exporters use for each slot.
const NAMES: [&str; 22] = [
    "x",
    "y",
    "z",
    "nx normal_x",
    "ny normal_y",
    "nz normal_z",
    "red r diffuse_red",
    "green g diffuse_green",
    "blue b diffuse_blue",
    "s u texture_u texture_s",
    "t v texture_v texture_t",
    "vertex1",
    "vertex2",
    "texnumber",
    "f_dc_0",
    "f_dc_1",
    "f_dc_2",
    "rgb rgba",
    "packed_position",
    "",
    "vertex_indices vertex_index",
    "texcoord",
];

pub(super) struct Property {
    pub(super) slot: usize,
    pub(super) scalar: Scalar,
    /// The type of its length, if it is a list.
    pub(super) length: Option<Scalar>,
}

pub(super) struct Element {
    pub(super) name: Vec<u8>,
    pub(super) count: u64,
    pub(super) properties: Vec<Property>,
    pub(super) line: u64,
}

impl Element {
    pub(super) fn property(&self, slot: usize) -> Option<&Property> {
        self.properties.iter().find(|property| property.slot == slot)
    }

    /// Whether it has all `count` parts of the vector that begins at `slot`.
    pub(super) fn has(&self, slot: usize, count: usize) -> bool {
        (slot..slot + count).all(|slot| self.property(slot).is_some())
    }
}

pub(super) struct Header {
    pub(super) encoding: Encoding,
    pub(super) elements: Vec<Element>,
    /// The names in `comment TextureFile`, each after its line.
    pub(super) textures: Vec<(u64, Vec<u8>)>,
}

impl Header {
    pub(super) fn read(lines: &mut Lines<impl Read>) -> Result<Self> {
        if !lines.next()?.is_some_and(|line| line.eq_ignore_ascii_case(b"ply")) {
            return Err(Fault::malformed("a PLY file begins with \"ply\"").at_line(lines.number().max(1)));
        }
        let mut header = Self { encoding: Encoding::Ascii, elements: Vec::new(), textures: Vec::new() };
        while let Some((line, text)) = lines.next_joined(|_| false)? {
            if text.eq_ignore_ascii_case(b"end_header") {
                return Ok(header);
            }
            header.read_line(text, line).map_err(|fault| fault.at_line(line))?;
        }
        Err(Fault::malformed("the file ends before end_header").at_line(lines.number()))
    }

    fn read_line(&mut self, text: &[u8], line: u64) -> Result<()> {
        let lower = text.to_ascii_lowercase();
        let words: Vec<&[u8]> = words(&lower).take(5).collect();
        let (name, scalar, length) = match words[..] {
            [b"property", b"list", length, scalar, name] => (name, scalar, Some(Scalar::named(length)?)),
            [b"property", scalar, name, ..] => (name, scalar, None),
            _ => return self.read_other(&words, text, line),
        };
        let slot = NAMES.iter().position(|names| names.split(' ').any(|known| known.as_bytes() == name));
        let slot = slot.filter(|&slot| (slot > slot::IGNORED) == length.is_some()).unwrap_or(slot::IGNORED);
        let element = self
            .elements
            .last_mut()
            .ok_or_else(|| Fault::malformed("a property comes before any element"))?;
        element.properties.push(Property { slot, scalar: Scalar::named(scalar)?, length });
        Ok(())
    }

    fn read_other(&mut self, words: &[&[u8]], text: &[u8], line: u64) -> Result<()> {
        let bad = || Fault::malformed(format!("{} is not a line of a PLY header", quote(text)));
        match *words {
            [b"format", b"ascii", ..] => self.encoding = Encoding::Ascii,
            [b"format", b"binary_little_endian", ..] => {
                self.encoding = Encoding::Binary { big_endian: false }
            }
            [b"format", b"binary_big_endian", ..] => self.encoding = Encoding::Binary { big_endian: true },
            [b"element", name, count, ..] => {
                let count =
                    std::str::from_utf8(count).ok().and_then(|count| count.parse().ok()).ok_or_else(bad)?;
                self.elements.push(Element { name: name.to_vec(), count, properties: Vec::new(), line });
            }
            _ if let Some(name) = texture_name(text) => self.textures.push((line, name.to_vec())),
            [b"format" | b"element" | b"property", ..] => return Err(bad()),
            // Comments, with or without that word. Data here means that the header was never closed.
            [[b'a'..=b'z' | b'#', ..], ..] => {}
            _ => return Err(bad()),
        }
        Ok(())
    }

    /// Refuses counts that a file of this length cannot hold, before anything is allocated for them.
    pub(super) fn check_counts(&self, length: u64) -> Result<()> {
        let mut needed = 0u64;
        for Element { name, count, properties, line } in &self.elements {
            let least = |property: &Property| match self.encoding {
                Encoding::Ascii => 2,
                Encoding::Binary { .. } => property.length.unwrap_or(property.scalar).bytes(),
            };
            needed = needed.saturating_add(count.saturating_mul(properties.iter().map(least).sum()));
            if needed > length {
                let cause = format!("{count} of {} cannot fit in a file of {length} bytes", quote(name));
                return Err(Fault::malformed(cause).at_line(*line));
            }
            limits::check(*count, limits::PRIMITIVES, "elements").map_err(|fault| fault.at_line(*line))?;
        }
        Ok(())
    }
}

/// The name in a `comment TextureFile`.
pub(super) fn texture_name(line: &[u8]) -> Option<&[u8]> {
    let (first, rest) = split_word(line);
    let (second, name) = split_word(rest);
    let is_texture = first.eq_ignore_ascii_case(b"comment") && second.eq_ignore_ascii_case(b"texturefile");
    Some(name).filter(|name| is_texture && !name.is_empty())
}
