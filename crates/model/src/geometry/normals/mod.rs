//! Gives normals to the vertices that lack them, splitting a vertex where its faces disagree.
//!
//! Faces are gathered by position, not by vertex, so that a surface stays smooth across seams of
//! texture coordinates and materials. Nearly all positions of a curved surface are `gentle`, and need
//! no more than a sum. The `sharp` ones go through `winding` and `smoothing`, one at a time.

mod faces;
mod gentle;
mod sharp;
mod smoothing;
mod surface;
mod winding;

use rayon::prelude::*;

use super::Draft;
use sharp::Fans;
use surface::Surface;

/// Fills in each normal that is zero or absent, treating the drafts as one surface. Before each
/// step, `has_room` is told about how many bytes it takes.
pub(super) fn fill<E>(
    drafts: &mut [&mut Draft],
    crease_angle: f64,
    has_room: fn(usize) -> Result<(), E>,
) -> Result<(), E> {
    let lacks = |draft: &Draft| draft.mesh.normals.is_empty() || draft.mesh.normals.contains(&[0.0; 3]);
    if !drafts.iter().any(|draft| lacks(draft)) {
        return Ok(());
    }
    has_room(drafts.iter().map(|draft| 48 * draft.mesh.positions.len()).sum())?;
    let surface = Surface::of(drafts);
    let (means, is_sharp) = gentle::means(&surface, crease_angle);
    let fans = Fans::of(&surface, &is_sharp, has_room)?;

    let places = surface.into_places();
    match drafts {
        [only] if only.mesh.normals.is_empty() && places.are_vertices() => only.mesh.normals = means,
        _ => drafts.par_iter_mut().enumerate().for_each(|(draft, Draft { mesh, .. })| {
            mesh.normals.resize(mesh.positions.len(), [0.0; 3]);
            let normals = mesh.normals.par_iter_mut().with_min_len(1 << 12).enumerate();
            normals.filter(|(_, normal)| **normal == [0.0; 3]).for_each(|(vertex, normal)| {
                *normal = means[places.of(draft, vertex as u32) as usize];
            });
        }),
    }
    fans.smooth(drafts, crease_angle, has_room)
}
