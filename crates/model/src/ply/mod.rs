//! PLY, in ASCII and in both byte orders.
//!
//! Read here because ply-rs-bw builds every element in memory before handing any over, and trusts
//! the counts in the header.

mod body;
mod header;
mod meshes;
mod values;

use crate::error::{Fault, Result, quote};
use crate::geometry;
use crate::input::Input;
use crate::report::Report;
use crate::text::Lines;
use crate::texture::Store;
use crate::{Asset, Map, Material};
use body::Body;
use header::{Encoding, Header};
use values::{Ascii, Binary};

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let (path, file) = (input.path, input.open()?);
    let length = file.length();
    let mut lines = Lines::new(file)?;
    let header = Header::read(&mut lines)?;
    header.check_counts(length)?;

    let mut body = match header.encoding {
        Encoding::Ascii => Body::read(&header, Ascii::new(lines))?,
        Encoding::Binary { big_endian } => {
            let (offset, rest) = lines.into_binary()?;
            Body::read(&header, Binary::new(rest, offset, big_endian))?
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
        || geometry::finish(&mut drafts, input.options.crease_angle),
        || store.finish(&mut model.materials, path, report),
    );
    report.dropped(path, dropped);

    model.meshes = drafts.into_iter().map(|draft| draft.mesh).collect();
    for mesh in &mut model.meshes {
        // A scan's vertex colours and its texture show the same thing, so one replaces the other.
        mesh.material = mesh.material.filter(|&index| model.materials[index].base_color_map.is_some());
        if mesh.material.is_some() {
            mesh.colors = Vec::new();
        }
    }
    Ok(Asset { images, ..model }.with_objects(vec![String::new()]))
}
