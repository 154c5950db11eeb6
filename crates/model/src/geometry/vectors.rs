//! Arithmetic on stored vectors that cannot overflow.

use glam::DVec3;

/// In f64, where the product of two f32 values neither overflows nor vanishes.
#[inline]
pub(crate) fn widen(vector: [f32; 3]) -> DVec3 {
    glam::Vec3::from(vector).as_dvec3()
}

/// The unit vector in this direction, or zero if it has none.
#[inline]
pub(crate) fn direction(vector: DVec3) -> [f32; 3] {
    vector.normalize_or_zero().as_vec3().to_array()
}
