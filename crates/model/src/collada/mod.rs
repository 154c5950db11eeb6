//! COLLADA 1.4 and 1.5.

mod document;
mod effect;
mod geometry;
mod instance;
mod material;
mod scene;
mod skin;
mod source;

use std::path::PathBuf;

use glam::DVec3;

use crate::error::{Fault, Result};
use crate::input::Input;
use crate::report::Report;
use crate::texture::MapFiles;
use crate::{Asset, xml};
use document::Document;
use instance::Instancer;
use scene::Scene;

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let text = xml::decode(input.head(u64::MAX)?)?;
    let tree = xml::Tree::parse(&text)?;
    let root = tree.elements().next().filter(|root| root.name() == "COLLADA");
    let root =
        root.ok_or_else(|| Fault::unsupported("this XML is not COLLADA; download or export the file again"))?;
    let document = Document::new(&tree, root, input.path);

    let mut scene = Scene::read(&document, report)?;
    let mut instancer = Instancer::new(&document, input);
    for node in scene.draft.in_scene()? {
        instancer.fill(&mut scene, node, report)?;
    }
    let mut later = Report::default();
    let (palette, draft) = (instancer.materials.palette, scene.draft);
    let (asset, materials) =
        rayon::join(|| draft.finish(input, &mut later), || palette.finish(input.path, report));
    report.append(later);

    let up = match document.about("up_axis").map(|axis| axis.text().to_ascii_uppercase()).as_deref() {
        Some("X_UP") => DVec3::X,
        Some("Z_UP") => DVec3::Z,
        _ => DVec3::Y,
    };
    let (materials, images) = materials?;
    // The file's own unit has been applied.
    Ok(Asset { materials, images, up, unit: Some(1.0), ..asset? })
}

pub(crate) fn named_files(input: Input, found: &mut Vec<PathBuf>) -> Result<()> {
    let text = xml::decode(input.head(u64::MAX)?)?;
    let (tree, mut finder) = (xml::Tree::parse(&text)?, input.finder());
    let uris = tree.elements().filter(|element| element.name() == "image").filter_map(material::uri_of);
    found.extend(
        uris.filter_map(|uri| material::files_at(uri, &mut finder, input.path))
            .flat_map(MapFiles::into_paths),
    );
    Ok(())
}
