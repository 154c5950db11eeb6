//! Boxes around points, and the choice of an origin for a model that lies far from zero.

use glam::{DAffine3, DVec3};

use super::widen;
use crate::Mesh;

/// How many vertices a streaming reader looks at before it chooses an origin.
const ORIGIN_SAMPLE: usize = 1024;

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

    /// The box around this one after a transform.
    pub(crate) fn transformed(self, matrix: &DAffine3) -> Self {
        let Some([min, max]) = self.corners() else { return self };
        let (mut low, mut high) = (DVec3::ZERO, DVec3::ZERO);
        for k in 0..3 {
            let (a, b) = (matrix.matrix3.col(k) * min[k], matrix.matrix3.col(k) * max[k]);
            (low, high) = (low + a.min(b), high + a.max(b));
        }
        Self { min: low, max: high }.moved(matrix.translation)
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

/// Narrows positions to f32 as they are read, around an origin that the first of them choose.
#[derive(Default)]
pub(crate) struct Recentered {
    positions: Vec<[f32; 3]>,
    sample: Vec<DVec3>,
    origin: Option<DVec3>,
}

impl Recentered {
    pub(crate) fn filling(positions: Vec<[f32; 3]>) -> Self {
        Self { positions, ..Self::default() }
    }

    /// With the origin given, if there is one.
    pub(crate) fn around(origin: Option<DVec3>) -> Self {
        Self { origin, ..Self::default() }
    }

    #[inline]
    pub(crate) fn push(&mut self, position: DVec3) {
        if let Some(origin) = self.origin {
            return self.positions.push((position - origin).as_vec3().to_array());
        }
        self.sample.push(position);
        if self.sample.len() == ORIGIN_SAMPLE {
            self.choose_origin();
        }
    }

    fn choose_origin(&mut self) -> DVec3 {
        let mut bounds = Bounds::default();
        self.sample.iter().for_each(|&position| bounds.add(position));
        let origin = *self.origin.insert(bounds.far_center().unwrap_or_default());
        std::mem::take(&mut self.sample).into_iter().for_each(|position| self.push(position));
        origin
    }

    /// The origin, and the positions relative to it.
    pub(crate) fn finish(mut self) -> (DVec3, Vec<[f32; 3]>) {
        (self.origin.unwrap_or_else(|| self.choose_origin()), self.positions)
    }
}
