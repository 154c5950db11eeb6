//! FBX, binary and ASCII.
//!
//! [ufbx](https://crates.io/crates/ufbx) parses it. Its transforms and curves are not used: they go
//! through the C library's sines, which differ between machines. They are worked out here instead.

mod camera;
mod curve;
mod deform;
mod material;
mod mesh;
mod node;
mod props;
mod scene;
mod take;

use std::path::PathBuf;

use glam::DVec3;
use ufbx::{CoordinateAxis, ErrorType, WarningType};

use crate::error::{Fault, Result, printable, quote};
use crate::input::Input;
use crate::report::Report;
use crate::texture::MapFiles;
use crate::{Asset, limits, text};
use material::Materials;
use node::Nodes;

/// The parser keeps a few lists of doubles for each that a file has.
const MEMORY_FOR_A_BYTE: u64 = 4;

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let bytes = plain(input.head(u64::MAX)?)?;
    let (scene, length) = (parse(&bytes, true)?, bytes.len());
    drop(bytes);
    for warning in &scene.metadata.warnings {
        if matches!(
            warning.type_,
            WarningType::TruncatedArray | WarningType::MissingGeometryData | WarningType::IndexClamped
        ) {
            let name = scene.elements.get(warning.element_id as usize).map_or("", |element| &element.name);
            report.warn(
                input.path,
                format_args!("mesh {}: {}", quote(name), printable(&warning.description, 200)),
            );
        }
    }
    if !scene.nurbs_surfaces.is_empty() {
        report.warn(input.path, "NURBS surfaces are left out; export them as meshes");
    }

    let (nodes, mut materials) = (Nodes::new(&scene), Materials::new(&scene, input));
    let mut draft = scene::draft(&scene, &nodes, &mut materials, report)?;
    draft.clips = take::clips(&scene, &nodes, length, input.path);
    let palette = materials.palette;

    let mut later = Report::default();
    let (asset, materials) =
        rayon::join(|| draft.finish(input, &mut later), || palette.finish(input.path, report));
    report.append(later);
    let up = match scene.settings.axes.up {
        CoordinateAxis::PositiveX => DVec3::X,
        CoordinateAxis::NegativeX => DVec3::NEG_X,
        CoordinateAxis::PositiveY | CoordinateAxis::Unknown => DVec3::Y,
        CoordinateAxis::NegativeY => DVec3::NEG_Y,
        CoordinateAxis::PositiveZ => DVec3::Z,
        CoordinateAxis::NegativeZ => DVec3::NEG_Z,
    };
    let (materials, images) = materials?;
    let unit = Some(scene.settings.unit_meters).filter(|unit| unit.is_normal() && *unit > 0.0);
    Ok(Asset { materials, images, up, unit, ..asset? })
}

pub(crate) fn named_files(input: Input, found: &mut Vec<PathBuf>) -> Result<()> {
    let (scene, mut finder) = (parse(&plain(input.head(u64::MAX)?)?, false)?, input.finder());
    let files =
        scene.textures.iter().filter_map(|texture| material::files_of(texture, &mut finder, input.path));
    found.extend(files.flat_map(MapFiles::into_paths));
    Ok(())
}

/// A binary file as it is, and text as the parser takes it: narrow, unmarked, and with line feeds.
fn plain(mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.starts_with(b"Kaydara FBX Binary") {
        return Ok(bytes);
    }
    bytes = text::read_all(bytes.as_slice())?;
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    if memchr::memchr(b'\n', &bytes).is_none() {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    bytes.truncate(bytes.iter().rposition(|&byte| byte > b' ').map_or(0, |last| last + 1));
    bytes.push(b'\n');
    Ok(bytes)
}

/// Unless it is to be `whole`, only its elements and their names are kept.
fn parse(bytes: &[u8], whole: bool) -> Result<ufbx::SceneRoot> {
    let most = limits::Expansion::of(bytes.len() as u64).left().saturating_mul(MEMORY_FOR_A_BYTE);
    let allocator = || ufbx::AllocatorOpts {
        memory_limit: usize::try_from(most).unwrap_or(usize::MAX),
        ..Default::default()
    };
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        ignore_all_content: !whole,
        file_format: ufbx::FileFormat::Fbx,
        node_depth_limit: limits::NODE_DEPTH as u32,
        use_blender_pbr_material: true,
        allow_empty_faces: true,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options).map_err(|error| {
        let cause = printable(&error.description, 200).to_lowercase();
        match error.type_ {
            ErrorType::MemoryLimit => {
                Fault::too_large(format!("it expands past the limit of {} MiB", most >> 20))
            }
            ErrorType::OutOfMemory => Fault::too_large("it needs more memory, which the system refused"),
            ErrorType::NodeDepthLimit => {
                Fault::too_large(format!("its nodes are more than {} deep", limits::NODE_DEPTH))
            }
            ErrorType::UnsupportedVersion => {
                Fault::unsupported("its version of FBX is not known; export it as FBX 2020")
            }
            ErrorType::TruncatedFile => {
                Fault::malformed(format!("byte {}: the FBX data is cut short", bytes.len()))
            }
            ErrorType::Unknown => Fault::malformed("the FBX data is damaged or cut short"),
            _ => Fault::malformed(format!("the FBX data is damaged: {cause}")),
        }
    })
}
