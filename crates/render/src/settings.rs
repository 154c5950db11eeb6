//! Everything about a picture but the model.

use nearplane_projection::Camera;
use nearplane_raster::{Cull, Pass, Samples, SimdLevel, Viewport};

use crate::{Environment, Error, Section, View};

/// How surfaces are coloured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shading {
    /// glTF's metallic-roughness model under the settings' lights, tone mapped.
    #[default]
    Studio,
    /// `base * (0.2 + 0.8 d) + 0.15 d^32`, where `d` is how squarely the surface faces the camera.
    Headlight,
    /// The base colour.
    Unlit,
    /// The normal in the file's own axes, as the sRGB colour `(n + 1) / 2`.
    Normals,
}

/// What lights [`Shading::Studio`], beside an environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lights {
    /// A key light that goes with the camera, and a room unless there is an environment.
    Studio,
    /// The files' own lamps.
    File,
    /// Nothing.
    None,
}

/// Everything about a picture but the model. Start from [`new`](Self::new) and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// Where the camera is.
    pub view: View,
    /// One of the file's own cameras, by name or index, where the pose has it. It stands for the
    /// view's [`camera`](View::camera), unless there is one.
    pub file_camera: Option<String>,
    /// A plane that cuts the scene open. Views are still fitted to all of it.
    pub section: Option<Section>,
    /// How surfaces are coloured.
    pub shading: Shading,
    /// Samples in each pixel.
    pub samples: Samples,
    /// Which faces are left out. `None` leaves it to each material.
    pub cull: Option<Cull>,
    /// sRGB with straight alpha.
    pub background: [u8; 4],
    /// An sRGB colour that stands in for the model's base colours.
    pub color: Option<[u8; 3]>,
    /// Stops by which [`Shading::Studio`] is brightened.
    pub exposure: f32,
    /// `None` is the studio, or no lights if there is an environment.
    pub lights: Option<Lights>,
    /// The light from all around. It stays with the model, with its +Y along the up axis.
    pub environment: Option<Environment>,
    /// Degrees to turn it about the up axis, counter-clockwise as seen from above.
    pub environment_rotation: f64,
    /// Whether it is shown in place of the background.
    pub skybox: bool,
    /// Whether each triangle is shaded by its own normal.
    pub flat: bool,
    /// Whether [`Shading::Studio`] casts soft shadows, on the model and on a ground below it.
    pub shadows: bool,
    /// Whether [`Shading::Studio`] darkens creases and corners.
    pub ambient_occlusion: bool,
    /// Whether the edges of the file's polygons are drawn on its surfaces.
    pub edges: bool,
    /// Whether those edges are drawn in place of the surfaces.
    pub wireframe: bool,
    /// Whether a grid lies under the model.
    pub grid: bool,
    /// Whether the axes' directions are shown in a corner.
    pub axes: bool,
    /// The width of lines and edges, in pixels.
    pub line_width: f32,
    /// The side of points, in pixels.
    pub point_size: f32,
    /// The instruction set. It changes no pixel.
    pub simd: SimdLevel,
}

impl Settings {
    /// The longest side of a picture.
    pub const MAX_SIDE: u32 = Pass::MAX_SIDE;

    /// The default picture at a size: the whole model in a three-quarter view, in the studio.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            size: [width, height],
            view: View::default(),
            file_camera: None,
            section: None,
            shading: Shading::Studio,
            samples: Samples::Four,
            cull: None,
            background: [0x4a, 0x4f, 0x58, 0xff],
            color: None,
            exposure: 0.0,
            lights: None,
            environment: None,
            environment_rotation: 0.0,
            skybox: false,
            flat: false,
            shadows: false,
            ambient_occlusion: false,
            edges: false,
            wireframe: false,
            grid: false,
            axes: false,
            line_width: 1.25,
            point_size: 3.0,
            simd: SimdLevel::best(),
        }
    }

    /// These settings seen through exactly `camera`, as one from [`Scene::turntable`](crate::Scene::turntable).
    pub fn with_camera(&self, camera: Camera) -> Self {
        Self { view: View { camera: Some(camera), up: self.view.up, ..View::default() }, ..self.clone() }
    }

    pub(crate) fn viewport(&self) -> Result<Viewport, Error> {
        let [width, height] = self.size;
        let viewport = Viewport::new(width, height).ok().filter(|_| width.max(height) <= Pass::MAX_SIDE);
        Ok(viewport.ok_or(nearplane_raster::Error::Size(width, height))?)
    }

    pub(crate) fn lights(&self) -> Lights {
        self.lights.unwrap_or(if self.environment.is_some() { Lights::None } else { Lights::Studio })
    }

    /// Whether surfaces are drawn, and lit.
    pub(crate) fn is_lit(&self) -> bool {
        self.shading == Shading::Studio && !self.wireframe
    }

    pub(crate) fn casts_shadows(&self) -> bool {
        self.is_lit() && self.shadows
    }

    pub(crate) fn shows_sky(&self) -> bool {
        self.skybox && self.environment.is_some()
    }

    pub(crate) fn pass(&self, viewport: Viewport) -> Pass {
        let mut pass = Pass::new(viewport);
        (pass.samples, pass.background, pass.simd) = (self.samples, self.background, self.simd);
        // Highlights show an overshooting normal as sparkle. The plain looks follow OpenGL.
        pass.centroid = self.shading == Shading::Studio;
        pass
    }

    /// A linear grey that stands out from the background.
    pub(crate) fn contrast(&self) -> f32 {
        let [r, g, b, a] = self.background.map(u32::from);
        match (a, 2 * r + 7 * g + b) {
            (..128, _) => 0.2,
            (_, ..1400) => 0.75,
            _ => 0.02,
        }
    }
}

impl Default for Settings {
    /// 1280x720.
    fn default() -> Self {
        Self::new(1280, 720)
    }
}
