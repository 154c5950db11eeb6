//! What every reader's geometry goes through: triangulation, welding, cleaning and normals.

mod bounds;
mod elements;
mod normals;
mod numbering;
mod polygon;
mod sides;
mod sweep;
mod transform;
mod vertices;
mod weld;

use std::convert::Infallible;

use glam::DVec3;
use rayon::prelude::*;

pub(crate) use bounds::{Bounds, Recentered};
pub(crate) use elements::Elements;
pub(crate) use normals::FLAT;
pub(crate) use polygon::Triangulator;
pub(crate) use sides::separate_sides;
pub(crate) use transform::Transform;
pub(crate) use vertices::clean;
pub(crate) use weld::{Soup, Welder, weld_vertices};

use crate::error::Result;
use crate::{Mesh, Topology, limits};

/// A bit of `Mesh::diagonals` while it is a draft: the triangle is of the same polygon as the one
/// before it, and shares its normal.
const SAME_POLYGON: u8 = 0b1000;

/// A mesh as a reader leaves it. Its indices are in range, but its positions may be unused or not
/// finite, and its normals missing or of any length.
#[derive(Clone, Default)]
pub(crate) struct Draft {
    pub(crate) mesh: Mesh,
    /// Each triangle's smoothing group, or [`FLAT`]. Empty where the crease angle decides.
    pub(crate) groups: Vec<u32>,
    /// Whether its positions are known to be distinct, which saves looking for equal ones.
    pub(crate) welded: bool,
}

impl Draft {
    /// A draft whose triangles are each flat if it has no normals.
    pub(crate) fn faceted(mesh: Mesh) -> Self {
        let groups = if mesh.normals.is_empty() { vec![FLAT; mesh.count()] } else { Vec::new() };
        Self { groups, ..mesh.into() }
    }
}

impl From<Mesh> for Draft {
    fn from(mesh: Mesh) -> Self {
        Self { mesh, ..Self::default() }
    }
}

/// Makes drafts keep the promises of [`Mesh`], smoothing them as one surface. Returns the number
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

/// In f64, where the product of two f32 values neither overflows nor vanishes.
#[inline]
pub(crate) fn widen(vector: [f32; 3]) -> DVec3 {
    glam::Vec3::from(vector).as_dvec3()
}

/// The unit vector in this direction, or zero if it has none.
#[inline]
pub(crate) fn direction(vector: DVec3) -> [f32; 3] {
    vector.normalize_or_zero().as_vec3().to_array()
}
