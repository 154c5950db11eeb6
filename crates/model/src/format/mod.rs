//! Tells a file's format from its first bytes, and from its name where they leave a doubt.

pub(crate) mod off;

use std::fmt;
use std::path::Path;

use crate::error::{Fault, Result};
use crate::foreign;
use crate::input::{Input, without_gz};
use crate::text::{self, Lines, words};
use off::Keyword;

/// A kind of model file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ, with its MTL files.
    Obj,
    /// STL, binary or ASCII.
    Stl,
    /// The Stanford polygon format, binary or ASCII.
    Ply,
    /// glTF 2.0, as JSON or as GLB.
    Gltf,
    /// A bare Draco mesh or point cloud.
    Draco,
    /// Geomview's object file format.
    Off,
    /// The 3D Manufacturing Format.
    ThreeMf,
    /// COLLADA 1.4 or 1.5.
    Collada,
    /// FBX, binary or ASCII. It is only read with the `fbx` feature.
    Fbx,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Ply => "PLY",
            Self::Gltf => "glTF",
            Self::Draco => "Draco",
            Self::Off => "OFF",
            Self::ThreeMf => "3MF",
            Self::Collada => "COLLADA",
            Self::Fbx => "FBX",
        })
    }
}

/// How much of a file is looked at.
const HEAD_BYTES: u64 = 16 << 10;

impl Format {
    /// The format that a path's ending stands for, in any letter case and before any `.gz`. The file
    /// is not opened.
    pub fn from_path(path: &Path) -> Option<Self> {
        match without_gz(path).extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "gltf" | "glb" => Some(Self::Gltf),
            "drc" => Some(Self::Draco),
            "off" => Some(Self::Off),
            "3mf" => Some(Self::ThreeMf),
            "dae" => Some(Self::Collada),
            "fbx" => Some(Self::Fbx),
            _ => None,
        }
    }

    fn of_text(head: &[u8]) -> Option<Self> {
        let mut lines = Lines::new(head).ok()?;
        let (mut first, mut markup) = (true, false);
        while let Ok(Some(line)) = lines.next() {
            markup |= first && line.starts_with(b"<");
            let mut words = words(line);
            match words.next()?.to_ascii_lowercase().as_slice() {
                _ if markup && memchr::memmem::find(line, b"<COLLADA").is_some() => {
                    return Some(Self::Collada);
                }
                _ if markup => {}
                b"ply" if first => return Some(Self::Ply),
                b"solid" if first => return Some(Self::Stl),
                [b'{', ..] if first => return Some(Self::Gltf),
                b";" if first && words.next() == Some(b"FBX") => return Some(Self::Fbx),
                b"fbxheaderextension:" => return Some(Self::Fbx),
                b"mtllib" => return Some(Self::Obj),
                b"v" if words.next().and_then(text::number).is_some() => return Some(Self::Obj),
                [b'#', ..] => {}
                _ if first && Keyword::split(line).is_some() => return Some(Self::Off),
                _ => first = false,
            }
        }
        None
    }
}

/// What a file is.
pub(crate) enum Content {
    Model(Format),
    Gzip,
    /// An archive, or a 3MF package.
    Zip,
}

impl Content {
    pub(crate) fn of(input: Input) -> Result<Self> {
        let (length, head) = (input.open()?.length(), input.head(HEAD_BYTES)?);
        let format = match head.as_slice() {
            [] => return Err(Fault::empty("the file is empty")),
            [b'g', b'l', b'T', b'F', _, 0, ..] => Format::Gltf,
            _ if binary_stl_length(&head) == Some(length) => Format::Stl,
            [0x1f, 0x8b, 8, ..] => return Ok(Self::Gzip),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return Ok(Self::Zip),
            [b'D', b'R', b'A', b'C', b'O', 0..9, ..] => Format::Draco,
            _ if head.starts_with(b"Kaydara FBX") => Format::Fbx,
            _ => unmarked(&head, &without_gz(input.path))?,
        };
        Ok(Self::Model(format))
    }
}

/// The format of a file that has no signature of one that is read.
fn unmarked(head: &[u8], path: &Path) -> Result<Format> {
    let (by_text, by_name) = (Format::of_text(head), Format::from_path(path));
    let other = |what: String| Err(Fault::unsupported(format!("this is {what}")));
    if let Some(what) = foreign::by_content(head, path) {
        return other(what);
    }
    match (by_text, by_name, foreign::by_name(path), foreign::stand_in(head)) {
        (Some(Format::Collada), ..) => Ok(Format::Collada),
        (None, _, Some(what), None | Some(foreign::XML)) => other(what),
        // What comes before its root element may be long.
        (_, Some(Format::Collada), _, Some(foreign::XML)) => Ok(Format::Collada),
        (.., Some(what)) => other(format!("not a model but {what}")),
        // The header of a binary STL is free text, and may read like anything.
        (Some(Format::Obj | Format::Gltf | Format::Off), Some(Format::Stl), ..) if is_binary(head) => Ok(Format::Stl),
        (None, Some(Format::ThreeMf), ..) => Err(Fault::malformed("it is not a ZIP archive, as a 3MF file is")),
        (Some(format), ..) | (None, Some(format), ..) => Ok(format),
        (None, None, ..) => other(
            "not an OBJ, STL, PLY or glTF file, nor FBX, 3MF, COLLADA, OFF or Draco; export it as one of those".into(),
        ),
    }
}

/// The length that a binary STL with this beginning claims to have.
pub(crate) fn binary_stl_length(head: &[u8]) -> Option<u64> {
    Some(84 + 50 * u64::from(u32::from_le_bytes(*head.get(80..)?.first_chunk()?)))
}

/// Whether `head` has control characters that no text has, in whatever encoding.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    let Ok(mut lines) = Lines::new(head) else { return true };
    while let Ok(Some(line)) = lines.next() {
        if line.iter().any(|&byte| byte < 9) {
            return true;
        }
    }
    false
}
