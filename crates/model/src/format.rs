//! Tells a file's format from its first bytes, and from its name where they leave a doubt.

use std::fmt;
use std::path::Path;

use crate::error::{Fault, Result};
use crate::input::Input;
use crate::text::{Lines, words};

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
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Ply => "PLY",
            Self::Gltf => "glTF",
            Self::Draco => "Draco",
        })
    }
}

/// How much of a file is looked at.
const HEAD_BYTES: u64 = 16 << 10;

/// The first bytes of files that are often taken for models, with what to do about each.
const OTHER_FILES: [(&[u8], &str); 10] = [
    (b"PK\x03\x04", "a ZIP archive; unpack it, or export it as OBJ, STL, PLY or glTF"),
    (b"\x1f\x8b\x08", "a gzip archive; unpack it"),
    (b"Rar!\x1a", "a RAR archive; unpack it"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it"),
    (b"Kaydara FBX", "an FBX file; export it as glTF"),
    (b"; FBX", "an FBX file; export it as glTF"),
    (b"BLENDER-v", "a Blender file; export it as glTF"),
    (b"\x89PNG", "a PNG image; give the model's file"),
    (b"\xff\xd8\xff", "a JPEG image; give the model's file"),
    (b"\x64\x86", "a compiler's object file; give the model's file"),
];

impl Format {
    /// The format that a path's ending stands for, in any letter case. The file is not opened.
    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "gltf" | "glb" => Some(Self::Gltf),
            _ => None,
        }
    }

    pub(crate) fn of_file(input: Input) -> Result<Self> {
        let (length, head) = (input.open()?.length(), input.head(HEAD_BYTES)?);
        if head.is_empty() {
            return Err(Fault::empty("the file is empty"));
        }
        if head.starts_with(b"glTF") && head.get(5) == Some(&0) {
            return Ok(Self::Gltf);
        }
        if binary_stl_length(&head) == Some(length) {
            return Ok(Self::Stl);
        }
        if head.starts_with(b"DRACO") && head.get(5).is_some_and(|&major| major < 9) {
            return Ok(Self::Draco);
        }
        if let Some(what) = stand_in(&head) {
            return Err(Fault::unsupported(format!("this is not a model but {what}")));
        }
        if let Some((_, what)) = OTHER_FILES.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Fault::unsupported(format!("this is {what}")));
        }
        match (Self::of_text(&head), Self::from_path(input.path)) {
            // The header of a binary STL is free text, and may read like anything.
            (Some(Self::Obj | Self::Gltf), Some(Self::Stl)) if is_binary(&head) => Ok(Self::Stl),
            (Some(format), _) | (None, Some(format)) => Ok(format),
            (None, None) => Err(Fault::unsupported(
                "this is not an OBJ, STL, PLY or glTF file; export it as one of those",
            )),
        }
    }

    fn of_text(head: &[u8]) -> Option<Self> {
        let mut lines = Lines::new(head).ok()?;
        let mut first = true;
        while let Ok(Some(line)) = lines.next() {
            let mut words = words(line);
            match words.next()?.to_ascii_lowercase().as_slice() {
                b"ply" if first => return Some(Self::Ply),
                b"solid" if first => return Some(Self::Stl),
                [b'{', ..] if first => return Some(Self::Gltf),
                b"mtllib" => return Some(Self::Obj),
                b"v" if words.next().and_then(crate::text::number).is_some() => return Some(Self::Obj),
                _ => first = false,
            }
        }
        None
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

/// What a failed download or clone left in place of the file, if that is what this is.
pub(crate) fn stand_in(head: &[u8]) -> Option<&'static str> {
    let mut lines = Lines::new(&head[..head.len().min(1024)]).ok()?;
    let line = lines.next().ok()??.to_ascii_lowercase();
    if line.starts_with(b"version https://git-lfs") {
        Some("a Git LFS pointer; run `git lfs pull` to get the file itself")
    } else if ["<!doctype html", "<html", "<head", "<body", "<!--"]
        .iter()
        .any(|tag| line.starts_with(tag.as_bytes()))
    {
        Some("an HTML page; download the raw file instead of the page that shows it")
    } else if line.starts_with(b"<?xml") {
        Some("an XML document; download or export the file again")
    } else {
        None
    }
}
