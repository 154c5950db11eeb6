//! Boxes, and a hierarchy of them that finds instances without looking at each.

use crate::glam::{DAffine3, DVec3, DVec4};

/// Boxes under each box of the level above.
const FAN: usize = 8;

/// A box along the axes. An empty one reaches nowhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aabb {
    pub(crate) low: DVec3,
    pub(crate) high: DVec3,
}

impl Aabb {
    pub(crate) const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    pub(crate) fn at(point: DVec3) -> Self {
        Self { low: point, high: point }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.low.x > self.high.x
    }

    pub(crate) fn centre(&self) -> DVec3 {
        (self.low + self.high) / 2.0
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn around(boxes: impl IntoIterator<Item = Self>) -> Self {
        boxes.into_iter().fold(Self::EMPTY, Self::union)
    }

    pub(crate) fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|k| DVec3::from([0, 1, 2].map(|axis| [self.low, self.high][k >> axis & 1][axis])))
    }

    /// The box around it after a transform; empty if that is beyond what `f32` holds.
    pub(crate) fn transformed(&self, matrix: &DAffine3) -> Self {
        let mut moved = Self::at(matrix.translation);
        for k in 0..3 {
            let (a, b) = (matrix.matrix3.col(k) * self.low[k], matrix.matrix3.col(k) * self.high[k]);
            (moved.low, moved.high) = (moved.low + a.min(b), moved.high + a.max(b));
        }
        if moved.low.as_vec3().is_finite() && moved.high.as_vec3().is_finite() { moved } else { Self::EMPTY }
    }

    /// The largest `direction · point` over it.
    pub(crate) fn support(&self, direction: DVec3) -> f64 {
        if self.is_empty() {
            f64::NEG_INFINITY
        } else {
            (direction * self.low).max(direction * self.high).element_sum()
        }
    }

    /// Whether it reaches both sides of a plane, or touches it.
    pub(super) fn crosses(&self, plane: DVec4) -> bool {
        [plane, -plane].iter().all(|plane| self.support(plane.truncate()) + plane.w >= 0.0)
    }
}

/// Its shape is chosen once. When the boxes move, it is only refitted.
#[derive(Clone, Default)]
pub(super) struct Hierarchy {
    /// The items, with neighbours side by side.
    order: Vec<u32>,
    /// Their boxes in that order, then a box for every [`FAN`] of those, and so on up to one.
    levels: Vec<Vec<Aabb>>,
}

impl Hierarchy {
    /// `bounds` gives the box of each of `count` items.
    pub(super) fn new(count: usize, bounds: impl Fn(usize) -> Aabb) -> Self {
        let centre =
            |item| Some(bounds(item).centre()).filter(|centre| centre.is_finite()).unwrap_or_default();
        let mut items: Vec<_> = (0..count).map(|item| (centre(item), item as u32)).collect();
        divide(&mut items);
        let mut hierarchy = Self { order: items.iter().map(|item| item.1).collect(), levels: Vec::new() };
        hierarchy.refit(bounds);
        hierarchy
    }

    pub(super) fn refit(&mut self, bounds: impl Fn(usize) -> Aabb) {
        let leaves: Vec<_> = self.order.iter().map(|&item| bounds(item as usize)).collect();
        let above = |level: &Vec<Aabb>| {
            (level.len() > 1)
                .then(|| level.chunks(FAN).map(|boxes| Aabb::around(boxes.iter().copied())).collect())
        };
        self.levels = std::iter::successors(Some(leaves), above).collect();
    }

    /// Visits each item that `enters` accepts, with every box above it.
    pub(super) fn visit(&self, enters: impl Fn(&Aabb) -> bool, mut visit: impl FnMut(usize)) {
        let mut pending = vec![(self.levels.len(), 0)];
        while let Some((above, parent)) = pending.pop() {
            for (index, _) in self.children(above, parent).filter(|(_, bounds)| enters(bounds)) {
                if above == 1 { visit(self.order[index] as usize) } else { pending.push((above - 1, index)) }
            }
        }
    }

    /// The largest `value` of an item, or `floor`. No item's is above the `bound` of a box around it.
    pub(super) fn largest(
        &self,
        floor: f64,
        bound: impl Fn(&Aabb) -> f64,
        mut value: impl FnMut(usize) -> f64,
    ) -> f64 {
        let (mut most, mut pending) = (floor, vec![(f64::INFINITY, self.levels.len(), 0)]);
        while let Some((promise, level, index)) = pending.pop() {
            if promise <= most {
                continue;
            }
            if level == 0 {
                most = self.order.get(index).map_or(most, |&item| most.max(value(item as usize)));
                continue;
            }
            let first = pending.len();
            pending
                .extend(self.children(level, index).map(|(index, bounds)| (bound(bounds), level - 1, index)));
            pending[first..].sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        most
    }

    /// The boxes that are not empty under the `parent` on a level, or under the top at `levels.len()`.
    fn children(&self, level: usize, parent: usize) -> impl Iterator<Item = (usize, &Aabb)> {
        let below = level.checked_sub(1).map_or(&[][..], |level| &self.levels[level]);
        below.iter().enumerate().skip(parent * FAN).take(FAN).filter(|(_, bounds)| !bounds.is_empty())
    }
}

/// A k-d tree whose splits fall between the hierarchy's boxes.
fn divide(items: &mut [(DVec3, u32)]) {
    if items.len() <= FAN {
        return;
    }
    let unit = FAN.pow((items.len() - 1).ilog(FAN));
    let middle = items.len().div_ceil(2 * unit) * unit;
    let around = Aabb::around(items.iter().map(|item| Aabb::at(item.0)));
    let axis = (around.high - around.low).max_position();
    items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (low, high) = items.split_at_mut(middle);
    divide(low);
    divide(high);
}
