//! Wavefront OBJ and MTL.
//!
//! `piece` parses stretches of the file side by side, `content` joins them in order, and `part` makes
//! meshes of that. tobj reads MTL. It would read OBJ on one thread, and only as it should be written.

mod content;
mod corners;
mod library;
mod map;
mod mtl;
mod named;
mod part;
mod piece;
mod shading;
mod syntax;

use glam::DVec3;
use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{self, Bounds, Draft};
use crate::input::Input;
use crate::report::Report;
use crate::text::Pieces;
use crate::{Asset, Mesh};
use content::{Content, Joiner};
use library::Libraries;
pub(crate) use named::named_files;
use piece::Parsed;

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let mut libraries = Libraries::new(input);
    // Textures are decoded from when they are first named until the meshes are made.
    let (meshes, content) = rayon::scope(|scope| {
        let mut read_around = |origin: Option<DVec3>| -> Result<_> {
            let mut joiner = Joiner::new(origin);
            Pieces::new(input.open()?)?.parse(Parsed::read, |parsed, lines| {
                joiner.join(parsed, lines)?;
                let Content { libraries: named, materials, .. } = &joiner.content;
                for job in libraries.keep_up(named, materials, report) {
                    scope.spawn(move |_| job.run());
                }
                Ok(())
            })?;
            let mut content = joiner.finish()?;
            Ok((meshes(&mut content, input.options.crease_angle)?, content))
        };
        // The first vertices choose the origin, and may not be those that are drawn.
        let (meshes, content) = read_around(None)?;
        match Bounds::of_meshes(&meshes).far_center().filter(|_| content.origin == DVec3::ZERO) {
            None => Ok((meshes, content)),
            origin => {
                drop((meshes, content));
                read_around(origin)
            }
        }
    })?;

    for (line, cause) in &content.warnings {
        report.warn_at(input.path, *line, cause);
    }
    let mut model = Asset { meshes, origin: content.origin, ..Asset::empty() };
    libraries.apply(&content.materials.list, &mut model, report)?;
    shading::apply_vertex_colors(&mut model);
    geometry::separate_sides(&mut model.meshes, &mut model.materials);
    Ok(model.with_objects(
        content.objects.list.into_iter().map(|(_, name)| syntax::display_name(&name)).collect(),
    ))
}

/// Takes the vertices and parts out of `content`, and makes a mesh of each part.
fn meshes(content: &mut Content, crease_angle: f64) -> Result<Vec<Mesh>> {
    let (vertices, mut parts) = (std::mem::take(&mut content.vertices), std::mem::take(&mut content.parts));
    let has_groups = parts.iter().any(|part| part.has_groups);
    parts.sort_by_key(|part| part.key.object);
    let mut drafts = vec![Draft::default(); parts.len()];
    let work = parts.into_par_iter().zip(&mut drafts);
    work.try_for_each(|(part, draft)| part.into_draft(&vertices, has_groups).map(|made| *draft = made))?;
    drop(vertices);

    // Groups are parts of one surface, and are smoothed together. Objects are not.
    drafts.par_chunk_by_mut(|a, b| !content.has_objects || a.mesh.object == b.mesh.object).try_for_each(
        |surface| -> Result<()> {
            geometry::try_finish(surface, crease_angle)?;
            for [_, v] in surface.iter_mut().flat_map(|draft| &mut draft.mesh.uvs).flatten() {
                *v = 1.0 - *v;
            }
            Ok(())
        },
    )?;
    Ok(drafts.into_iter().map(|draft| draft.mesh).collect())
}
