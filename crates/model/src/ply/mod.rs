//! PLY, in ASCII and in both byte orders.
//!
//! Read here because ply-rs-bw builds every element in memory before handing any over, and trusts
//! the counts in the header.

mod ascii;
mod binary;
mod body;
mod header;
mod meshes;
mod record;

use std::path::PathBuf;

use crate::error::{Fault, Result, quote};
use crate::files::File;
use crate::geometry;
use crate::input::Input;
use crate::report::Report;
use crate::text::Lines;
use crate::texture::Store;
use crate::{Asset, Map, Material};
use ascii::Layout;
use header::{Encoding, Header};

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let path = input.path;
    let (header, lines) = open(input)?;
    let mut body = match header.encoding {
        // Extra values on a line are more often undeclared ones than those of the next element.
        Encoding::Ascii => ascii::read(&header, lines, Layout::Lines).or_else(|fault| {
            open(input).and_then(|(_, lines)| ascii::read(&header, lines, Layout::Free)).map_err(|_| fault)
        })?,
        Encoding::Binary { big_endian } => {
            let (offset, rest) = lines.into_binary()?;
            binary::read(&header, rest, offset, big_endian)?
        }
    };
    for warning in body.warnings.drain(..) {
        report.warn(path, warning);
    }
    let mut model = Asset { origin: body.origin, ..Asset::empty() };
    let mut drafts = meshes::drafts(body, header.textures.len());
    if drafts.is_empty() {
        return Err(Fault::empty("it has no vertex"));
    }

    let (mut finder, mut store) = (input.finder(), Store::new(input.files));
    let wanted = drafts.iter().any(|draft| draft.mesh.material.is_some());
    for (line, name) in header.textures.iter().filter(|_| wanted) {
        let map = finder.find(name, path).map(|file| Map::new(store.add_file(file)));
        if map.is_none() {
            let sought = finder.missed(name, path, report);
            report.warn_at(path, *line, format_args!("texture {} {sought}", quote(name)));
        }
        model.materials.push(Material { base_color: [1.0; 4], base_color_map: map, ..Material::default() });
    }
    let (dropped, images) = rayon::join(
        || geometry::try_finish(&mut drafts, input.options.crease_angle),
        || store.finish(&mut model.materials, path, report),
    );
    report.dropped(path, dropped?);

    model.meshes = drafts.into_iter().map(|draft| draft.mesh).collect();
    for mesh in &mut model.meshes {
        // A scan's vertex colours and its texture show the same thing, so one replaces the other.
        mesh.material = mesh.material.filter(|&index| model.materials[index].base_color_map.is_some());
        if mesh.material.is_some() {
            mesh.colors = Vec::new();
        }
    }
    geometry::separate_sides(&mut model.meshes, &mut model.materials);
    Ok(Asset { images, ..model }.with_objects(vec![String::new()]))
}

/// Looks only for its comments, as the rest of the header may be damaged.
pub(crate) fn named_files(input: Input, found: &mut Vec<PathBuf>) -> Result<()> {
    let (mut lines, mut finder) = (Lines::new(input.open()?)?, input.finder());
    while let Some(line) = lines.next()?.filter(|line| !line.eq_ignore_ascii_case(b"end_header")) {
        found.extend(header::texture_name(line).and_then(|name| finder.find(name, input.path)));
    }
    Ok(())
}

/// The header, and the rest of the file.
fn open(input: Input) -> Result<(Header, Lines<File>)> {
    let file = input.open()?;
    let (length, mut lines) = (file.length(), Lines::new(file)?);
    let header = Header::read(&mut lines)?;
    header.check_counts(length)?;
    Ok((header, lines))
}
