//! Ordering primitives so that neighbours in the list are neighbours in space.

use rayon::prelude::*;

use crate::lanes::vector::LANES;

/// Primitives in a cluster: the unit of culling, binning and occlusion.
pub(crate) const CLUSTER: usize = 4 * LANES;

/// Below this many primitives, handing work to another thread costs more than it saves.
const PARALLEL: usize = 4096;

struct Item {
    centre: [f32; 3],
    primitive: u32,
}

/// The primitives as the leaves of a k-d tree. Its nodes split at multiples of what a box of the
/// mesh's tree holds, and last of a packet, so all of those come out compact.
pub(crate) fn spatial_order(count: u32, centre: impl Fn(u32) -> [f32; 3] + Sync) -> Vec<u32> {
    let item = |primitive| Item { centre: centre(primitive), primitive };
    let mut items: Vec<Item> = (0..count).into_par_iter().with_min_len(PARALLEL).map(item).collect();
    divide(&mut items);
    items.iter().map(|item| item.primitive).collect()
}

fn divide(items: &mut [Item]) {
    if items.len() <= LANES {
        return;
    }
    let unit = match (items.len() - 1) / CLUSTER {
        0 => LANES,
        clusters => CLUSTER * LANES.pow(clusters.ilog(LANES)),
    };
    let middle = items.len().div_ceil(2 * unit) * unit;
    let axis = longest_axis(items);
    items.select_nth_unstable_by_key(middle, |item| ordered_bits(item.centre[axis]));
    let (low, high) = items.split_at_mut(middle);
    if middle > PARALLEL {
        rayon::join(|| divide(low), || divide(high));
    } else {
        divide(low);
        divide(high);
    }
}

/// Judged from a sample, which is enough to choose among three.
fn longest_axis(items: &[Item]) -> usize {
    let (mut low, mut high) = (items[0].centre, items[0].centre);
    for item in items.iter().step_by((items.len() / 24) | 1) {
        for axis in 0..3 {
            low[axis] = low[axis].min(item.centre[axis]);
            high[axis] = high[axis].max(item.centre[axis]);
        }
    }
    (0..3).max_by_key(|&axis| ordered_bits(high[axis] - low[axis])).unwrap_or(0)
}

/// An integer that sorts as the float does.
pub(crate) fn ordered_bits(value: f32) -> i32 {
    let bits = value.to_bits() as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}
