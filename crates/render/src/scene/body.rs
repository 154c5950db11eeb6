//! One asset, prepared: its parts, and where their instances are now.

use std::sync::{Arc, OnceLock};

use nearplane_model::{Asset, Mesh, Pose, Tree};
use rayon::prelude::*;

use super::batch::{self, Piece};
use super::boxes::Hierarchy;
use super::part::Instance;
use super::runs::Runs;
use super::solid::{Solid, solids};
use super::{Aabb, Part, Space};
use crate::glam::{DAffine3, DVec3};
use crate::material::Materials;
use crate::{Error, once};

/// Its coordinates are the file's, less `origin`.
#[derive(Clone)]
pub(crate) struct Body {
    /// The name of its file.
    pub(super) name: String,
    pub(crate) tree: Arc<Tree>,
    pub(crate) materials: Arc<Materials>,
    pub(super) origin: DVec3,
    pub(super) parts: Vec<Arc<Part>>,
    pub(super) instances: Vec<Instance>,
    pub(super) hierarchy: Hierarchy,
    /// Around all of it at rest.
    pub(super) rest_bounds: Aabb,
    /// Its clip, and the time.
    moment: (Option<usize>, f64),
    /// The objects that the caller left out. Those past its end are shown.
    left_out: Vec<bool>,
    /// Those that keep their shape, and those that clips deform. A section asks for them.
    solids: [OnceLock<Arc<[Solid]>>; 2],
}

impl Body {
    pub(super) fn new(asset: Asset) -> Result<Self, Error> {
        let Asset { meshes, tree, materials, images, origin, files, .. } = asset;
        let (parts, materials) =
            rayon::join(|| parts(meshes, &tree, origin), || Materials::new(materials, images));
        let (parts, mut materials) = (parts?, materials?);
        materials.find_seams(parts.iter().map(|part| &part.mesh));
        if parts.iter().all(|part| part.bounds.transformed(&DAffine3::IDENTITY).is_empty()) {
            return Err(Error::Empty);
        }

        let mut starts = vec![None; parts.iter().map(|part| part.pieces.len()).sum()];
        parts.iter().enumerate().for_each(|(index, part)| starts[part.pieces[0].mesh] = Some(index));
        let instances = tree.instances().iter().enumerate().filter_map(|(source, instance)| {
            Some(Instance { part: (*starts.get(instance.mesh)?)?, source, body_from_part: None })
        });
        let mut body = Self {
            name: files
                .first()
                .and_then(|file| file.file_name())
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            instances: instances.collect(),
            tree: Arc::new(tree),
            materials: Arc::new(materials),
            origin,
            parts,
            hierarchy: Hierarchy::default(),
            rest_bounds: Aabb::EMPTY,
            moment: (None, 0.0),
            left_out: Vec::new(),
            solids: Default::default(),
        };
        body.hide_pieces()?;
        body.place(true)?;
        body.rest_bounds = Aabb::around((0..body.instances.len()).map(|index| body.bounds_of(index)));
        Ok(body.indexed())
    }

    /// Other geometry, with its materials and its objects. It cannot be posed.
    pub(super) fn with_only(&self, parts: Vec<Arc<Part>>, instances: Vec<Instance>) -> Self {
        let (name, left_out, hierarchy, solids) = Default::default();
        let (tree, materials) = (self.tree.clone(), self.materials.clone());
        Self { name, tree, materials, parts, instances, hierarchy, left_out, solids, ..*self }.indexed()
    }

    fn indexed(self) -> Self {
        Self { hierarchy: Hierarchy::new(self.instances.len(), |index| self.bounds_of(index)), ..self }
    }

    pub(super) fn solids(&self) -> impl Iterator<Item = &Solid> {
        self.solids.iter().zip([false, true]).flat_map(|(known, deform)| {
            once::get_or_make(known, || solids(&self.tree, &self.parts, &self.instances, deform).into())
                .iter()
        })
    }

    pub(crate) fn pose(&self) -> Pose<'_> {
        self.tree.pose(self.moment.0, self.moment.1)
    }

    pub(super) fn is_at(&self, clip: Option<usize>, seconds: f64) -> bool {
        self.moment.0 == clip && (clip.is_none() || self.moment.1 == seconds)
    }

    pub(super) fn set_time(&mut self, clip: Option<usize>, seconds: f64) -> Result<(), Error> {
        (self.moment, self.solids[1]) = ((clip, seconds), OnceLock::new());
        self.place(true)
    }

    pub(super) fn leave_out(&mut self, objects: Vec<bool>) -> Result<(), Error> {
        (self.left_out, self.solids) = (objects, Default::default());
        self.hide_pieces()?;
        self.place(false)
    }

    /// Gives the asset's mesh with this index new positions.
    pub(super) fn set_vertices(&mut self, mesh: usize, positions: &[[f32; 3]]) -> Result<(), Error> {
        let home = self
            .parts
            .iter_mut()
            .find_map(|part| Some((part.pieces.binary_search_by_key(&mesh, |piece| piece.mesh).ok()?, part)));
        let (piece, part) = home.ok_or_else(|| Error::Argument(format!("the model has no mesh {mesh}")))?;
        Arc::make_mut(part).set_vertices(piece, positions)?;
        self.solids = Default::default();
        self.place(false)
    }

    /// The box around the instance with this index.
    pub(super) fn bounds_of(&self, index: usize) -> Aabb {
        let Instance { part, body_from_part, .. } = &self.instances[index];
        body_from_part.map_or(Aabb::EMPTY, |matrix| self.parts[*part].bounds.transformed(&matrix))
    }

    /// Brings the instances up to date, and with `deform` the vertices too.
    fn place(&mut self, deform: bool) -> Result<(), Error> {
        let tree = self.tree.clone();
        let pose = tree.pose(self.moment.0, self.moment.1);
        let deformed: Vec<_> =
            self.parts.iter_mut().filter(|part| deform && tree.deforms(part.pieces[0].mesh)).collect();
        deformed.into_par_iter().try_for_each(|part| Arc::make_mut(part).deform(&pose))?;

        let mut instances = std::mem::take(&mut self.instances);
        instances.par_iter_mut().with_min_len(4096).for_each(|instance| {
            let part = &self.parts[instance.part];
            // A part of several pieces hides them itself.
            let body_from_mesh = if part.pieces.len() > 1 {
                Some(DAffine3::IDENTITY)
            } else {
                self.shown(&pose, instance.source)
            };
            instance.body_from_part = body_from_mesh.map(|matrix| matrix * part.space.outside_from_inside());
        });
        self.instances = instances;

        let mut hierarchy = std::mem::take(&mut self.hierarchy);
        hierarchy.refit(|index| self.bounds_of(index));
        self.hierarchy = hierarchy;
        Ok(())
    }

    fn hide_pieces(&mut self) -> Result<(), Error> {
        let tree = self.tree.clone();
        let pose = tree.pose(None, 0.0);
        for index in 0..self.parts.len() {
            let is_hidden =
                |piece: &Piece| piece.instance.is_some_and(|source| self.shown(&pose, source).is_none());
            let hidden: Vec<bool> = self.parts[index].pieces.iter().map(is_hidden).collect();
            if hidden.len() > 1 && !self.parts[index].hides(&hidden) {
                Arc::make_mut(&mut self.parts[index]).hide(hidden)?;
            }
        }
        Ok(())
    }

    /// The matrix of one of the tree's instances, unless the file or the caller hides it.
    fn shown(&self, pose: &Pose, source: usize) -> Option<DAffine3> {
        pose.instance(source)
            .filter(|_| self.left_out.get(self.tree.instances()[source].object) != Some(&true))
    }
}

/// The fixed meshes share one space, so that where they touch they still do.
fn parts(meshes: Vec<Mesh>, tree: &Tree, origin: DVec3) -> Result<Vec<Arc<Part>>, Error> {
    let joined: Vec<_> = batch::groups(meshes, tree).into_par_iter().map(batch::join).collect();
    let boxes: Vec<_> = joined.par_iter().map(|(_, mesh)| Runs::new(&mesh.positions).bounds()).collect();
    let is_fixed = |pieces: &[Piece]| pieces[0].instance.is_some();
    let fixed = Aabb::around(
        joined.iter().zip(&boxes).filter(|((pieces, _), _)| is_fixed(pieces)).map(|pair| *pair.1),
    );
    let shared = Space::around(&fixed.transformed(&DAffine3::from_translation(origin)), origin);
    let shared = Space { origin: shared.origin - origin, ..shared };

    let part = |((pieces, mesh), bounds): ((Vec<Piece>, Mesh), Aabb)| {
        let space = if is_fixed(&pieces) { shared } else { Space::around(&bounds, DVec3::ZERO) };
        Part::new(mesh, pieces, space).map(Arc::new)
    };
    joined.into_par_iter().zip(boxes).map(part).collect()
}
