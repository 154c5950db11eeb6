//! A camera as people describe one, with all that they leave out fitted to the model.

use nearplane_projection::Camera;

use crate::glam::DVec3;

/// A named direction to look from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// From the front right and a little above.
    #[default]
    ThreeQuarter,
    /// From +Z when Y is up, and from -Y when Z is.
    Front,
    /// From behind.
    Back,
    /// From -X.
    Left,
    /// From +X.
    Right,
    /// From above, with the front at the bottom of the picture.
    Top,
    /// From below, with the front at the top of the picture.
    Bottom,
    /// Along a cube's diagonal, from the front right and above.
    Iso,
}

impl Side {
    /// Azimuth and elevation in degrees.
    pub(crate) fn angles(self) -> (f64, f64) {
        match self {
            Self::ThreeQuarter => (35.0, 20.0),
            Self::Front => (0.0, 0.0),
            Self::Back => (180.0, 0.0),
            Self::Left => (-90.0, 0.0),
            Self::Right => (90.0, 0.0),
            Self::Top => (0.0, 90.0),
            Self::Bottom => (0.0, -90.0),
            Self::Iso => (45.0, 35.264_389_682_754_654),
        }
    }
}

/// The shape of the frustum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// The vertical field of view in degrees. An orthographic view shows what this would at the target.
    Fov(f64),
    /// Left, right, bottom, top, near and far; the last two are positive distances.
    Planes([f64; 6]),
    /// `fx`, `fy`, `cx` and `cy` in pixels, as OpenCV has them. It is always in perspective.
    Intrinsics([f64; 4]),
}

/// Where the camera is, in the file's own coordinates. The default shows the whole model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where to look from, when there is no `eye`.
    pub side: Side,
    /// By default, just far enough away to show the whole model.
    pub eye: Option<DVec3>,
    /// By default, the middle of the model.
    pub target: Option<DVec3>,
    /// The model's up axis. By default, its format's.
    pub up: Option<DVec3>,
    /// Degrees to carry the eye about the up axis, counter-clockwise as seen from above.
    pub azimuth: f64,
    /// Degrees to raise the eye.
    pub elevation: f64,
    /// How many times the picture is magnified, with the eye staying where it is.
    pub zoom: f64,
    /// The shape of the frustum.
    pub lens: Lens,
    /// Whether rays are parallel.
    pub orthographic: bool,
    /// The distance to the near plane. By default it cuts nothing off.
    pub near: Option<f64>,
    /// The distance to the far plane, which may be infinite. By default it cuts nothing off.
    pub far: Option<f64>,
    /// An exact camera, in place of `side`, `eye`, `target`, `lens` and `orthographic`.
    pub camera: Option<Camera>,
}

impl Default for View {
    fn default() -> Self {
        Self {
            side: Side::ThreeQuarter,
            eye: None,
            target: None,
            up: None,
            azimuth: 0.0,
            elevation: 0.0,
            zoom: 1.0,
            lens: Lens::Fov(30.0),
            orthographic: false,
            near: None,
            far: None,
            camera: None,
        }
    }
}
