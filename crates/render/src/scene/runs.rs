//! Boxes around runs of a mesh's vertices. With them, finding its farthest point looks at few.

use rayon::prelude::*;

use super::Aabb;
use crate::glam::Vec3;

/// Vertices in a run, and runs in a task.
const RUN: usize = 256;
const TASK: usize = 64;

/// A point that is NaN counts for nothing.
#[derive(Clone)]
pub(super) struct Runs(Vec<[Vec3; 2]>);

impl Runs {
    pub(super) fn new(points: &[[f32; 3]]) -> Self {
        Self(points.par_chunks(RUN).with_min_len(TASK).map(corners).collect())
    }

    pub(super) fn bounds(&self) -> Aabb {
        Aabb::around(self.0.iter().map(|[low, high]| Aabb { low: low.as_dvec3(), high: high.as_dvec3() }))
    }

    /// The largest `value` over the points, which must be a convex function.
    pub(super) fn largest(&self, points: &[[f32; 3]], value: impl Fn(Vec3) -> f32 + Sync) -> f64 {
        let bound = |[low, high]: &[Vec3; 2]| {
            let edge = |y: f32, z: f32| value(Vec3::new(low.x, y, z)).max(value(Vec3::new(high.x, y, z)));
            let side = |z: f32| edge(low.y, z).max(edge(high.y, z));
            if low.x <= high.x { side(low.z).max(side(high.z)) } else { f32::MIN }
        };
        let exact = |run: usize| {
            points.iter().skip(run * RUN).take(RUN).map(|&point| value(point.into())).fold(f32::MIN, f32::max)
        };

        let bounds: Vec<f32> = self.0.iter().map(bound).collect();
        let likeliest =
            (0..bounds.len()).max_by(|&a, &b| bounds[a].total_cmp(&bounds[b])).map_or(f32::MIN, exact);
        let rivals: Vec<usize> = (0..bounds.len()).filter(|&run| bounds[run] > likeliest).collect();
        // Adding zero settles the sign of a zero, which `max` leaves open.
        f64::from(rivals.into_par_iter().with_min_len(TASK).map(exact).reduce(|| likeliest, f32::max)) + 0.0
    }
}

/// Four points at a time, which the compiler turns into vectors.
fn corners(points: &[[f32; 3]]) -> [Vec3; 2] {
    let (mut low, mut high) = ([f32::INFINITY; 12], [f32::NEG_INFINITY; 12]);
    let mut add = |values: &[f32]| {
        for (k, &value) in values.iter().enumerate() {
            low[k] = if value < low[k] { value } else { low[k] };
            high[k] = if value > high[k] { value } else { high[k] };
        }
    };
    let (fours, rest) = points.as_flattened().as_chunks::<12>();
    fours.iter().for_each(|four| add(four));
    add(rest);
    let four = |values: [f32; 12]| [0, 3, 6, 9].map(|k| Vec3::from_slice(&values[k..])).into_iter();
    [four(low).fold(Vec3::INFINITY, Vec3::min), four(high).fold(Vec3::NEG_INFINITY, Vec3::max)]
}
