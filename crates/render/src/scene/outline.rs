//! Boxes that stand in for a scene's shape: over a whole motion, or without its strays.

use super::{Aabb, Figure};
use crate::glam::{DVec3, Vec3};

/// Cells along each side of the grid that samples are pooled in.
const CELLS: usize = 16;

/// With more vertices than this in all its instances, a motion is outlined by their boxes.
const MOST_VERTICES: usize = 1 << 21;

/// Vertices that tell where the strays are.
pub(super) const SAMPLES: usize = 1 << 17;

/// Boxes that cover all of the figures.
pub(super) fn cover(figures: &[Figure]) -> Vec<Aabb> {
    if vertices(figures) <= MOST_VERTICES {
        return points(figures, 1).map(Aabb::at).collect();
    }
    let of_figure = |figure: &Figure| {
        let indices = 0..figure.body.instances.len();
        indices
            .map(|index| figure.body.bounds_of(index).transformed(&figure.world_from_body))
            .collect::<Vec<_>>()
    };
    figures.iter().flat_map(of_figure).filter(|bounds| !bounds.is_empty()).collect()
}

/// Of about `count` vertices from all over the figures, the `share` that is nearest to their median.
pub(super) fn core(figures: &[Figure], share: f64, count: usize) -> Vec<Aabb> {
    // An odd step does not fall in with the rows of a grid.
    let mut points: Vec<DVec3> = points(figures, (vertices(figures) / count) | 1).collect();
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let median = DVec3::from(
        [0, 1, 2].map(|k| points.select_nth_unstable_by(last / 2, |a, b| a[k].total_cmp(&b[k])).1[k]),
    );
    let distance = |point: &DVec3| point.distance_squared(median);
    let kept = ((share * points.len() as f64).ceil() as usize).clamp(1, last + 1);
    let reach =
        distance(points.select_nth_unstable_by(kept - 1, |a, b| distance(a).total_cmp(&distance(b))).1);
    points.into_iter().filter(|point| distance(point) <= reach).map(Aabb::at).collect()
}

/// A few boxes that hold the same as many.
pub(super) fn pooled(boxes: &[Aabb]) -> Vec<Aabb> {
    let all = Aabb::around(boxes.iter().copied());
    let (scale, mut cells) = (CELLS as f64 / (all.high - all.low), vec![Aabb::EMPTY; CELLS.pow(3)]);
    for bounds in boxes {
        let [x, y, z] =
            ((bounds.centre() - all.low) * scale).to_array().map(|at| (at as usize).min(CELLS - 1));
        let cell = &mut cells[(z * CELLS + y) * CELLS + x];
        *cell = cell.union(*bounds);
    }
    cells.retain(|cell| !cell.is_empty());
    cells
}

fn vertices(figures: &[Figure]) -> usize {
    let of_figure = |Figure { body, .. }: &Figure| -> usize {
        let shown = body.instances.iter().filter(|instance| instance.body_from_part.is_some());
        shown.map(|instance| body.parts[instance.part].points().len()).sum()
    };
    figures.iter().map(of_figure).sum()
}

/// Every `step`th vertex of all the instances, in the world.
fn points(figures: &[Figure], step: usize) -> impl Iterator<Item = DVec3> {
    let instances = figures.iter().flat_map(|figure| {
        figure.body.instances.iter().filter_map(|instance| {
            Some((
                figure.body.parts[instance.part].points(),
                figure.world_from_body * instance.body_from_part?,
            ))
        })
    });
    let mut passed = 0usize;
    let sampled = instances.flat_map(move |(points, matrix)| {
        let first = passed.next_multiple_of(step) - passed;
        passed += points.len();
        points
            .iter()
            .skip(first)
            .step_by(step)
            .map(move |&point| matrix.transform_point3(Vec3::from(point).as_dvec3()))
    });
    sampled.filter(|point| point.as_vec3().is_finite())
}
