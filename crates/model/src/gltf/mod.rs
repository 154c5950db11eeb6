//! glTF 2.0 and GLB.
//!
//! gltf-json supplies the schema. The `gltf` crate's readers are not used: they index buffers
//! unchecked, and it refuses files for faults that do not matter to a picture.

mod accessor;
mod data;
mod document;
mod material;
mod pose;
mod primitive;
mod scene;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;

use glam::DVec3;
use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{self, Bounds};
use crate::report::Report;
use crate::{Mesh, Model, limits};
use data::Data;
use document::Document;
use material::Materials;
use primitive::Primitive;
use scene::{Instance, Scene};

/// One primitive of one instance, which becomes one mesh.
struct Part<'a> {
    primitive: &'a Primitive<'a>,
    instance: &'a Instance<'a>,
    object: usize,
}

pub(crate) fn read(path: &Path, report: &mut Report) -> Result<Model> {
    let (document, binary) = Document::read(path)?;
    let data = Data::load(&document, binary, path, report)?;
    let scene = Scene::flatten(&data)?;

    let mut primitives = BTreeMap::new();
    let mut materials = Materials::new(&data, path);
    for instance in &scene.instances {
        if let Entry::Vacant(entry) = primitives.entry(instance.mesh) {
            entry.insert(Primitive::all_of(instance.mesh, &data, &mut materials, report)?);
        }
    }
    let parts = parts(&scene, &primitives)?;

    let build_near_zero = || {
        let built = build(&parts, DVec3::ZERO)?;
        match Bounds::of_meshes(&built.0).far_center() {
            Some(origin) => {
                drop(built);
                build(&parts, origin).map(|built| (origin, built))
            }
            None => Ok((DVec3::ZERO, built)),
        }
    };
    let (built, (materials, images)) = rayon::join(build_near_zero, || materials.finish(report));
    let (origin, (meshes, dropped)) = built?;
    report.dropped(path, dropped);
    let objects = scene.instances.iter().map(|instance| instance.name.to_owned()).collect();
    Ok(Model { meshes, objects, materials, images, origin, ..Model::empty() })
}

/// Instances multiply what a file holds, so the totals are checked before anything is built.
fn parts<'a>(scene: &'a Scene, primitives: &'a BTreeMap<usize, Vec<Primitive>>) -> Result<Vec<Part<'a>>> {
    let mut parts = Vec::new();
    let (mut drawn, mut vertices, mut bytes) = (0, 0, 0);
    for (object, instance) in scene.instances.iter().enumerate() {
        for primitive in &primitives[&instance.mesh] {
            parts.push(Part { primitive, instance, object });
            drawn += primitive.count();
            vertices += primitive.vertices();
            bytes += primitive.bytes();
            limits::check(parts.len() as u64, limits::INSTANCES, "or more meshes")?;
            limits::check(drawn, limits::PRIMITIVES, "or more triangles, lines and points")?;
            limits::check(vertices, limits::VERTICES, "or more vertices")?;
        }
    }
    limits::room_for::<u8>(usize::try_from(bytes).unwrap_or(usize::MAX))?;
    Ok(parts)
}

/// The meshes, and the number of primitives that were dropped from them.
fn build(parts: &[Part], origin: DVec3) -> Result<(Vec<Mesh>, usize)> {
    let one = |&Part { primitive, instance, object }: &Part| {
        let mut draft = [primitive.draft(instance, origin)?];
        let dropped = geometry::finish(&mut draft, 0.0);
        let [draft] = draft;
        Ok((Mesh { object, ..draft.mesh }, dropped))
    };
    // Collected whole, so that the first error in the file's order is the one that is told.
    let results: Vec<Result<_>> = parts.par_iter().map(one).collect();
    let (meshes, dropped): (Vec<_>, Vec<usize>) = results.into_iter().collect::<Result<_>>()?;
    Ok((meshes, dropped.iter().sum()))
}
