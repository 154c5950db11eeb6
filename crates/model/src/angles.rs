//! Turns given in degrees, the same on every machine.

use glam::{DQuat, DVec3};

/// Counter-clockwise about `axis`; none about an axis that has no direction.
pub(crate) fn turn(axis: DVec3, degrees: f64) -> DQuat {
    let (sin, cos) = libm::sincos(degrees.to_radians() / 2.0);
    axis.try_normalize().map_or(DQuat::IDENTITY, |axis| DQuat::from_vec4((axis * sin).extend(cos)))
}
