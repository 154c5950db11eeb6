//! Wavefront OBJ and MTL.
//!
//! tobj parses both. `repair` stands in front of it and turns the file as it was exported into
//! the strict subset that tobj reads correctly, keeping aside what tobj would drop. `assemble`
//! stands behind it and makes meshes.

mod assemble;
mod batch;
mod elements;
mod feed;
mod library;
mod map;
mod mtl;
mod repair;
mod shading;
mod syntax;
mod vertex;

use glam::DVec3;

use crate::Asset;
use crate::error::{Fault, Result};
use crate::geometry::Bounds;
use crate::input::Input;
use crate::report::Report;
use library::Libraries;
use repair::{Plan, Repair};

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let (path, crease_angle) = (input.path, input.options.crease_angle);
    let mut libraries = Libraries::new(input);
    let mut plan = Plan::default();
    let (mut model, notes) = loop {
        let repair = Repair::new(input.open()?, plan)?;
        let (repair, parsed) = feed::parse(repair, &mut libraries, report)?;
        if let Some(better) = repair.better_plan() {
            plan = better;
            continue;
        }
        let parsed = parsed.map_err(|error| Fault::malformed(error.to_string()))?;
        let mut notes = repair.into_notes();
        let meshes =
            assemble::meshes(parsed, std::mem::take(&mut notes.batches), notes.has_objects, crease_angle);
        match Bounds::of_meshes(&meshes).far_center() {
            Some(center) if plan.origin.is_none() => plan.origin = Some(center),
            _ => {
                break (
                    Asset { meshes, origin: plan.origin.unwrap_or(DVec3::ZERO), ..Asset::empty() },
                    notes,
                );
            }
        }
    };
    for (line, cause) in &notes.warnings {
        report.warn_at(path, *line, cause);
    }
    libraries.apply(&notes.materials.list, &mut model, report)?;
    shading::apply_vertex_colors(&mut model);
    Ok(model.with_objects(notes.objects.list.iter().map(|(_, name)| syntax::display_name(name)).collect()))
}
