//! A mesh that is not yet finished.

use crate::Mesh;

/// The group of a face that is smoothed with no other.
pub(crate) const FLAT: u32 = 0;

/// A bit of `Mesh::diagonals` while it is a draft: the triangle is of the same polygon as the one
/// before it, and shares its normal.
pub(super) const SAME_POLYGON: u8 = 0b1000;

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
