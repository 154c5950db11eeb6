//! STL, binary and ASCII.
//!
//! Read here because stl_io stops after one solid, knows no line numbers and holds every repeated
//! vertex. The normals in the file are often zero or stale, so the winding alone gives the front.

mod ascii;
mod binary;
mod colors;

use glam::DVec3;
use rayon::prelude::*;

use crate::error::Result;
use crate::input::Input;
use crate::report::Report;
use crate::{Asset, format, geometry};

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let (path, crease_angle) = (input.path, input.options.crease_angle);
    let (file, head) = (input.open()?, input.head(4096)?);
    // Binary files may begin with "solid" too, so that word decides nothing.
    let fits_binary = format::binary_stl_length(&head) == Some(file.length());
    let too_short_to_tell = file.length() < binary::HEADER && head.contains(&0);
    let warn = |cause| report.warn(path, cause);
    let (origin, solids) = if fits_binary || too_short_to_tell || format::is_binary(&head) {
        (DVec3::ZERO, vec![(String::new(), binary::read(file, &head, warn)?)])
    } else {
        ascii::read(file, warn)?
    };
    let (names, mut drafts): (_, Vec<_>) = solids.into_iter().unzip();
    let dropped = drafts.par_chunks_mut(1).map(|solid| geometry::try_finish(solid, crease_angle));
    report.dropped(path, dropped.sum::<Result<_>>()?);
    let (mut meshes, mut materials) = (drafts.into_iter().map(|draft| draft.mesh).collect(), Vec::new());
    geometry::separate_sides(&mut meshes, &mut materials);
    Ok(Asset { meshes, materials, origin, up: DVec3::Z, ..Asset::empty() }.with_objects(names))
}
