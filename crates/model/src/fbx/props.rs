//! An element's properties, in our types.

use glam::{DAffine3, DQuat, DVec3};
use ufbx::{Element, RotationOrder};

use crate::angles::turn;

pub(super) fn vector(given: &ufbx::Vec3) -> DVec3 {
    DVec3::new(given.x, given.y, given.z)
}

pub(super) fn matrix(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[
        m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23,
    ])
}

/// A property of up to three numbers, or else `usual` for each.
pub(super) fn property(element: &Element, name: &str, usual: f64) -> DVec3 {
    let given = element.props.find_prop(name).map(|prop| &prop.value_vec4);
    given.map_or(DVec3::splat(usual), |value| DVec3::new(value.x, value.y, value.z))
}

/// The turn by these degrees about each axis. The order names the first turn first.
pub(super) fn euler(degrees: DVec3, order: RotationOrder) -> DQuat {
    let axes = match order {
        RotationOrder::Xyz | RotationOrder::Spheric => [0, 1, 2],
        RotationOrder::Xzy => [0, 2, 1],
        RotationOrder::Yzx => [1, 2, 0],
        RotationOrder::Yxz => [1, 0, 2],
        RotationOrder::Zxy => [2, 0, 1],
        RotationOrder::Zyx => [2, 1, 0],
    };
    axes.into_iter().fold(DQuat::IDENTITY, |before, axis| turn(DVec3::AXES[axis], degrees[axis]) * before)
}
