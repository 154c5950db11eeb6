//! Models, prepared once for any number of frames and poses.
//!
//! A [`Scene`] is a list of figures, each a body with a pose. A body is one asset: its parts, which are
//! meshes as the rasterizer wants them, and the instances that place them.

mod batch;
mod body;
mod boxes;
mod cut;
mod figure;
mod fit;
mod lamps;
mod motion;
mod normals;
mod outline;
mod part;
mod runs;
mod select;
mod solid;
mod space;
mod stage;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use nearplane_model::{Asset, Model};

use body::Body;
pub(crate) use boxes::Aabb;
use cut::Cut;
pub(crate) use cut::Role;
pub(crate) use figure::{Figure, Placed};
pub(crate) use lamps::PlacedLamp;
pub(crate) use part::Part;
pub(crate) use space::Space;
pub(crate) use stage::{GROUND_REACH, Stage};

use crate::Error;
use crate::glam::{DAffine3, DMat4, DVec3, DVec4};

/// One or more models, prepared once for any number of frames and poses.
///
/// A clone shares their meshes and textures, and goes its own way from there.
#[derive(Clone)]
pub struct Scene {
    pub(crate) figures: Vec<Figure>,
    pub(crate) up: DVec3,
    warnings: Arc<[String]>,
    /// The share of its vertices that views are fitted to.
    fit: f64,
    /// The outline of the motion that they hold.
    motion: Option<Arc<[Aabb]>>,
    stage: OnceLock<Stage>,
    /// Only in the copy that one frame is drawn from.
    cut: Option<Arc<Cut>>,
}

impl Scene {
    /// Loads and prepares a model's file, at rest. [`Asset::load_with`] has options.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_asset(Asset::load(path)?)
    }

    /// Prepares a model.
    pub fn new(model: Model) -> Result<Self, Error> {
        Self::from_asset(model.into())
    }

    /// Prepares an asset, at rest. Each mesh is stored once, however many instances it has.
    pub fn from_asset(mut asset: Asset) -> Result<Self, Error> {
        let (up, warnings) = (asset.up, std::mem::take(&mut asset.warnings).into());
        let body = Arc::new(Body::new(asset)?);
        let figure =
            Figure { world_from_body: DAffine3::from_translation(body.origin), body, first_object: 0 };
        Ok(Self::of(vec![figure], up, warnings))
    }

    fn of(figures: Vec<Figure>, up: DVec3, warnings: Arc<[String]>) -> Self {
        Self { figures, up, warnings, fit: 1.0, motion: None, stage: OnceLock::new(), cut: None }
    }

    /// One scene of several, each moved by a pose. Their models are numbered in order, and their
    /// objects' ids follow on. The first gives the up axis. Clones of one scene share its memory.
    ///
    /// ```
    /// use nearplane_render::glam::{DMat4, DVec3};
    /// use nearplane_render::model::{Mesh, Model, Topology};
    /// use nearplane_render::Scene;
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// let one = Scene::new(Model::from_meshes(vec![Mesh::new(Topology::Triangles, corners, vec![0, 1, 2])])?)?;
    /// let mut two = Scene::merge([(one.clone(), DMat4::IDENTITY), (one, DMat4::IDENTITY)])?;
    /// two.set_pose(1, DMat4::from_translation(DVec3::X * 5.0))?;
    /// assert_eq!(two.bounds()[1], DVec3::new(6.0, 1.0, 0.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(scenes: impl IntoIterator<Item = (Self, DMat4)>) -> Result<Self, Error> {
        let (mut figures, mut warnings, mut up, mut objects) = (Vec::new(), Vec::new(), None, 0u32);
        for (scene, pose) in scenes {
            let pose = affine(pose)?;
            up.get_or_insert(scene.up);
            warnings.extend(scene.warnings.iter().cloned());
            for Figure { body, world_from_body, .. } in scene.figures {
                let first_object = objects;
                objects = objects.saturating_add(body.tree.objects().len() as u32);
                figures.push(Figure { body, world_from_body: pose * world_from_body, first_object });
            }
        }
        Ok(Self::of(figures, up.ok_or(Error::Empty)?, warnings.into()))
    }

    /// Places the model with this index, from its file's coordinates. No vertex is touched.
    ///
    /// # Errors
    ///
    /// If there is no such model, or the pose is singular, not finite or has perspective.
    pub fn set_pose(&mut self, model: usize, pose: DMat4) -> Result<(), Error> {
        let pose = affine(pose)?;
        self.figure_mut(model)?.set_pose(pose);
        Ok(())
    }

    /// Gives one mesh of the model with this index new positions, for the same faces. They are in the
    /// order that [`Model::from_meshes`] was given them, or else that of the mesh's own.
    ///
    /// Normals follow, smooth and sharp where they first were. Nothing is clustered again, so a shape
    /// that is wholly unlike the first draws more slowly.
    ///
    /// # Errors
    ///
    /// If there is no such mesh, or the positions are too few, too many or not finite.
    pub fn set_vertices(&mut self, model: usize, mesh: usize, positions: &[[f32; 3]]) -> Result<(), Error> {
        Arc::make_mut(&mut self.figure_mut(model)?.body).set_vertices(mesh, positions)
    }

    /// What was missing or had to be guessed when the models were loaded.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The instances whose boxes reach the positive side of each of the world's `planes`.
    pub(crate) fn within(&self, planes: &[DVec4]) -> Vec<Placed<'_>> {
        let mut found = Vec::new();
        // A little beyond the section, so that rounding loses nothing that lies in it.
        let kept = self.cut_plane().map(|plane| plane + DVec4::W * 1e-5 * self.stage().radius);
        let planes = Vec::from_iter(planes.iter().copied().chain(kept));
        for (number, figure) in self.figures.iter().chain(self.caps()).enumerate() {
            figure.visit(&planes, |index| found.push(Placed { figure, index, number }));
        }
        found
    }

    pub(crate) fn placed(&self, [number, index]: [u32; 2]) -> Placed<'_> {
        let (number, index) = (number as usize, index as usize);
        let figure = self.figures.get(number).unwrap_or_else(|| &self.caps()[number - self.figures.len()]);
        Placed { figure, index, number }
    }

    /// With only what is on the positive side of a plane, which has a unit normal.
    pub(crate) fn cut(&self, plane: DVec4) -> Result<Self, Error> {
        // Worked out before the copy is made, it is kept for the next frame.
        self.stage();
        Ok(Self { cut: Some(Cut::new(&self.figures, plane)?.into()), ..self.clone() })
    }

    pub(crate) fn cut_plane(&self) -> Option<DVec4> {
        self.cut.as_ref().map(|cut| cut.plane)
    }

    pub(crate) fn role(&self, placed: &Placed) -> Option<Role> {
        self.cut.as_ref().map(|cut| cut.role(placed))
    }

    fn caps(&self) -> &[Figure] {
        self.cut.as_ref().map_or(&[], |cut| &cut.figures)
    }

    /// The figures, to be changed.
    fn figures_mut(&mut self) -> &mut [Figure] {
        self.stage.take();
        &mut self.figures
    }

    fn figure_mut(&mut self, model: usize) -> Result<&mut Figure, Error> {
        let count = self.figures.len();
        let missing = || Error::Argument(format!("there is no model {model}, as the scene has {count}"));
        self.figures_mut().get_mut(model).ok_or_else(missing)
    }
}

fn affine(pose: DMat4) -> Result<DAffine3, Error> {
    let [x, y, z] = [0, 1, 2].map(|k| pose.col(k).truncate().normalize_or_zero());
    let fault = match () {
        () if !pose.is_finite() => "is not finite",
        () if !pose.row(3).abs_diff_eq(DVec4::W, 1e-6) => "must have 0, 0, 0, 1 as its last row",
        () if x.cross(y).dot(z).abs() < 1e-12 => "is singular",
        () => return Ok(DAffine3::from_mat4(pose)),
    };
    Err(Error::Argument(format!("the pose {fault}")))
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene")
            .field("models", &self.figures.len())
            .field("bounds", &self.bounds())
            .finish_non_exhaustive()
    }
}
