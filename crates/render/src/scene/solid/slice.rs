//! Where a plane meets closed surfaces: loops, and which of them are holes in others.

use std::f64::consts::PI;

use super::shells::{Face, RUN, Shells};
use crate::glam::{DVec2, DVec3, DVec4};

/// Of the faces at one edge, those that are compared.
const MOST_CHOICES: usize = 16;

/// One closed line in the plane.
pub(super) struct Loop {
    pub(super) points: Vec<DVec2>,
    /// The faces that it crosses, each with the length that it takes.
    pub(super) faces: Vec<(Face, f64)>,
    /// Signed by the faces' winding.
    pub(super) area: f64,
    /// Whether they are all wound alike.
    regular: bool,
    bounds: [DVec2; 2],
}

/// A face's part of a loop. An end is an edge, as its kept corner and its other one.
#[derive(Clone, Copy)]
struct Segment {
    ends: [[u32; 2]; 2],
    face: Face,
}

/// Each outer loop with its holes, in the plane's own `axes`.
pub(super) fn regions(shells: &Shells, plane: DVec4, axes: [DVec3; 2]) -> Vec<(Loop, Vec<Loop>)> {
    let point = |corner: u32| shells.points[corner as usize].as_dvec3();
    let height = |corner: u32| plane.dot(point(corner).extend(1.0));
    let crossing = |[kept, lost]: [u32; 2]| {
        let at = point(kept).lerp(point(lost), height(kept) / (height(kept) - height(lost)));
        DVec2::from(axes.map(|axis| axis.dot(at)))
    };
    let segment = |&face: &Face| {
        let (corners, kept) = (face.corners, face.corners.map(|corner| height(corner) >= 0.0));
        let edge = |from: bool| (0..3).find(|&k| kept[k] == from && kept[(k + 1) % 3] != from);
        let (out, back) = (edge(true)?, edge(false)?);
        let ends = [[corners[out], corners[(out + 1) % 3]], [corners[(back + 1) % 3], corners[back]]];
        (ends[0] != ends[1]).then_some(Segment { ends, face })
    };
    let runs = shells.faces.chunks(RUN).zip(&shells.runs).filter(|(_, bounds)| bounds.crosses(plane));
    nested(loops(&unpaired(runs.flat_map(|(run, _)| run).filter_map(segment).collect()), crossing))
}

/// Without those that are there in both directions: a wall between two solids, or a sheet's two sides.
fn unpaired(mut segments: Vec<Segment>) -> Vec<Segment> {
    let key = |&Segment { ends: [a, b], .. }: &Segment| (a.min(b), a.max(b));
    segments.sort_by_key(|segment| (key(segment), segment.ends));
    let spare = |same: &[Segment]| {
        let forward = same.partition_point(|segment| segment.ends[0] < segment.ends[1]);
        let pairs = forward.min(same.len() - forward);
        pairs..same.len() - pairs
    };
    segments.chunk_by(|a, b| key(a) == key(b)).flat_map(|same| &same[spare(same)]).copied().collect()
}

/// Follows segments from end to end. Where solids share an edge it goes with their winding, and turns
/// to the right, where the inside is, so that loops do not cross.
fn loops(segments: &[Segment], crossing: impl Fn([u32; 2]) -> DVec2) -> Vec<Loop> {
    let ends = |(index, segment): (usize, &Segment)| [0, 1].map(|end| (segment.ends[end], end, index));
    let mut ends = Vec::from_iter(segments.iter().enumerate().flat_map(ends));
    ends.sort_unstable();
    let (mut used, mut loops) = (vec![false; segments.len()], Vec::new());
    for start in segments.iter().map(|segment| segment.ends[0]) {
        let (mut at, mut points, mut faces, mut lengths) = (start, Vec::new(), Vec::new(), [0.0; 2]);
        while at != start || points.is_empty() {
            let here = ends[ends.partition_point(|end| end.0 < at)..].iter().take_while(|end| end.0 == at);
            let order = |&(_, end, index): &(_, usize, usize)| {
                let [from, to] = [at, segments[index].ends[1 - end]].map(&crossing);
                (end, points.last().map_or(0, |&last| leftward(from - last, to - from)))
            };
            let choices = here.filter(|end| !used[end.2]).take(MOST_CHOICES).copied();
            let Some((_, end, index)) = choices.min_by_key(order) else { break };
            let (from, to) = (crossing(at), segments[index].ends[1 - end]);
            let length = from.distance(crossing(to));
            (used[index], at) = (true, to);
            lengths[end] += length;
            points.push(from);
            faces.push((segments[index].face, length));
        }
        let twice: f64 =
            points.windows(2).map(|pair| (pair[0] - points[0]).perp_dot(pair[1] - points[0])).sum();
        if twice.abs() > 0.0 {
            let area = twice / 2.0 * if lengths[0] < lengths[1] { -1.0 } else { 1.0 };
            let bounds =
                points.iter().fold([DVec2::MAX, DVec2::MIN], |[low, high], &p| [low.min(p), high.max(p)]);
            loops.push(Loop { points, faces, area, regular: lengths.contains(&0.0), bounds });
        }
    }
    loops
}

/// Rises from a sharp turn to the right to one to the left. Going back along a wall comes last.
fn leftward(before: DVec2, after: DVec2) -> i32 {
    const STEPS: f64 = 1e5;
    let angle = libm::atan2(before.perp_dot(after), before.dot(after));
    ((angle / PI * STEPS + STEPS).round() as i32 - 1).rem_euclid(2 * STEPS as i32)
}

/// A loop is a hole in the smallest one around it, unless that is a hole too, or they run the same way.
fn nested(mut loops: Vec<Loop>) -> Vec<(Loop, Vec<Loop>)> {
    // From the left, so that a loop comes after those around it, and is compared with few.
    loops.sort_by(|a, b| a.owner().cmp(&b.owner()).then(a.bounds[0].x.total_cmp(&b.bounds[0].x)));
    let (mut reaching, mut parents) = (Vec::<usize>::new(), Vec::<Option<usize>>::new());
    for (index, inner) in loops.iter().enumerate() {
        reaching.retain(|&k| loops[k].owner() == inner.owner() && loops[k].bounds[1].x >= inner.bounds[0].x);
        let around = reaching.iter().copied().filter(|&k| loops[k].holds(inner));
        let nearest = around.min_by(|&a, &b| loops[a].area.abs().total_cmp(&loops[b].area.abs()));
        let opposed = |outer: &Loop| outer.area * inner.area < 0.0 || !(outer.regular && inner.regular);
        parents.push(nearest.filter(|&k| parents[k].is_none() && opposed(&loops[k])));
        reaching.push(index);
    }
    let mut regions: Vec<Option<(Loop, Vec<Loop>)>> = Vec::new();
    for (next, parent) in loops.into_iter().zip(parents) {
        match parent.and_then(|parent| regions[parent].as_mut()) {
            Some((_, holes)) => {
                holes.push(next);
                regions.push(None);
            }
            None => regions.push(Some((next, Vec::new()))),
        }
    }
    regions.into_iter().flatten().collect()
}

impl Loop {
    fn owner(&self) -> u32 {
        self.faces[0].0.owner
    }

    fn holds(&self, inner: &Self) -> bool {
        let point = inner.points[0].midpoint(inner.points[1]);
        let passes = |(a, b): &(&DVec2, &DVec2)| {
            (a.y > point.y) != (b.y > point.y) && ((**b - **a).perp_dot(point - **a) > 0.0) == (b.y > a.y)
        };
        self.bounds[0].cmple(inner.bounds[0]).all()
            && self.bounds[1].cmpge(inner.bounds[1]).all()
            && self.points.iter().zip(self.points.iter().cycle().skip(1)).filter(passes).count() % 2 == 1
    }
}
