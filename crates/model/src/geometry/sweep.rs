//! Triangulates a polygon in O(n log n), where ear clipping takes minutes on a large comb or spiral.
//!
//! A line sweeps from left to right. Each stretch of it inside the polygon is a region, which
//! holds the corners behind the line that still need triangles. Those form a funnel, and each new
//! corner cuts off as much of the funnel as it can see.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

/// The triangles of a counter-clockwise outline, or `None` if it is found to cross itself.
pub(super) fn triangulate(outline: &[DVec2]) -> Option<Vec<u32>> {
    let following = |k: usize| outline[(k + 1) % outline.len()];
    let corners: Vec<usize> = (0..outline.len()).filter(|&k| outline[k] != following(k)).collect();
    let points = inset(&corners.iter().map(|&k| outline[k]).collect::<Vec<_>>());

    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| from_left(points[a], points[b]));
    let mut sweep =
        Sweep { regions: BTreeMap::new(), out: Triangles { points: &points, corners: Vec::new() } };
    order.into_iter().try_for_each(|corner| sweep.pass(corner))?;

    let triangles = sweep.out.corners;
    (triangles.len() + 6 == 3 * points.len()).then(|| triangles.iter().map(|&k| corners[k] as u32).collect())
}

/// Moves each corner inward by far less than f32 can tell. That parts the edges of an outline that
/// touches itself, as one does where a cut leads to a hole.
fn inset(points: &[DVec2]) -> Vec<DVec2> {
    let step = 1e-11 * points.iter().map(|point| point.abs().max_element()).fold(0.0, f64::max);
    let inward =
        |k: usize| (points[(k + 1) % points.len()] - points[k % points.len()]).normalize_or_zero().perp();
    (0..points.len()).map(|k| points[k] + step * (inward(k + points.len() - 1) + inward(k))).collect()
}

fn from_left(a: DVec2, b: DVec2) -> Ordering {
    a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y))
}

/// Positive if `c` is to the left of the line from `a` to `b`.
fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// The edge under a region, from left to right. Floors that the line crosses sort upward.
#[derive(Clone, Copy, PartialEq)]
struct Floor(DVec2, DVec2);

impl Eq for Floor {}

impl Ord for Floor {
    fn cmp(&self, other: &Self) -> Ordering {
        let above = |later: &Self, earlier: &Self| turn(earlier.0, earlier.1, later.0).total_cmp(&0.0);
        match from_left(self.0, other.0) {
            Ordering::Equal => Ordering::Equal,
            Ordering::Greater => above(self, other),
            Ordering::Less => above(other, self).reverse(),
        }
    }
}

impl PartialOrd for Floor {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Floor,
    Ceiling,
}

/// Corners from left to right, never none. All but the first lie on one side, bending outward.
struct Funnel {
    corners: Vec<usize>,
    side: Side,
}

impl Funnel {
    fn new(corner: usize) -> Self {
        Self { corners: vec![corner], side: Side::Floor }
    }

    fn last(&self) -> usize {
        self.corners[self.corners.len() - 1]
    }

    fn add(&mut self, corner: usize, side: Side, out: &mut Triangles) {
        if side != self.side {
            self.close(corner, out);
            self.corners.drain(..self.corners.len() - 1);
            self.side = side;
        }
        while let [.., a, b] = self.corners[..] {
            let triangle = self.triangle(a, b, corner);
            let [a, b, c] = triangle.map(|corner| out.points[corner]);
            if turn(a, b, c) <= 0.0 {
                break;
            }
            out.corners.extend(triangle);
            self.corners.pop();
        }
        self.corners.push(corner);
    }

    /// Joins the whole funnel to a corner that sees all of it.
    fn close(&self, corner: usize, out: &mut Triangles) {
        out.corners.extend(self.corners.windows(2).flat_map(|pair| self.triangle(pair[0], pair[1], corner)));
    }

    fn triangle(&self, a: usize, b: usize, corner: usize) -> [usize; 3] {
        if self.side == Side::Floor { [a, b, corner] } else { [b, a, corner] }
    }
}

struct Triangles<'a> {
    points: &'a [DVec2],
    corners: Vec<usize>,
}

/// Two regions that have merged keep both their funnels until the next corner.
struct Region {
    lower: Funnel,
    upper: Option<Funnel>,
}

impl Region {
    fn add_to_floor(mut self, corner: usize, out: &mut Triangles) -> Funnel {
        if let Some(upper) = self.upper {
            self.lower.close(corner, out);
            self.lower = upper;
        }
        self.lower.add(corner, Side::Floor, out);
        self.lower
    }

    fn add_to_ceiling(&mut self, corner: usize, out: &mut Triangles) {
        if let Some(upper) = self.upper.take() {
            upper.close(corner, out);
        }
        self.lower.add(corner, Side::Ceiling, out);
    }

    /// Parts at a corner that points into it. Keeps what is below, and returns what is above.
    fn split(&mut self, corner: usize, out: &mut Triangles) -> Funnel {
        let mut upper = self.upper.take().unwrap_or_else(|| {
            let fresh = Funnel::new(self.lower.last());
            if self.lower.side == Side::Floor { std::mem::replace(&mut self.lower, fresh) } else { fresh }
        });
        self.lower.add(corner, Side::Ceiling, out);
        upper.add(corner, Side::Floor, out);
        upper
    }
}

struct Sweep<'a> {
    regions: BTreeMap<Floor, Region>,
    out: Triangles<'a>,
}

impl Sweep<'_> {
    fn pass(&mut self, corner: usize) -> Option<()> {
        let Self { regions, out } = self;
        let [before, here, after] =
            [out.points.len() - 1, 0, 1].map(|k| out.points[(corner + k) % out.points.len()]);
        let (ends_floor, begins_floor) = (from_left(before, here).is_lt(), from_left(here, after).is_lt());
        let convex = turn(before, here, after) > 0.0;

        let ended = if ends_floor { Some(regions.remove(&Floor(before, here))?) } else { None };
        let below = regions.range_mut(..Floor(here, here)).next_back().map(|(_, region)| region);
        let begun = match (ended, begins_floor) {
            (None, true) if convex => Some(Funnel::new(corner)),
            (None, true) => Some(below?.split(corner, out)),
            (Some(region), true) => Some(region.add_to_floor(corner, out)),
            (None, false) => {
                below?.add_to_ceiling(corner, out);
                None
            }
            (Some(region), false) if convex => {
                region.upper.iter().chain([&region.lower]).for_each(|funnel| funnel.close(corner, out));
                None
            }
            (Some(region), false) => {
                let below = below?;
                below.add_to_ceiling(corner, out);
                below.upper = Some(region.add_to_floor(corner, out));
                None
            }
        };
        regions.extend(begun.map(|lower| (Floor(here, after), Region { lower, upper: None })));
        Some(())
    }
}
