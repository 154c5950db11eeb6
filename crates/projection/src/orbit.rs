//! A camera pose as angles about a target.

use glam::DVec3;

use crate::camera::sin_cos;
use crate::{Camera, Error, Frustum, frustum::positive};

/// An eye on a sphere about a target.
///
/// Azimuth 0 is the front: +Z when Y is up, and -Y when Z is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Orbit {
    /// The centre of the sphere.
    pub target: DVec3,
    /// The axis through its poles.
    pub up: DVec3,
    /// Its radius.
    pub distance: f64,
    /// Degrees about `up`, counter-clockwise as seen from above.
    pub azimuth: f64,
    /// Degrees above the horizon.
    pub elevation: f64,
}

impl Orbit {
    /// The orbit that has its eye at `eye`.
    pub fn through(eye: DVec3, target: DVec3, up: DVec3) -> Self {
        let [right, unit_up, front] = ground_axes(up);
        let offset = eye - target;
        let (x, y, z) = (offset.dot(right), offset.dot(unit_up), offset.dot(front));
        let (distance, across) = (offset.length(), libm::hypot(x, z));
        // At a pole the azimuth is only rounding noise.
        let azimuth = if across > 1e-12 * distance { libm::atan2(x, z).to_degrees() } else { 0.0 };
        Self { target, up, distance, azimuth, elevation: libm::atan2(y, across).to_degrees() }
    }

    /// The front view from a distance.
    pub fn front(target: DVec3, up: DVec3, distance: f64) -> Self {
        Self { target, up, distance, azimuth: 0.0, elevation: 0.0 }
    }

    /// The camera at this pose. It is well defined at the poles, and upside down past them.
    pub fn camera(&self, frustum: Frustum) -> Result<Camera, Error> {
        positive(self.distance, "distance from the eye to the target")?;
        if !(self.azimuth.is_finite() && self.elevation.is_finite()) {
            return Err(Error::NotFinite("azimuth and elevation"));
        }
        let [right, up, front] = ground_axes(self.up);
        if up == DVec3::ZERO {
            return Err(Error::UpAlongView);
        }
        let ((sin_a, cos_a), (sin_e, cos_e)) = (sin_cos(self.azimuth), sin_cos(self.elevation));
        let outward = right * sin_a + front * cos_a;
        let eye = self.target + (outward * cos_e + up * sin_e) * self.distance;
        Camera::look_at(eye, self.target, up * cos_e - outward * sin_e, frustum)
    }
}

/// Right, up and front for an up axis.
fn ground_axes(up: DVec3) -> [DVec3; 3] {
    let up = up.normalize_or_zero();
    let z_is_up = up.z.abs() > up.x.abs().max(up.y.abs());
    let toward = if z_is_up { DVec3::NEG_Y * up.z.signum() } else { DVec3::Z };
    let right = up.cross(toward).normalize_or_zero();
    [right, up, right.cross(up)]
}
