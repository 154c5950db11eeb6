//! Files that are taken for models but are not read: what each is, and what to do about it.

use std::path::Path;

use crate::text::Lines;

pub(crate) const XML: &str = "an XML document; download or export the file again";

const EXPORT: &str = "export it as glTF";
const TESSELLATE: &str = "export it from a CAD program as STL, 3MF or glTF";
const AS_POINTS: &str = "convert it to PLY";
const AS_SPLATS: &str = "convert it to an uncompressed PLY";
const UNPACK: &str = "unpack it";
const NO_MODEL: &str = "give the model's file";

/// What a file is, what to do, its endings, and how it may begin.
type Kind = (&'static str, &'static str, &'static [&'static str], &'static [&'static [u8]]);

const KINDS: [Kind; 30] = [
    ("a USD file", EXPORT, &["usd", "usda", "usdc", "usdz"], &[b"PXR-USDC", b"#usda "]),
    ("a Blender file", EXPORT, &["blend"], &[b"BLENDER-v", b"BLENDER_v", b"BLENDER17-"]),
    ("an IFC building model", EXPORT, &["ifc"], &[]),
    ("a STEP file", TESSELLATE, &["step", "stp", "stpz"], &[b"ISO-10303-21"]),
    ("an IGES file", TESSELLATE, &["iges", "igs"], &[]),
    (
        "a CAD program's own file",
        TESSELLATE,
        &["sldprt", "sldasm", "ipt", "iam", "f3d", "fcstd", "scad"],
        &[],
    ),
    ("a Rhino file", TESSELLATE, &["3dm"], &[b"3D Geometry File Format"]),
    ("an AutoCAD drawing", TESSELLATE, &["dwg", "dxf"], &[b"AC10", b"AutoCAD Binary DXF"]),
    ("a SketchUp file", "export it as COLLADA or glTF", &["skp"], &[b"\xff\xfe\xff\x0eS\0k\0"]),
    ("a 3ds Max file", EXPORT, &["3ds", "max"], &[]),
    ("a Maya file", EXPORT, &["ma", "mb"], &[b"//Maya ASCII"]),
    ("a Cinema 4D file", EXPORT, &["c4d"], &[]),
    ("an Alembic file", EXPORT, &["abc"], &[b"Ogawa"]),
    ("a VRML or X3D file", EXPORT, &["wrl", "vrml", "x3d", "x3dv"], &[b"#VRML ", b"#X3D "]),
    ("an AMF file", "export it as 3MF", &["amf"], &[]),
    ("a MagicaVoxel file", "export it as OBJ or PLY", &["vox"], &[b"VOX "]),
    ("a 3D Tiles file", "extract its GLB", &["b3dm", "i3dm", "pnts"], &[b"b3dm", b"i3dm", b"pnts"]),
    ("a VTK file", AS_POINTS, &["vtk", "vtp", "vtu"], &[b"# vtk DataFile"]),
    ("a LAS point cloud", AS_POINTS, &["las", "laz"], &[b"LASF"]),
    ("an E57 point cloud", AS_POINTS, &["e57"], &[b"ASTM-E57"]),
    ("a PCD point cloud", AS_POINTS, &["pcd"], &[b"# .PCD"]),
    ("a compressed file of Gaussian splats", AS_SPLATS, &["spz", "splat", "ksplat", "sog"], &[b"NGSP"]),
    ("a RAR archive", UNPACK, &["rar"], &[b"Rar!\x1a"]),
    ("a 7-Zip archive", UNPACK, &["7z"], &[b"7z\xbc\xaf"]),
    (TAR.0, TAR.1, &["tar", "tgz"], &[]),
    ("packed with xz or Zstandard", UNPACK, &[], &[b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"]),
    ("a PNG image", NO_MODEL, &[], &[b"\x89PNG"]),
    ("a JPEG image", NO_MODEL, &[], &[b"\xff\xd8\xff"]),
    ("a texture", NO_MODEL, &[], &[b"\xabKTX", b"DDS |"]),
    ("a compiler's object file", NO_MODEL, &[], &[b"\x64\x86"]),
];

const TAR: (&str, &str) = ("a tar archive", UNPACK);

fn told((what, advice): (&str, &str)) -> String {
    format!("{what}; {advice}")
}

/// What a file with this beginning is, and what to do, if it is not read.
pub(crate) fn by_content(head: &[u8], path: &Path) -> Option<String> {
    let has = |word: &[u8]| memchr::memmem::find(head, word).is_some();
    let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start();
    if head.get(257..).is_some_and(|rest| rest.starts_with(b"ustar")) {
        return Some(told(TAR));
    }
    if text.starts_with(b"ISO-10303-21") && has(b"('IFC") {
        return by_name(Path::new("a.ifc"));
    }
    let (what, advice, endings, _) = KINDS
        .iter()
        .find(|kind| kind.3.iter().any(|start| head.starts_with(start) || text.starts_with(start)))?;
    // Blender packs its files with Zstandard.
    by_name(path).filter(|_| *advice == UNPACK && endings.is_empty()).or(Some(told((what, advice))))
}

/// The same, for a file whose content says nothing.
pub(crate) fn by_name(path: &Path) -> Option<String> {
    let ending = path.extension()?.to_str()?.to_ascii_lowercase();
    KINDS.iter().find(|kind| kind.2.contains(&ending.as_str())).map(|kind| told((kind.0, kind.1)))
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
        Some(XML)
    } else {
        None
    }
}
