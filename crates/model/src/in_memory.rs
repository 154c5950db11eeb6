//! Builds a model from meshes that the caller made.

use glam::DVec3;
use rayon::prelude::*;

use crate::geometry::{self, Draft};
use crate::{Error, LoadOptions, Material, Mesh, Model, Topology, limits};

impl Model {
    /// A model of these meshes, with +Y up.
    ///
    /// Vertices that no primitive uses are dropped, and triangles without normals get them by the
    /// default crease angle, so vertices may be renumbered: see [`Mesh::sources`]. There is an unnamed object and a
    /// default material for each index that the meshes use, to be filled in afterwards.
    ///
    /// ```
    /// use nearplane_model::{Mesh, Model, Topology};
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// let mut mesh = Mesh::new(Topology::Triangles, corners, vec![0, 1, 2]);
    /// mesh.material = Some(0);
    ///
    /// let mut model = Model::from_meshes(vec![mesh])?;
    /// model.materials[0].base_color = [1.0, 0.0, 0.0, 1.0];
    /// assert_eq!(model.meshes[0].normals, [[0.0, 0.0, 1.0]; 3]);
    /// # Ok::<(), nearplane_model::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if an index is out of range, an attribute has the wrong length, a
    /// position is not finite, or there is nothing to draw.
    pub fn from_meshes(meshes: Vec<Mesh>) -> Result<Self, Error> {
        for (k, mesh) in meshes.iter().enumerate() {
            check(mesh).map_err(|why| Error::InvalidArgument { detail: format!("mesh {k}: {why}") })?;
        }
        if meshes.iter().all(|mesh| mesh.indices.is_empty()) {
            return Err(Error::InvalidArgument {
                detail: "nothing to draw: give a mesh with indices".into(),
            });
        }
        let objects = meshes.iter().map(|mesh| mesh.object + 1).max().unwrap_or(0);
        let materials = meshes.iter().filter_map(|mesh| mesh.material).max().map_or(0, |last| last + 1);

        let mut drafts: Vec<_> =
            meshes.into_iter().filter(|mesh| mesh.count() > 0).map(Draft::from).collect();
        let crease_angle = LoadOptions::default().crease_angle;
        drafts.par_chunks_mut(1).for_each(|draft| {
            let given = 0..draft[0].mesh.positions.len() as u32;
            draft[0].mesh.sources = given.clone().collect();
            geometry::finish(draft, crease_angle);
            if draft[0].mesh.sources.iter().copied().eq(given) {
                draft[0].mesh.sources = Vec::new();
            }
        });
        Ok(Self {
            meshes: drafts.into_iter().map(|draft| draft.mesh).collect(),
            objects: vec![String::new(); objects],
            materials: vec![Material::default(); materials],
            images: Vec::new(),
            origin: DVec3::ZERO,
            up: DVec3::Y,
            warnings: Vec::new(),
            files: Vec::new(),
            format: None,
        })
    }
}

fn check(mesh: &Mesh) -> Result<(), String> {
    let (vertices, corners) = (mesh.positions.len(), mesh.topology.corners());
    if mesh.count() as u64 > limits::PRIMITIVES || vertices as u64 > limits::VERTICES {
        return Err(format!(
            "the limits are {} primitives and {} vertices",
            limits::PRIMITIVES,
            limits::VERTICES
        ));
    }
    if mesh.object.max(mesh.material.unwrap_or(0)) as u64 >= limits::INSTANCES {
        return Err(format!("its object and material must be below {}", limits::INSTANCES));
    }
    if !mesh.indices.len().is_multiple_of(corners) {
        return Err(format!("it has {} indices; give {corners} for each primitive", mesh.indices.len()));
    }
    if let Some(index) = mesh.indices.iter().find(|&&index| index as usize >= vertices) {
        return Err(format!("index {index} is out of range, as there are {vertices} positions"));
    }
    if let Some(k) = mesh.positions.iter().position(|position| !position.iter().all(|x| x.is_finite())) {
        return Err(format!("position {k} is not finite"));
    }
    let lengths =
        [("normals", mesh.normals.len()), ("tangents", mesh.tangents.len()), ("colors", mesh.colors.len())];
    for (name, length) in lengths.into_iter().chain(mesh.uvs.iter().map(|set| ("uvs", set.len()))) {
        if length != 0 && length != vertices {
            return Err(format!(
                "it has {length} {name}; give none, or one for each of {vertices} positions"
            ));
        }
    }
    if !mesh.faces.is_empty() && mesh.faces.len() != mesh.count() {
        return Err("its faces must be empty, or one for each primitive".into());
    }
    let fitting = mesh.topology == Topology::Triangles && mesh.diagonals.len() == mesh.count();
    if !mesh.diagonals.is_empty() && (!fitting || mesh.diagonals.iter().any(|&bits| bits > 0b111)) {
        return Err("its diagonals must be empty, or three bits for each triangle".into());
    }
    Ok(())
}
