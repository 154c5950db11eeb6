//! Who wins at equal depth. Triangles arrive nearest first, so their order has to be looked up.

use fearless_simd::Level;

use crate::lanes::vector::Stored;
use crate::visibility::record::Records;

/// The id of a sample that shows the background.
pub(crate) const EMPTY: i32 = -1;

/// What visibility asks of the shaders.
pub(crate) trait Judge: Sync {
    /// Which of sixteen points on a cut-out triangle it keeps.
    fn keeps(&self, level: Level, records: &Records, id: i32, points: &Stored<2>) -> u64;

    /// What settles a primitive's ties in depth.
    fn rank(&self, draw: usize, primitive: u32) -> u64;
}

/// The order of a tile's triangles.
#[derive(Clone, Copy)]
pub(crate) struct Order<'a> {
    pub(crate) records: &'a Records,
    pub(crate) judge: &'a dyn Judge,
}

impl Order<'_> {
    /// Whether triangle `id` takes a sample from `holder`, which is as near.
    #[cold]
    #[inline(never)]
    pub(crate) fn wins(&self, id: i32, holder: i32) -> bool {
        let key = |id| {
            let (draw, primitive) = self.records.source(id);
            (self.judge.rank(draw, primitive), draw, primitive)
        };
        holder != EMPTY && key(id) < key(holder)
    }
}
