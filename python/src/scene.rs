//! A scene that never changes. Each change gives a new one that shares its memory, so threads need no lock.

use std::path::PathBuf;
use std::sync::Arc;

use nearplane_model::{Asset, LoadOptions};
use nearplane_render::glam::DMat4;
use nearplane_render::{Error, Settings};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::frame::{Drawn, Shot};
use crate::mesh::{Geometry, Rows};
use crate::settings::{Camera, Look};
use crate::{color, threads};

#[pyclass(frozen)]
pub(crate) struct Scene(Arc<nearplane_render::Scene>);

/// `Loading` in `_source.py`.
#[derive(FromPyObject)]
struct Loading {
    scene: Option<String>,
    variant: Option<String>,
    root: Option<PathBuf>,
    texture: Option<PathBuf>,
    crease_angle: f64,
    strict: bool,
}

/// In rows, for column vectors.
type Matrix = [[f64; 4]; 4];

fn matrix(rows: &Matrix) -> DMat4 {
    DMat4::from_cols_array_2d(rows).transpose()
}

#[pymethods]
impl Scene {
    /// The model at `path`: on the disk, or in `data`, or among `files`. Also the files that it sought.
    #[staticmethod]
    fn load(
        py: Python,
        path: PathBuf,
        data: Option<PyBackedBytes>,
        files: Option<Vec<(PathBuf, PyBackedBytes)>>,
        loading: Loading,
    ) -> PyResult<(Self, Vec<PathBuf>)> {
        let mut options = LoadOptions::default();
        (options.scene, options.variant, options.root) = (loading.scene, loading.variant, loading.root);
        (options.texture, options.crease_angle, options.strict) =
            (loading.texture, loading.crease_angle, loading.strict);
        threads::run(py, || {
            let asset = match (&files, &data) {
                (Some(files), _) => Asset::from_files(
                    &path,
                    files.iter().map(|(path, bytes)| (path.clone(), bytes.to_vec())),
                    &options,
                ),
                (None, Some(data)) => Asset::from_bytes(&path, data.to_vec(), &options),
                (None, None) => Asset::load_with(&path, &options),
            }?;
            let sought = asset.files.clone();
            Ok((Self(nearplane_render::Scene::from_asset(asset)?.into()), sought))
        })
    }

    #[staticmethod]
    fn of(py: Python, geometry: Geometry) -> PyResult<Self> {
        threads::run(py, || nearplane_render::Scene::new(geometry.into_model()?)).map(Arc::new).map(Self)
    }

    #[staticmethod]
    fn merge(py: Python, scenes: Vec<(Py<Self>, Matrix)>) -> PyResult<Self> {
        let posed = scenes.iter().map(|(scene, pose)| ((*scene.get().0).clone(), matrix(pose)));
        threads::run(py, || nearplane_render::Scene::merge(posed)).map(Arc::new).map(Self)
    }

    fn with_poses(&self, py: Python, first: usize, poses: Vec<Matrix>) -> PyResult<Self> {
        self.changed(py, |scene| {
            (first..).zip(&poses).try_for_each(|(model, pose)| scene.set_pose(model, matrix(pose)))
        })
    }

    fn with_vertices(&self, py: Python, model: usize, positions: Rows<f32, 3>) -> PyResult<Self> {
        self.changed(py, |scene| scene.set_vertices(model, 0, &positions.values))
    }

    /// Also the warnings of the clips.
    fn at_time(&self, py: Python, clip: Option<&str>, seconds: f64) -> PyResult<(Self, Vec<String>)> {
        let posed = self.changed(py, |scene| scene.set_time(clip, seconds))?;
        Ok((posed, self.0.clips(clip).into_iter().flatten().flat_map(|clip| clip.warnings.clone()).collect()))
    }

    fn showing(&self, py: Python, only: Vec<String>, hide: Vec<String>, fit: f64) -> PyResult<Self> {
        self.changed(py, |scene| {
            let find = |patterns: &[String]| {
                let found = patterns.iter().map(|pattern| scene.find_objects(pattern));
                Ok::<std::collections::BTreeSet<u32>, Error>(
                    found.collect::<Result<Vec<_>, _>>()?.concat().into_iter().collect(),
                )
            };
            let (shown, hidden) = (find(&only)?, find(&hide)?);
            scene.show_only(|id| (only.is_empty() || shown.contains(&id)) && !hidden.contains(&id))?;
            scene.set_fit(fit)
        })
    }

    fn bounds(&self, py: Python) -> PyResult<[[f64; 3]; 2]> {
        threads::run(py, || Ok(self.0.bounds().map(Into::into)))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn lamp_faults(&self) -> Vec<&str> {
        self.0.lamp_faults()
    }

    /// The start and the end of each model's first clip, or of the named one.
    fn clips(&self, name: Option<&str>) -> PyResult<Vec<(f64, f64)>> {
        let clips = self.0.clips(name).map_err(crate::errors::raised)?;
        Ok(clips.into_iter().map(|clip| (clip.start, clip.end)).collect())
    }

    /// `traced` finds what is at each pixel in the same pass.
    fn render(&self, py: Python, cameras: Vec<Camera>, look: Look, traced: bool) -> PyResult<Vec<Shot>> {
        let (scene, shared) = (&self.0, look.settings()?);
        let views = cameras
            .iter()
            .map(|camera| Ok((camera, camera.settings(&shared)?)))
            .collect::<PyResult<Vec<_>>>()?;
        let draw = |(camera, settings): &(&Camera, Settings)| {
            let mut drawn = Drawn::new(scene, camera.settle(scene, settings)?, traced)?;
            if let Some(backdrop) = &look.backdrop {
                color::compose(drawn.frame.pixels_mut(), &backdrop.values);
            }
            Ok(drawn)
        };
        let drawn = match &views[..] {
            [view] => vec![threads::run(py, || draw(view))?],
            views => threads::run_each(py, views, draw)?,
        };
        drawn.into_iter().map(|drawn| Shot::new(py, scene.clone(), drawn)).collect()
    }
}

impl Scene {
    fn changed(
        &self,
        py: Python,
        change: impl FnOnce(&mut nearplane_render::Scene) -> Result<(), Error> + Send,
    ) -> PyResult<Self> {
        let mut scene = (*self.0).clone();
        threads::run(py, || change(&mut scene))?;
        Ok(Self(scene.into()))
    }
}
