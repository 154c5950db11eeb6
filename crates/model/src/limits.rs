//! The most that a file may ask for. docs/formats.md lists the same figures.

use crate::error::{Fault, Result};

/// Triangles, lines and points that are stored.
pub(crate) const PRIMITIVES: u64 = 100_000_000;
/// Those that are drawn, which is with instances counted.
pub(crate) const DRAWN: u64 = 100 * PRIMITIVES;
/// Vertices that are stored.
pub(crate) const VERTICES: u64 = 3 * PRIMITIVES;
/// Corners of one polygon.
pub(crate) const CORNERS: u64 = 2_000_000;
/// Bytes in a line of text, with its continuations.
pub(crate) const LINE_BYTES: u64 = 64 << 20;
/// Texels along one side of an image.
pub(crate) const IMAGE_SIDE: u64 = 16_384;
/// Texels in all the images of a model.
pub(crate) const TEXELS: u64 = 1 << 31;
/// Nodes, and uses of meshes.
pub(crate) const INSTANCES: u64 = 2_000_000;
/// Nodes from a scene's root down to a leaf.
pub(crate) const NODE_DEPTH: u64 = 10_000;
/// Sets of texture coordinates, or of joints, on a glTF primitive.
pub(crate) const ATTRIBUTE_SETS: u32 = 8;
/// Bytes in a name that several objects share.
pub(crate) const SHARED_NAME: usize = 256;
/// Materials that a scene uses.
pub(crate) const MATERIALS: u64 = 500_000;
/// Archives and gzip files, one inside another.
pub(crate) const WRAPPERS: usize = 4;
/// Warnings that are kept.
pub(crate) const WARNINGS: usize = 100;

/// Refuses a `count` of `what` that is above `limit`.
#[inline]
pub(crate) fn check(count: u64, limit: u64, what: &str) -> Result<()> {
    if count <= limit {
        Ok(())
    } else {
        Err(Fault::too_large(format!("{count} {what}, and the limit is {limit}")))
    }
}

/// An empty vector with room for `count` items, or an error where the system has no such room.
pub(crate) fn room_for<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| no_room::<T>(count))?;
    Ok(items)
}

/// Makes room for `more` items in a vector whose final length is not known.
#[inline]
pub(crate) fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| no_room::<T>(items.len().max(more)))
}

#[cold]
fn no_room<T>(count: usize) -> Fault {
    let mebibytes = count.saturating_mul(size_of::<T>()) >> 20;
    Fault::too_large(format!("it needs another {mebibytes} MiB of memory, which the system refused"))
}

/// As [`room_for`], filled with `value`.
pub(crate) fn filled<T: Clone>(count: usize, value: T) -> Result<Vec<T>> {
    let mut items = room_for(count)?;
    items.resize(count, value);
    Ok(items)
}

/// Asks for about what a smooth surface needs while its normals are made, and gives it back. A
/// model that cannot fit is then refused before it is read, where it would abort the process later.
pub(crate) fn room_for_triangles(count: u64) -> Result<()> {
    room_for::<[u8; 64]>(usize::try_from(count).unwrap_or(usize::MAX)).map(drop)
}

/// Refuses work that will take so many more `bytes` than the system grants. Small amounts are not
/// asked for, as giving them back makes glibc keep later ones in a heap that seldom shrinks.
pub(crate) fn check_room(bytes: usize) -> Result<()> {
    if bytes > ASKED { room_for::<u8>(bytes).map(drop) } else { Ok(()) }
}

const ASKED: usize = 32 << 20;

/// The memory that a file without counts will need, added up as it is read.
#[derive(Default)]
pub(crate) struct Need {
    bytes: usize,
    granted: usize,
}

impl Need {
    /// Asks the system for it now and then, so that a file which cannot fit is refused in time.
    pub(crate) fn add(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes - self.granted > ASKED {
            check_room(self.bytes)?;
            self.granted = self.bytes;
        }
        Ok(())
    }
}

/// What meshes that are about to be made will store, checked as it grows.
#[derive(Default)]
pub(crate) struct Size {
    primitives: u64,
    vertices: u64,
    bytes: u64,
}

impl Size {
    pub(crate) fn add(&mut self, primitives: usize, vertices: usize, bytes: usize) -> Result<()> {
        self.primitives += primitives as u64;
        self.vertices += vertices as u64;
        self.bytes += bytes as u64;
        check(self.primitives, PRIMITIVES, "or more triangles, lines and points to store")?;
        check(self.vertices, VERTICES, "or more vertices to store")
    }

    /// Refuses it where the system has no such room.
    pub(crate) fn reserve(&self) -> Result<()> {
        room_for::<u8>(usize::try_from(self.bytes).unwrap_or(usize::MAX)).map(drop)
    }
}

/// What compressed data may still expand to.
#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    packed: u64,
    left: u64,
}

impl Expansion {
    /// Real models pack to a fifth or a twentieth, and zeros to a thousandth.
    pub(crate) fn of(packed: u64) -> Self {
        Self { packed, left: packed.saturating_mul(100).saturating_add(128 << 20) }
    }

    #[cfg(feature = "fbx")]
    pub(crate) fn left(self) -> u64 {
        self.left
    }

    pub(crate) fn take(&mut self, bytes: u64) -> Result<()> {
        self.left = self.left.checked_sub(bytes).ok_or_else(|| {
            Fault::too_large(format!(
                "its {} bytes expand past the limit, which is 128 MiB and 100 times their number",
                self.packed
            ))
        })?;
        Ok(())
    }
}
