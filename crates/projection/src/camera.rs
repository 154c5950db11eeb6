//! A frustum placed in the world.

use glam::{DMat3, DMat4, DVec3};

use crate::{Convention, Error, Frustum, Viewport, ndc_from_clip};

/// An eye that looks at a target in a right-handed world.
///
/// Its view space has x to the right and y up, and looks down -z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    eye: DVec3,
    target: DVec3,
    up: DVec3,
    world_from_view: DMat3,
    frustum: Frustum,
}

impl Camera {
    /// A camera whose picture shows `up` upright. The frustum may be of either hand.
    pub fn look_at(eye: DVec3, target: DVec3, up: DVec3, frustum: Frustum) -> Result<Self, Error> {
        for (vector, name) in [(eye, "eye"), (target, "target"), (up, "up vector")] {
            if !vector.is_finite() {
                return Err(Error::NotFinite(name));
            }
        }
        let back = (eye - target).try_normalize().ok_or(Error::EyeAtTarget)?;
        let right = up.normalize_or_zero().cross(back);
        if right.length() < 1e-12 {
            return Err(Error::UpAlongView);
        }
        let right = right.normalize();
        let world_from_view = DMat3::from_cols(right, back.cross(right), back);
        Ok(Self { eye, target, up, world_from_view, frustum: frustum.right_handed() })
    }

    /// Where the camera is.
    pub fn eye(&self) -> DVec3 {
        self.eye
    }

    /// The point that it looks at.
    pub fn target(&self) -> DVec3 {
        self.target
    }

    /// The up vector as it was given.
    pub fn up(&self) -> DVec3 {
        self.up
    }

    /// The unit vectors that point right, up and back out of the picture.
    pub fn axes(&self) -> [DVec3; 3] {
        core::array::from_fn(|k| self.world_from_view.col(k))
    }

    /// The frustum in its right-handed reading: near and far are the negated distances.
    pub fn frustum(&self) -> Frustum {
        self.frustum
    }

    /// The same pose with another frustum.
    pub fn with_frustum(self, frustum: Frustum) -> Self {
        Self { frustum: frustum.right_handed(), ..self }
    }

    /// The camera carried about `axis` through `pivot`, counter-clockwise as seen from the axis' tip.
    pub fn turned(self, pivot: DVec3, axis: DVec3, degrees: f64) -> Result<Self, Error> {
        if degrees == 0.0 {
            return Ok(self);
        }
        let axis = axis.normalize_or_zero();
        let (sin, cos) = sin_cos(degrees);
        let turn = |v: DVec3| v * cos + axis.cross(v) * sin + axis * (axis.dot(v) * (1.0 - cos));
        let (eye, target) = (pivot + turn(self.eye - pivot), pivot + turn(self.target - pivot));
        Self::look_at(eye, target, turn(self.up), self.frustum)
    }

    /// The view matrix.
    pub fn view_from_world(&self) -> DMat4 {
        DMat4::from_mat3(self.world_from_view.transpose()) * DMat4::from_translation(-self.eye)
    }

    /// The matrix that the rasterizer takes, in [`Convention::Nearplane`].
    pub fn clip_from_world(&self) -> DMat4 {
        self.frustum.clip_from_view(Convention::Nearplane) * self.view_from_world()
    }

    /// A point's x and y in pixels, and its distance along the view axis. `None` at or behind a
    /// perspective eye.
    pub fn project(&self, viewport: Viewport, point: DVec3) -> Option<DVec3> {
        let view = self.world_from_view.transpose() * (point - self.eye);
        let clip = self.frustum.clip_from_view(Convention::Nearplane) * view.extend(1.0);
        let ndc = ndc_from_clip(clip).filter(|_| clip.w > 0.0)?;
        Some(viewport.pixel_from_ndc(ndc).with_z(-view.z))
    }

    /// The inverse of [`project`](Self::project): the point at x and y in pixels, and at distance z.
    pub fn unproject(&self, viewport: Viewport, pixel: DVec3) -> DVec3 {
        let ndc = viewport.ndc_from_pixel(pixel).truncate();
        self.eye + self.world_from_view * self.frustum.point_at(ndc, -pixel.z)
    }
}

/// Exact at multiples of 90 degrees, so that a side view shows no sliver of the front.
pub(crate) fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = degrees % 360.0;
    let (sin, cos) = libm::sincos(degrees.to_radians());
    if degrees % 90.0 == 0.0 { (libm::round(sin), libm::round(cos)) } else { (sin, cos) }
}
