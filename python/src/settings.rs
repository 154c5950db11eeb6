//! From a camera and a look, as Python holds them, to settings.

use std::path::PathBuf;

use nearplane_render::glam::DVec3;
use nearplane_render::projection::{self, Frustum};
use nearplane_render::{Cull, Error, Lens, Lights, Samples, Scene, Settings, Shading, Side};
use pyo3::prelude::*;

use crate::errors::{invalid, raised};
use crate::mesh::Rows;
use crate::threads;

#[pyclass(frozen)]
pub(crate) struct Environment(nearplane_render::Environment);

#[pymethods]
impl Environment {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        threads::run(py, || nearplane_render::Environment::open(path)).map(Self)
    }

    #[staticmethod]
    fn of(py: Python, texels: Rows<f32, 3>) -> PyResult<Self> {
        let Rows { values, size: [width, height] } = texels;
        threads::run(py, || nearplane_render::Environment::new(width, height, values)).map(Self)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }
}

/// `Checked` in `_look.py`.
#[derive(FromPyObject)]
pub(crate) struct Look {
    shading: String,
    samples: u32,
    cull: Option<String>,
    background: String,
    pub(crate) backdrop: Option<Rows<u8, 4>>,
    color: Option<String>,
    exposure: f64,
    shadows: bool,
    ao: bool,
    flat: bool,
    edges: bool,
    wireframe: bool,
    grid: bool,
    axes: bool,
    line_width: f64,
    point_size: f64,
    lights: Option<String>,
    environment: Option<Py<Environment>>,
    environment_rotation: f64,
    skybox: bool,
    up: Option<[f64; 3]>,
    section: Option<String>,
}

/// `Camera` in `_camera.py`.
#[derive(FromPyObject)]
pub(crate) struct Camera {
    size: [u32; 2],
    view: String,
    eye: Option<[f64; 3]>,
    target: Option<[f64; 3]>,
    up: Option<[f64; 3]>,
    picture_up: Option<[f64; 3]>,
    azimuth: f64,
    elevation: f64,
    zoom: f64,
    fov: f64,
    intrinsics: Option<[f64; 4]>,
    frustum: Option<[f64; 4]>,
    ortho: bool,
    near: Option<f64>,
    far: Option<f64>,
    name: Option<String>,
}

fn one_of<T: Copy>(keyword: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let names = || choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
    let found = choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1);
    found.ok_or_else(|| invalid(format!("{keyword} is {given:?}; give one of {}", names())))
}

fn color(keyword: &str, text: &str) -> PyResult<[u8; 4]> {
    let color = csscolorparser::parse(text).map(|color| color.to_rgba8());
    color.map_err(|_| {
        invalid(format!("{keyword} is {text:?}; give a CSS colour, such as 'white' or '#336699'"))
    })
}

impl Look {
    pub(crate) fn settings(&self) -> PyResult<Settings> {
        let shadings = [
            ("studio", Shading::Studio),
            ("headlight", Shading::Headlight),
            ("unlit", Shading::Unlit),
            ("normals", Shading::Normals),
        ];
        let samples = [("1", Samples::One), ("4", Samples::Four), ("16", Samples::Sixteen)];
        let culls = [("none", Cull::None), ("back", Cull::Back), ("front", Cull::Front)];
        let lights = [("studio", Lights::Studio), ("file", Lights::File), ("none", Lights::None)];

        let mut settings = Settings::default();
        settings.shading = one_of("shading", &self.shading, &shadings)?;
        settings.samples = one_of("samples", &self.samples.to_string(), &samples)?;
        settings.cull = self.cull.as_ref().map(|name| one_of("cull", name, &culls)).transpose()?;
        settings.lights = self.lights.as_ref().map(|name| one_of("lights", name, &lights)).transpose()?;
        settings.background = color("background", &self.background)?;
        settings.color = match self.color.as_ref().map(|text| color("color", text)).transpose()? {
            None => None,
            Some([r, g, b, 255]) => Some([r, g, b]),
            Some(_) => return Err(invalid("color must be opaque")),
        };
        (settings.shadows, settings.ambient_occlusion, settings.flat) = (self.shadows, self.ao, self.flat);
        (settings.edges, settings.wireframe) = (self.edges, self.wireframe);
        (settings.grid, settings.axes, settings.exposure) = (self.grid, self.axes, self.exposure as f32);
        (settings.line_width, settings.point_size) = (self.line_width as f32, self.point_size as f32);
        settings.environment = self.environment.as_ref().map(|environment| environment.get().0.clone());
        (settings.environment_rotation, settings.skybox) = (self.environment_rotation, self.skybox);
        settings.view.up = self.up.map(DVec3::from);
        settings.section = self.section.as_deref().map(str::parse).transpose().map_err(raised)?;
        Ok(settings)
    }
}

impl Camera {
    /// The look's settings with this view. [`Self::settle`] finishes them.
    pub(crate) fn settings(&self, look: &Settings) -> PyResult<Settings> {
        let sides = [
            ("default", Side::ThreeQuarter),
            ("front", Side::Front),
            ("back", Side::Back),
            ("left", Side::Left),
            ("right", Side::Right),
            ("top", Side::Top),
            ("bottom", Side::Bottom),
            ("iso", Side::Iso),
        ];
        let mut settings = look.clone();
        (settings.size, settings.file_camera) = (self.size, self.name.clone());
        let view = &mut settings.view;
        view.side = one_of("view", &self.view, &sides)?;
        (view.eye, view.target) = (self.eye.map(DVec3::from), self.target.map(DVec3::from));
        view.up = self.up.map(DVec3::from).or(view.up);
        (view.azimuth, view.elevation, view.zoom) = (self.azimuth, self.elevation, self.zoom);
        view.lens = self.intrinsics.map_or(Lens::Fov(self.fov), Lens::Intrinsics);
        (view.orthographic, view.near, view.far) = (self.ortho, self.near, self.far);
        Ok(settings)
    }

    /// Makes the camera exact, and gives it. One with an up of its own may be rolled against the model's.
    pub(crate) fn settle(
        &self,
        scene: &Scene,
        settings: &Settings,
    ) -> Result<(Settings, projection::Camera), Error> {
        let camera =
            match (self.eye.zip(self.target), self.picture_up, self.frustum.zip(self.near.zip(self.far))) {
                (Some((eye, target)), Some(up), Some(([l, r, b, t], (near, far)))) => {
                    let frustum = match far {
                        _ if self.ortho => Frustum::orthographic(l, r, b, t, -near, -far)?,
                        f64::INFINITY => Frustum::new(l, r, b, t, -near, -2.0 * near)?.with_infinite_far()?,
                        _ => Frustum::new(l, r, b, t, -near, -far)?,
                    };
                    projection::Camera::look_at(eye.into(), target.into(), up.into(), frustum)?
                }
                (Some((eye, ahead)), Some(up), None) => {
                    // The planes are fitted about the target, so that is put as far away as the model.
                    let ([low, high], eye, mut posed) = (scene.bounds(), DVec3::from(eye), settings.clone());
                    let distance =
                        eye.distance(low).max(eye.distance(high)).max(1e-6 * eye.length()).max(1e-30);
                    posed.view.target = Some(eye + (DVec3::from(ahead) - eye).normalize_or_zero() * distance);
                    posed.view.up = Some(up.into());
                    scene.camera(&posed)?
                }
                _ => scene.camera(settings)?,
            };
        Ok((settings.with_camera(camera), camera))
    }
}
