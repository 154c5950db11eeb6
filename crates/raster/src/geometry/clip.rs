//! Homogeneous clipping against a draw's own plane, the near and far planes and a guard band.
//!
//! The guard band is far outside the picture, so very few triangles come here and the code is
//! scalar and plain. It clips barycentric weights, and never sees an attribute.

use nearplane_projection::glam::{DVec2, DVec4};

/// Fixed-point x and y stay within this, so that an edge steps across a patch in 32 bits.
pub(crate) const GUARD: f32 = (1 << 22) as f32;

/// Below this, 1/w could overflow. A mesh's typical w is scaled to about 1.
pub(crate) const LEAST_W: f32 = 1e-30;

const PLANES: usize = 7;

/// Each plane adds at most one corner.
const MOST_CORNERS: usize = 3 + PLANES;

/// A corner in homogeneous fixed-point coordinates, with depth from 0 to w.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Corner {
    pub(crate) position: DVec4,
    /// The weights of the second and third corners of the whole primitive.
    pub(crate) weights: DVec2,
    /// Above the draw's own plane.
    height: f64,
}

impl Corner {
    /// Positive inside a plane. For a corner that was an `f32`, the sign is exact.
    fn distance(&self, plane: usize) -> f64 {
        let [x, y, z, w] = self.position.to_array();
        let band = f64::from(GUARD) * w;
        [self.height, w - z, z, band + x, band - x, band + y, band - y][plane]
    }
}

/// A convex polygon, a line or a point.
pub(crate) struct Polygon {
    corners: [Corner; MOST_CORNERS],
    count: usize,
}

impl Polygon {
    /// What the clip volume leaves of a primitive with one, two or three corners, at these `heights`.
    pub(crate) fn clipped(positions: &[DVec4], heights: [f64; 3]) -> Self {
        let mut polygon = Self { corners: Default::default(), count: 0 };
        if positions.iter().all(|position| position.is_finite()) {
            let weights = [DVec2::ZERO, DVec2::X, DVec2::Y];
            for ((&position, weights), height) in positions.iter().zip(weights).zip(heights) {
                polygon.push(Corner { position, weights, height });
            }
        }
        for plane in 0..PLANES {
            if polygon.corners().iter().any(|corner| corner.distance(plane) < 0.0) {
                polygon.cut(plane, positions.len() == 3);
            }
        }
        if polygon.corners().iter().any(|corner| corner.position.w < f64::from(LEAST_W)) {
            polygon.count = 0;
        }
        polygon
    }

    pub(crate) fn corners(&self) -> &[Corner] {
        &self.corners[..self.count]
    }

    fn cut(&mut self, plane: usize, closed: bool) {
        let (corners, count) = (self.corners, std::mem::take(&mut self.count));
        for k in 0..count {
            let (here, next) = (corners[k], corners[(k + 1) % count]);
            let (inside, next_inside) = (here.distance(plane) >= 0.0, next.distance(plane) >= 0.0);
            if inside {
                self.push(here);
            }
            if inside != next_inside && (closed || k + 1 < count) {
                // Always from the inside out, so that neighbours cut a shared edge at the same point.
                let (from, to) = if inside { (here, next) } else { (next, here) };
                let t = from.distance(plane) / (from.distance(plane) - to.distance(plane));
                self.push(Corner {
                    position: from.position + (to.position - from.position) * t,
                    weights: from.weights + (to.weights - from.weights) * t,
                    height: from.height + (to.height - from.height) * t,
                });
            }
        }
    }

    /// Rounding can make a sliver cross a plane more than twice; its spare corners are dropped.
    fn push(&mut self, corner: Corner) {
        if let Some(slot) = self.corners.get_mut(self.count) {
            *slot = corner;
            self.count += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The draw's own plane keeps where z is at most 1.
    fn is_inside(position: DVec4, slack: f64) -> bool {
        let corner = Corner { position, weights: DVec2::ZERO, height: 1.0 - position.z };
        (0..PLANES)
            .all(|plane| corner.distance(plane) >= -slack * if plane < 3 { 1.0 } else { f64::from(GUARD) })
    }

    #[test]
    fn clipping_keeps_exactly_the_inside_and_its_weights() {
        let mut random = fastrand::Rng::with_seed(7);
        let scale = DVec4::new(GUARD.into(), GUARD.into(), 1.0, 1.0);
        let mut kept = 0;
        for _ in 0..2000 {
            let [a, b, c] = [(); 3].map(|()| DVec4::from([(); 4].map(|()| random.f64() * 4.0 - 1.5)) * scale);
            let at = |weights: DVec2| a + (b - a) * weights.x + (c - a) * weights.y;
            let polygon = Polygon::clipped(&[a, b, c], [a, b, c].map(|corner| 1.0 - corner.z));
            let corners = polygon.corners();
            for corner in corners {
                assert!(is_inside(corner.position, 1e-9));
                assert!((corner.position / scale).abs_diff_eq(at(corner.weights) / scale, 1e-9));
            }
            for _ in 0..20 {
                let point = DVec2::new(random.f64(), random.f64());
                let left_of = |k: usize| {
                    let (from, to) = (corners[k].weights, corners[(k + 1) % corners.len()].weights);
                    (to - from).perp_dot(point - from) >= 0.0
                };
                let in_polygon = corners.len() >= 3 && (0..corners.len()).all(left_of);
                assert_eq!(in_polygon, point.element_sum() <= 1.0 && is_inside(at(point), 0.0));
                kept += usize::from(in_polygon);
            }
        }
        assert!(kept > 1000);
    }

    #[test]
    fn a_line_through_the_near_plane_ends_on_it() {
        let polygon =
            Polygon::clipped(&[DVec4::new(0.0, 0.0, 1.0, 2.0), DVec4::new(0.0, 0.0, 1.0, -2.0)], [0.0; 3]);
        let weights: Vec<f64> = polygon.corners().iter().map(|corner| corner.weights.x).collect();
        assert_eq!(weights, [0.0, 0.25]);
    }
}
