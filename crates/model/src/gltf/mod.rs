//! glTF 2.0 and GLB.
//!
//! gltf-json supplies the schema. The `gltf` crate's readers are not used: they index buffers
//! unchecked, and it refuses files for faults that do not matter to a picture.

mod accessor;
mod animation;
mod data;
mod decoded;
mod document;
mod draco;
mod extensions;
mod fixtures;
mod layers;
mod material;
mod meshopt;
mod named;
mod primitive;
mod repair;
mod scene;
mod textures;
mod translate;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use rayon::prelude::*;

use crate::asset::TreeDraft;
use crate::choice::choose;
use crate::error::{Fault, Result};
use crate::input::Input;
use crate::report::Report;
use crate::{Asset, limits};
use data::{Buffers, Data};
use decoded::Decoded;
use document::Document;
use material::Materials;
pub(crate) use named::named_files;
use primitive::Primitive;

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let (mut document, binary) = Document::read(input)?;
    let (scenes, variants) = (document.scene_names(), document.variant_names());
    let chosen = |kind, wanted: &Option<String>, names: &[String]| {
        let index = wanted.as_ref().map(|wanted| choose(kind, wanted, names.iter().map(String::as_str)));
        index.transpose().map_err(Fault::not_found)
    };
    let scene = chosen("scene", &input.options.scene, &scenes)?;
    let variant = chosen("variant", &input.options.variant, &variants)?;

    let mut buffers = Buffers::load(&document, binary, input, report)?;
    meshopt::expand(&mut document, &mut buffers, input.path, report)?;
    draco::expand(&mut document, &mut buffers, input.path, report)?;
    let data = Data::new(&document, buffers);
    let (mut decoded, mut materials) = (Decoded::new(&data), Materials::new(&data, input));
    let (mut draft, meshes) = scene::draft(&data, scene)?;
    let mut primitives = Vec::new();
    let mut ranges = HashMap::new();
    for (node, mesh) in meshes {
        let range = match ranges.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let first = primitives.len();
                primitives.extend(Primitive::all_of(
                    mesh,
                    variant,
                    &mut decoded,
                    &mut materials,
                    input.path,
                    report,
                )?);
                new.insert(first..primitives.len())
            }
        };
        draft.nodes[node].parts = range.clone();
    }
    draft.clips = animation::clips(&mut decoded, input.path);
    (draft.cameras, draft.lamps) = (fixtures::cameras(&document, &draft), fixtures::lamps(&document, &draft));

    // Primitives may share their data, so the total is checked before any is read.
    let mut size = limits::Size::default();
    primitives.iter().try_for_each(|primitive| primitive.measure(&mut size))?;
    size.reserve()?;

    let mut later = Report::default();
    let (asset, materials) =
        rayon::join(|| build(draft, primitives, input, &mut later), || materials.finish(report));
    report.append(later);
    let (asset, (materials, images)) = (asset?, materials?);
    let used = document::list(&document.extensions_used).iter().filter_map(|name| name.as_str());
    let ((approximated, ignored), origin) = (extensions::shortfalls(used), asset.origin + document.center());
    Ok(Asset { materials, images, scenes, variants, approximated, ignored, origin, unit: Some(1.0), ..asset })
}

fn build(draft: TreeDraft, primitives: Vec<Primitive>, input: Input, report: &mut Report) -> Result<Asset> {
    // Collected whole, so that the first error in the file's order is the one that is told.
    let parts: Vec<Result<_>> = primitives.into_par_iter().map(Primitive::part).collect();
    TreeDraft { parts: parts.into_iter().collect::<Result<_>>()?, ..draft }.finish(input, report)
}
