//! Ordering primitives so that neighbours in the list are neighbours in space.

use rayon::prelude::*;

use crate::lanes::vector::LANES;

/// Primitives in a cluster: the unit of culling, binning and occlusion.
pub(crate) const CLUSTER: usize = 4 * LANES;

/// Below this many primitives, handing work to another thread costs more than it saves.
const PARALLEL: usize = 4096;

pub(crate) struct Leaf {
    /// As [`ordered_bits`].
    centre: [i32; 3],
    pub(crate) primitive: u32,
}

/// The primitives as the leaves of a k-d tree. Its nodes split at multiples of what a box of the
/// mesh's tree holds, and last of a packet, so all of those come out compact.
pub(crate) fn spatial_order(count: u32, centre: impl Fn(u32) -> [f32; 3] + Sync) -> Vec<Leaf> {
    let leaf = |primitive| Leaf { centre: centre(primitive).map(ordered_bits), primitive };
    let mut leaves: Vec<Leaf> = (0..count).into_par_iter().with_min_len(PARALLEL).map(leaf).collect();
    bisect(&mut leaves);
    leaves
}

fn bisect(leaves: &mut [Leaf]) {
    if leaves.len() <= LANES {
        return;
    }
    let unit = match (leaves.len() - 1) / CLUSTER {
        0 => LANES,
        clusters => CLUSTER * LANES.pow(clusters.ilog(LANES)),
    };
    let middle = leaves.len().div_ceil(2 * unit) * unit;
    let axis = longest_axis(leaves);
    leaves.select_nth_unstable_by_key(middle, |leaf| leaf.centre[axis]);
    let (low, high) = leaves.split_at_mut(middle);
    if middle > PARALLEL {
        rayon::join(|| bisect(low), || bisect(high));
    } else {
        bisect(low);
        bisect(high);
    }
}

/// Judged from a sample, which is enough to choose among three.
fn longest_axis(leaves: &[Leaf]) -> usize {
    let (mut low, mut high) = (leaves[0].centre, leaves[0].centre);
    for leaf in leaves.iter().step_by((leaves.len() / 24) | 1) {
        for axis in 0..3 {
            low[axis] = low[axis].min(leaf.centre[axis]);
            high[axis] = high[axis].max(leaf.centre[axis]);
        }
    }
    // The mapping to ordered bits is its own inverse.
    let value = |bits: i32| f32::from_bits(ordered_bits(f32::from_bits(bits as u32)) as u32);
    (0..3).max_by_key(|&axis| ordered_bits(value(high[axis]) - value(low[axis]))).unwrap_or(0)
}

/// An integer that sorts as the float does.
pub(crate) fn ordered_bits(value: f32) -> i32 {
    let bits = value.to_bits() as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}
