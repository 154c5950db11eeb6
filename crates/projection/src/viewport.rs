//! The perspective divide, and the map between NDC and pixels.

use glam::{DMat4, DVec2, DVec3, DVec4};

use crate::Error;

/// The perspective divide. `None` where `w` is zero or the result is not finite.
pub fn ndc_from_clip(clip: DVec4) -> Option<DVec3> {
    Some(clip.truncate() / clip.w).filter(|ndc| ndc.is_finite())
}

/// A picture's size in pixels.
///
/// Row 0 is on top, a pixel's centre is at +0.5, and depth is 1 on the near plane and 0 on the far one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Viewport {
    width: u32,
    height: u32,
}

impl Viewport {
    /// A viewport of at least one pixel.
    pub const fn new(width: u32, height: u32) -> Result<Self, Error> {
        if width == 0 || height == 0 {
            return Err(Error::NotPositive("width and height"));
        }
        Ok(Self { width, height })
    }

    /// Pixels in a row.
    pub fn width(self) -> u32 {
        self.width
    }

    /// Pixels in a column.
    pub fn height(self) -> u32 {
        self.height
    }

    /// Width over height.
    pub fn aspect(self) -> f64 {
        self.size().x / self.size().y
    }

    /// The viewport transform in homogeneous form: dividing its result by `w` gives x, y and depth.
    ///
    /// Fold it into the projection in `f64`, and depth keeps its precision far away in `f32`.
    pub fn pixel_from_clip(self) -> DMat4 {
        let half = (self.size() / 2.0).extend(0.5);
        DMat4::from_translation(half) * DMat4::from_scale(half * DVec3::new(1.0, -1.0, 1.0))
    }

    /// x and y in pixels, and depth.
    pub fn pixel_from_ndc(self, ndc: DVec3) -> DVec3 {
        self.pixel_from_clip().transform_point3(ndc)
    }

    /// The inverse of [`pixel_from_ndc`](Self::pixel_from_ndc).
    pub fn ndc_from_pixel(self, pixel: DVec3) -> DVec3 {
        (2.0 * pixel / self.size().extend(1.0) - 1.0) * DVec3::new(1.0, -1.0, 1.0)
    }

    pub(crate) fn size(self) -> DVec2 {
        DVec2::new(self.width.into(), self.height.into())
    }
}
