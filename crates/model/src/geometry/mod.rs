//! What every reader's geometry goes through: triangulation, welding, cleaning and normals.

mod bounds;
mod draft;
mod elements;
mod normals;
mod numbering;
mod polygon;
mod sides;
mod sweep;
mod transform;
mod vectors;
mod vertices;
mod weld;

use std::convert::Infallible;

use rayon::prelude::*;

pub(crate) use bounds::{Bounds, Recentered};
use draft::SAME_POLYGON;
pub(crate) use draft::{Draft, FLAT};
pub(crate) use elements::Elements;
pub(crate) use polygon::Triangulator;
pub(crate) use sides::separate_sides;
pub(crate) use transform::Transform;
pub(crate) use vectors::{direction, widen};
pub(crate) use vertices::clean;
pub(crate) use weld::{Soup, Welder, weld_vertices};

use crate::error::Result;
use crate::{Topology, limits};

/// Makes drafts keep the promises of [`Mesh`](crate::Mesh), smoothing them as one surface. Returns the number
/// of primitives that were dropped for a position that is not finite.
pub(crate) fn finish(drafts: &mut [Draft], crease_angle: f64) -> usize {
    let Ok(dropped) = finish_if(drafts, crease_angle, |_| Ok::<_, Infallible>(()));
    dropped
}

/// As [`finish`], for drafts whose need of memory no header has told. It is asked for first.
pub(crate) fn try_finish(drafts: &mut [Draft], crease_angle: f64) -> Result<usize> {
    finish_if(drafts, crease_angle, limits::check_room)
}

fn finish_if<E>(
    drafts: &mut [Draft],
    crease_angle: f64,
    has_room: fn(usize) -> Result<(), E>,
) -> Result<usize, E> {
    let dropped = drafts.par_iter_mut().map(vertices::clean).sum();
    let mut surface: Vec<_> =
        drafts.iter_mut().filter(|draft| draft.mesh.topology == Topology::Triangles).collect();
    normals::fill(&mut surface, crease_angle, has_room)?;
    for draft in surface {
        draft.groups = Vec::new();
        draft.mesh.diagonals.iter_mut().for_each(|bits| *bits &= !SAME_POLYGON);
        if draft.mesh.diagonals.iter().all(|&bits| bits == 0) {
            draft.mesh.diagonals = Vec::new();
        }
    }
    Ok(dropped)
}
