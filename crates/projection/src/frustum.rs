//! The six planes of a view volume.

use glam::{DMat4, DVec2, DVec3};

use crate::{Convention, Error, Viewport, matrix};

/// A view volume in view space, whose planes are known to give a usable matrix.
///
/// Left, right, bottom and top are measured on the near plane. Near and far are z coordinates:
/// `0 < n < f` is left-handed and looks down +z, and `f < n < 0` is right-handed and looks down -z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    planes: [f64; 6],
    orthographic: bool,
}

impl Frustum {
    /// A perspective frustum, which may be off-axis.
    pub fn new(left: f64, right: f64, bottom: f64, top: f64, near: f64, far: f64) -> Result<Self, Error> {
        Self::with_finite_planes([left, right, bottom, top, near, far], false)
    }

    /// A perspective frustum with `left = -right` and `bottom = -top`.
    pub fn symmetric(right: f64, top: f64, near: f64, far: f64) -> Result<Self, Error> {
        Self::new(-right, right, -top, top, near, far)
    }

    /// A box. It looks from `near` toward `far`, which may be on either side of the eye.
    pub fn orthographic(
        left: f64,
        right: f64,
        bottom: f64,
        top: f64,
        near: f64,
        far: f64,
    ) -> Result<Self, Error> {
        Self::with_finite_planes([left, right, bottom, top, near, far], true)
    }

    /// A symmetric frustum from its vertical field of view in degrees, and its width over its height.
    pub fn from_fov(degrees: f64, aspect: f64, near: f64, far: f64) -> Result<Self, Error> {
        if !(degrees > 0.0 && degrees < 180.0) {
            return Err(Error::FieldOfView);
        }
        positive(aspect, "aspect ratio")?;
        let top = near.abs() * libm::tan(degrees.to_radians() / 2.0);
        Self::symmetric(top * aspect, top, near, far)
    }

    /// The frustum of a pinhole camera, with its focal lengths and principal point in pixels.
    ///
    /// As in OpenCV, (0, 0) is the *centre* of the top-left pixel and y points down.
    pub fn from_intrinsics(
        focal: DVec2,
        principal: DVec2,
        viewport: Viewport,
        near: f64,
        far: f64,
    ) -> Result<Self, Error> {
        positive(focal.x, "focal length")?;
        positive(focal.y, "focal length")?;
        let pixel = near.abs() / focal;
        let before = (principal + 0.5) * pixel;
        let after = (viewport.size() - principal - 0.5) * pixel;
        Self::new(-before.x, after.x, -after.y, before.y, near, far)
    }

    /// The same frustum with no far plane. An orthographic one cannot do without.
    pub fn with_infinite_far(self) -> Result<Self, Error> {
        let [l, r, b, t, n, _] = self.planes;
        Self { planes: [l, r, b, t, n, f64::INFINITY.copysign(n)], ..self }.validated()
    }

    /// The same picture between other near and far planes.
    pub fn with_depth_range(self, near: f64, far: f64) -> Result<Self, Error> {
        let [l, r, b, t, n, _] = self.planes;
        let k = if self.orthographic { 1.0 } else { (near / n).abs() };
        Self::with_finite_planes([l * k, r * k, b * k, t * k, near, far], self.orthographic)
    }

    /// The picture magnified `factor` times about its centre.
    pub fn zoomed(self, factor: f64) -> Result<Self, Error> {
        positive(factor, "zoom")?;
        if factor == 1.0 {
            return Ok(self);
        }
        let [l, r, b, t, n, f] = self.planes;
        let centre = DVec2::new(l + r, b + t) / 2.0;
        let half = DVec2::new(r - l, t - b) / (2.0 * factor);
        let (low, high) = (centre - half, centre + half);
        Self { planes: [low.x, high.x, low.y, high.y, n, f], ..self }.validated()
    }

    /// Left, right, bottom, top, near and far.
    pub fn planes(&self) -> [f64; 6] {
        self.planes
    }

    /// Whether this is a box rather than a pyramid.
    pub fn is_orthographic(&self) -> bool {
        self.orthographic
    }

    /// Whether it looks down -z.
    pub fn is_right_handed(&self) -> bool {
        self.planes[5] < self.planes[4]
    }

    /// The view-space point at `ndc`: the inverse of the projection.
    pub fn view_from_ndc(&self, ndc: DVec3) -> DVec3 {
        let [.., n, f] = self.planes;
        let depth = (ndc.z + 1.0) / 2.0;
        // In perspective it is 1/z that varies linearly with depth.
        let z = if self.orthographic { f + (n - f) * depth } else { 1.0 / (depth / n + (1.0 - depth) / f) };
        self.point_at(ndc.truncate(), z)
    }

    /// The view-space point at `z` on the ray through `ndc`.
    pub(crate) fn point_at(&self, ndc: DVec2, z: f64) -> DVec3 {
        let [l, r, b, t, n, _] = self.planes;
        let on_near = (DVec2::new(l + r, b + t) + DVec2::new(r - l, t - b) * ndc) / 2.0;
        if self.orthographic { on_near.extend(z) } else { (on_near * (z / n)).extend(z) }
    }

    /// The same picture, looking down -z.
    pub(crate) fn right_handed(self) -> Self {
        let [l, r, b, t, n, f] = self.planes;
        if self.is_right_handed() { self } else { Self { planes: [l, r, b, t, -n, -f], ..self } }
    }

    fn with_finite_planes(planes: [f64; 6], orthographic: bool) -> Result<Self, Error> {
        // Near and far come first: the other planes are often derived from them.
        let names = ["left plane", "right plane", "bottom plane", "top plane", "near plane", "far plane"];
        match (0..6).rev().find(|&k| !planes[k].is_finite()) {
            Some(k) => Err(Error::NotFinite(names[k])),
            None => Self { planes, orthographic }.validated(),
        }
    }

    /// The matrix as it is derived, which takes the frustum's corners to the NDC cube's.
    ///
    /// In perspective `w = z`, which is negative in a right-handed frustum. A clipper needs
    /// [`clip_from_view`](Self::clip_from_view).
    pub fn matrix(&self) -> DMat4 {
        matrix::derived(self.planes, self.orthographic)
    }

    /// The matrix for a clip space, with `w > 0` for every visible point.
    pub fn clip_from_view(&self, convention: Convention) -> DMat4 {
        // Negating a matrix leaves its NDC as they are.
        let negate = self.is_right_handed() && !self.orthographic;
        convention.convert(if negate { -self.matrix() } else { self.matrix() })
    }

    fn validated(self) -> Result<Self, Error> {
        let [l, r, b, t, n, f] = self.planes;
        let same_side = (n > 0.0 && f > 0.0) || (n < 0.0 && f < 0.0);
        if n == f {
            Err(Error::EqualPlanes("near and far"))
        } else if !self.orthographic && !same_side {
            Err(Error::PlanesAroundEye)
        } else if !self.orthographic && f.abs() < n.abs() {
            Err(Error::FarBeforeNear)
        } else if l == r {
            Err(Error::EqualPlanes("left and right"))
        } else if b == t {
            Err(Error::EqualPlanes("bottom and top"))
        } else if !self.clip_from_view(Convention::Nearplane).is_finite() {
            Err(Error::NotFinite("projection matrix"))
        } else {
            Ok(self)
        }
    }
}

pub(crate) fn positive(value: f64, name: &'static str) -> Result<(), Error> {
    match value {
        _ if !value.is_finite() => Err(Error::NotFinite(name)),
        ..=0.0 => Err(Error::NotPositive(name)),
        _ => Ok(()),
    }
}
