//! Coordinates near zero and near unit size, where `f32` serves any model alike.

use super::Aabb;
use crate::glam::{DAffine3, DMat3, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Space {
    /// Its zero, in the coordinates outside it.
    pub(crate) origin: DVec3,
    /// The length of its unit: a power of two, which costs no digit.
    pub(crate) unit: f64,
}

impl Space {
    /// For what lies in `bounds`. Its zero is `origin`, unless that is far from them.
    pub(super) fn around(bounds: &Aabb, origin: DVec3) -> Self {
        let (centre, radius) = sphere(bounds);
        let far_off = centre.distance(origin) > 2.0 * radius;
        let shift = if far_off { (centre - origin).as_vec3().as_dvec3() } else { DVec3::ZERO };
        Self { origin: origin + shift, unit: power_above(radius) }
    }

    pub(crate) fn enter(&self, point: DVec3) -> DVec3 {
        (point - self.origin) * (1.0 / self.unit)
    }

    pub(crate) fn inside_from_outside(&self) -> DAffine3 {
        let matrix3 = DMat3::from_diagonal(DVec3::splat(1.0 / self.unit));
        DAffine3 { matrix3, translation: self.enter(DVec3::ZERO) }
    }

    pub(crate) fn outside_from_inside(&self) -> DAffine3 {
        DAffine3 { matrix3: DMat3::from_diagonal(DVec3::splat(self.unit)), translation: self.origin }
    }
}

/// The centre and the radius of a sphere around a box. A lone point still needs a distance to be seen from.
pub(super) fn sphere(bounds: &Aabb) -> (DVec3, f64) {
    let Aabb { low, high } = if bounds.is_empty() { Aabb::at(DVec3::ZERO) } else { *bounds };
    let centre = (low + high) / 2.0;
    (
        centre,
        Some(low.distance(high) / 2.0).filter(|&radius| radius > 0.0).unwrap_or(1e-3 * centre.length() + 1.0),
    )
}

/// The least power of two above a positive value.
pub(super) fn power_above(value: f64) -> f64 {
    libm::ldexp(1.0, libm::frexp(value).1)
}
