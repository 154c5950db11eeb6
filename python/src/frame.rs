//! What a render gives. Each array owns the memory that Rust filled, so none is copied.

use std::path::PathBuf;
use std::sync::Arc;

use nearplane_render::projection::Camera;
use nearplane_render::{Error, Frame, Scene, Settings, Tolerance};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::errors::invalid;
use crate::mesh::Rows;
use crate::threads;

/// A frame as a worker leaves it.
pub(crate) struct Drawn {
    pub(crate) frame: Frame,
    trace: Option<nearplane_render::Trace>,
    settings: Settings,
    camera: Camera,
}

impl Drawn {
    pub(crate) fn new(
        scene: &Scene,
        (settings, camera): (Settings, Camera),
        traced: bool,
    ) -> Result<Self, Error> {
        let mut frame = Frame::default();
        let trace = if traced {
            Some(scene.render_traced(&settings, &mut frame)?.0)
        } else {
            scene.render_into(&settings, &mut frame).map(|_| None)?
        };
        Ok(Self { frame, trace, settings, camera })
    }
}

/// A frame's pixels, and what it takes to find its data later.
#[pyclass(frozen)]
pub(crate) struct Shot {
    #[pyo3(get)]
    pixels: Py<PyArray1<u8>>,
    #[pyo3(get)]
    blank_reason: Option<String>,
    trace: Option<Py<Trace>>,
    scene: Arc<Scene>,
    settings: Settings,
    camera: Camera,
}

impl Shot {
    pub(crate) fn new(
        py: Python,
        scene: Arc<Scene>,
        Drawn { frame, trace, settings, camera }: Drawn,
    ) -> PyResult<Self> {
        let blank_reason = frame.blank_reason().map(String::from);
        let pixels = PyArray1::from_vec(py, frame.into_pixels().into_flattened()).unbind();
        let trace = trace.map(|trace| Py::new(py, Trace(trace))).transpose()?;
        Ok(Self { pixels, blank_reason, trace, scene, settings, camera })
    }
}

#[pymethods]
impl Shot {
    /// From a pass of its own, if the frame's did not make it.
    fn trace(&self, py: Python) -> PyResult<Py<Trace>> {
        match &self.trace {
            Some(trace) => Ok(trace.clone_ref(py)),
            None => Py::new(py, Trace(threads::run(py, || self.scene.trace(&self.settings))?)),
        }
    }

    /// The eye, the target, the picture's up and the model's; the six planes; whether it is orthographic.
    fn camera(&self) -> ([[f64; 3]; 4], [f64; 6], bool) {
        let (camera, model_up) = (&self.camera, self.scene.up_axis(&self.settings.view));
        let pose = [camera.eye(), camera.target(), camera.up(), model_up].map(Into::into);
        (pose, camera.frustum().planes(), camera.frustum().is_orthographic())
    }
}

#[pyclass(frozen)]
pub(crate) struct Trace(nearplane_render::Trace);

type Array<'py, T> = PyResult<Bound<'py, PyArray1<T>>>;

#[pymethods]
impl Trace {
    fn depth<'py>(&self, py: Python<'py>) -> Array<'py, f32> {
        Ok(PyArray1::from_vec(py, threads::run(py, || self.0.depth())?))
    }

    fn normals<'py>(&self, py: Python<'py>) -> Array<'py, f32> {
        Ok(PyArray1::from_vec(py, threads::run(py, || self.0.normals())?.into_flattened()))
    }

    fn barycentrics<'py>(&self, py: Python<'py>) -> Array<'py, f32> {
        Ok(PyArray1::from_vec(py, threads::run(py, || self.0.barycentrics())?.into_flattened()))
    }

    fn object_ids<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        Ok(PyArray1::from_vec(py, threads::run(py, || self.0.object_ids())?))
    }

    fn face_ids<'py>(&self, py: Python<'py>) -> Array<'py, i32> {
        Ok(PyArray1::from_vec(py, threads::run(py, || self.0.face_ids())?))
    }
}

/// Pixels on their way to a PNG.
#[pyclass(frozen)]
pub(crate) struct Picture(Frame);

#[pymethods]
impl Picture {
    #[new]
    fn new(pixels: Rows<u8, 4>) -> PyResult<Self> {
        let Rows { values, size: [width, height] } = pixels;
        Frame::from_pixels(width, height, values)
            .map(Self)
            .ok_or_else(|| invalid("color must be rows x columns x 4"))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        threads::run(py, || self.0.save(path))
    }

    fn png(&self, py: Python) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        threads::run(py, || Ok(self.0.write_png(&mut bytes)))??;
        Ok(bytes)
    }

    /// How it fails to match the reference, if it does.
    fn mismatch(&self, py: Python, reference: PathBuf, levels: u8, pixels: u64) -> PyResult<Option<String>> {
        let mut tolerance = Tolerance::default();
        (tolerance.levels, tolerance.pixels) = (levels, pixels);
        threads::run(py, || {
            Ok(self.0.check_matches(reference, tolerance).err().map(|error| error.to_string()))
        })
    }
}
