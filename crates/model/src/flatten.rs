//! Between an [`Asset`] and the [`Model`] that is its rest pose.

use std::path::Path;
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use crate::error::{Fault, Result};
use crate::geometry::{self, Draft, Transform};
use crate::{Asset, Error, Mesh, Model, Tree, limits};

impl From<Model> for Asset {
    /// One instance of each mesh.
    fn from(
        Model { meshes, objects, materials, images, origin, up, warnings, files, format }: Model,
    ) -> Self {
        let tree = Tree::of_objects(&meshes, objects);
        Self { meshes, tree, materials, images, origin, up, warnings, files, format, ..Self::empty() }
    }
}

impl TryFrom<Asset> for Model {
    type Error = Error;

    /// Copies a mesh for each instance that is visible at rest. It fails where that is past the limits.
    fn try_from(asset: Asset) -> Result<Self, Error> {
        let Asset { meshes, tree, materials, images, origin, up, warnings, files, format, .. } = asset;
        let path = files.first().map_or(Path::new("the asset"), |path| path);
        let meshes = copies(meshes, &tree).map_err(|fault| fault.in_file(path))?;
        let objects = tree.objects().iter().map(|object| object.name.to_string()).collect();
        Ok(Self { meshes, objects, materials, images, origin, up, warnings, files, format })
    }
}

fn copies(meshes: Vec<Mesh>, tree: &Tree) -> Result<Vec<Mesh>> {
    let (pose, meshes) = (tree.pose(None, 0.0), Vec::from_iter(meshes.into_iter().map(Arc::new)));
    let (mut uses, mut size) = (Vec::new(), limits::Size::default());
    for (index, instance) in tree.instances().iter().enumerate() {
        if let Some((mesh, matrix)) = meshes.get(instance.mesh).zip(pose.instance(index)) {
            size.add(
                mesh.count(),
                mesh.positions.len(),
                if instance.fixed && !mesh.lacks_normals() { 0 } else { mesh.bytes() },
            )?;
            uses.push((mesh.clone(), matrix, instance));
        }
    }
    size.reserve()?;
    drop(meshes);

    let copy = |(mesh, matrix, instance): (Arc<Mesh>, DAffine3, &crate::Instance)| {
        let mut mesh = Mesh { object: instance.object, ..Arc::unwrap_or_clone(mesh) };
        if instance.fixed && !mesh.lacks_normals() {
            return mesh;
        }
        if pose.deform(instance.mesh, DAffine3::IDENTITY, &mut mesh) {
            mesh.reverse_winding();
        }
        Transform::new(matrix).apply(&mut mesh);
        let mut draft = [Draft::faceted(mesh)];
        geometry::finish(&mut draft, 0.0);
        let [draft] = draft;
        draft.mesh
    };
    let meshes: Vec<Mesh> = uses.into_par_iter().map(copy).filter(|mesh| mesh.count() > 0).collect();
    if meshes.is_empty() { Err(Fault::empty("none of its meshes is visible")) } else { Ok(meshes) }
}
