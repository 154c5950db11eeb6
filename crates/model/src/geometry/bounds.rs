//! Boxes around points, and the choice of an origin for a model that lies far from zero.

use glam::DVec3;

use super::widen;
use crate::Mesh;

/// How many vertices a streaming reader looks at before it chooses an origin.
pub(crate) const ORIGIN_SAMPLE: usize = 1024;

/// At this many times its size from zero, f32 leaves a model 17 of its 24 bits.
const FAR: f64 = 128.0;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    min: DVec3,
    max: DVec3,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY }
    }
}

impl Bounds {
    pub(crate) fn of_meshes<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> Self {
        let mut bounds = Self::default();
        for mesh in meshes {
            let (mut min, mut max) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
            for position in &mesh.positions {
                for k in 0..3 {
                    min[k] = if position[k] < min[k] { position[k] } else { min[k] };
                    max[k] = if position[k] > max[k] { position[k] } else { max[k] };
                }
            }
            bounds.add(widen(min));
            bounds.add(widen(max));
        }
        bounds
    }

    /// Ignores a point that f32 cannot hold.
    pub(crate) fn add(&mut self, point: DVec3) {
        if point.as_vec3().is_finite() {
            (self.min, self.max) = (self.min.min(point), self.max.max(point));
        }
    }

    pub(crate) fn moved(self, by: DVec3) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    pub(crate) fn corners(self) -> Option<[DVec3; 2]> {
        (self.min.x <= self.max.x).then_some([self.min, self.max])
    }

    /// The centre, if it is so far from zero that f32 would lose the detail inside the box.
    pub(crate) fn far_center(self) -> Option<DVec3> {
        let [min, max] = self.corners()?;
        let center = (min + max) / 2.0;
        (center.abs().max_element() > FAR * (max - min).max_element()).then_some(center)
    }
}
