//! Gives nodes their meshes. A geometry is made once for each set of materials that it is bound to.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use glam::DAffine3;

use super::document::{Document, name_of, set_number};
use super::geometry::{self, primitives, semantic};
use super::material::Materials;
use super::scene::Scene;
use super::skin::{Joints, Skin};
use super::source::Sources;
use crate::asset::{NodeDraft, Part};
use crate::error::Result;
use crate::input::Input;
use crate::report::Report;
use crate::xml::Element;
use crate::{Mesh, limits};

/// A primitive's material, and the set of texture coordinates behind each of that material's own.
type Binding = (Option<usize>, Vec<Option<usize>>);

/// A geometry or a controller, and what its meshes are bound to.
type Key = (usize, Vec<Binding>);

pub(super) struct Instancer<'a> {
    document: &'a Document<'a>,
    pub(super) materials: Materials<'a>,
    sources: Sources,
    joints: Joints,
    skins: HashMap<usize, Rc<Skin>>,
    made: HashMap<Key, Range<usize>>,
    size: limits::Size,
    /// The children of meshes, and the joints of skins, that instances have gone through.
    visited: u64,
}

impl<'a> Instancer<'a> {
    pub(super) fn new(document: &'a Document<'a>, input: Input<'a>) -> Self {
        let (sources, joints, skins, made, size, visited) = Default::default();
        Self {
            document,
            materials: Materials::new(document, input),
            sources,
            joints,
            skins,
            made,
            size,
            visited,
        }
    }

    /// A node with several instances gets a child for each.
    pub(super) fn fill(&mut self, scene: &mut Scene<'a>, node: usize, report: &mut Report) -> Result<()> {
        let kinds = ["instance_geometry", "instance_controller", "geometry"];
        let instances =
            Vec::from_iter(scene.elements[node].children().filter(|child| kinds.contains(&child.name())));
        let mut added = Vec::new();
        for &instance in &instances {
            let Some(mut filled) = self.instance(scene, instance, report)? else { continue };
            let (nodes, own) = (scene.draft.nodes.len(), &mut scene.draft.nodes[node]);
            if instances.len() == 1 {
                (own.parts, own.mesh_name, own.copies, own.skin) =
                    (filled.parts, filled.mesh_name, filled.copies, filled.skin);
            } else {
                filled.mesh_name =
                    if own.name.is_empty() || node == 0 { filled.mesh_name } else { own.name.clone() };
                added.push(nodes);
                scene.draft.nodes.push(filled);
            }
        }
        scene.draft.nodes[node].children.splice(..0, added);
        Ok(())
    }

    fn instance(
        &mut self,
        scene: &mut Scene<'a>,
        instance: Element<'a>,
        report: &mut Report,
    ) -> Result<Option<NodeDraft>> {
        let Some((geometry, controller)) = self.target(instance, report) else { return Ok(None) };
        let Some(mesh) = geometry.child("mesh").or(geometry.child("convex_mesh")) else {
            self.document.warn(report, format_args!("{} is left out, as it is not a mesh", geometry.label()));
            return Ok(None);
        };
        self.visit(1 + mesh.children().count())?;
        let input = mesh
            .child("vertices")
            .and_then(|vertices| vertices.all("input").find(|&input| semantic(input, "POSITION")));
        let Some(input) = input else {
            return primitives(mesh)
                .next()
                .map_or(Ok(None), |_| Err(geometry.malformed("it has no POSITION input")));
        };
        let (origin, positions) = &*self.sources.positions(self.document, input)?;
        let mut node = NodeDraft { mesh_name: name_of(geometry).into(), ..NodeDraft::default() };
        let mut placement = DAffine3::from_translation(*origin);

        let skin = controller.map(|controller| self.skin(controller, positions.len())).transpose()?;
        if let Some(skin) = &skin {
            self.visit(skin.joint_count())?;
            placement = skin.bind_shape * placement;
            if let Some(bound) = skin.bind(placement, instance, scene, self.document, &mut self.joints) {
                node.skin = Some(scene.draft.skins.len());
                scene.draft.skins.push(bound);
            }
        }
        node.copies = (node.skin.is_none() && placement != DAffine3::IDENTITY).then(|| vec![placement]);

        let key = (controller.unwrap_or(geometry).index, self.bindings(mesh, instance, report)?);
        if !self.made.contains_key(&key) {
            let (first, mut faces, mut meshes) = (scene.draft.parts.len(), [0; 2], Vec::new());
            for (primitive, (material, sets)) in primitives(mesh).zip(&key.1) {
                let made = geometry::mesh(
                    primitive,
                    sets,
                    positions,
                    &mut faces,
                    (self.document, &mut self.sources),
                );
                let mesh = Mesh { material: *material, ..made.map_err(|fault| fault.at(geometry.label()))? };
                self.size.add(mesh.count(), mesh.positions.len(), mesh.bytes())?;
                meshes.extend((mesh.count() > 0).then_some(mesh));
            }
            self.materials.palette.separate_sides(&mut meshes);
            for mesh in meshes {
                let influences = skin.as_ref().map(|skin| skin.influences(&mesh.sources)).unwrap_or_default();
                scene.draft.parts.push(Part {
                    place: geometry.label(),
                    draft: mesh.into(),
                    influences,
                    morphs: Vec::new(),
                });
            }
            self.made.insert(key.clone(), first..scene.draft.parts.len());
        }
        Ok(Some(NodeDraft { parts: self.made[&key].clone(), ..node }))
    }

    fn visit(&mut self, count: usize) -> Result<()> {
        self.visited += count as u64;
        limits::check(self.visited, 16 * limits::INSTANCES, "or more parts in its instances")
    }

    /// An instance's geometry, and the controller that skins it. A morph stands for its base.
    fn target(
        &self,
        instance: Element<'a>,
        report: &mut Report,
    ) -> Option<(Element<'a>, Option<Element<'a>>)> {
        let mut kinds = ["geometry", "controller"];
        if instance.name() == "instance_controller" {
            kinds.reverse();
        }
        let (mut target, mut skinner) = match instance.name() {
            "geometry" => (instance, None),
            _ => (self.document.follow_or_warn(instance, "url", &kinds, report)?, None),
        };
        for _ in 0..4 {
            let Some(inner) = target.child("skin").or(target.child("morph")) else { break };
            skinner = skinner.or(Some(target).filter(|_| inner.name() == "skin"));
            target = self.document.follow_or_warn(inner, "source", &["geometry", "controller"], report)?;
        }
        Some((target, skinner))
    }

    fn skin(&mut self, controller: Element, vertices: usize) -> Result<Rc<Skin>> {
        if !self.skins.contains_key(&controller.index) {
            let skin = Skin::read(controller, vertices, self.document, &mut self.sources);
            self.skins.insert(controller.index, Rc::new(skin.map_err(|fault| fault.at(controller.label()))?));
        }
        Ok(self.skins[&controller.index].clone())
    }

    fn bindings(
        &mut self,
        mesh: Element<'a>,
        instance: Element<'a>,
        report: &mut Report,
    ) -> Result<Vec<Binding>> {
        let given = Vec::from_iter(instance.below("instance_material"));
        let by_symbol: HashMap<_, _> =
            given.iter().rev().filter_map(|&bound| Some((bound.get("symbol")?, bound))).collect();
        let binding = |primitive: Element<'a>| {
            let symbol = primitive.get("material").unwrap_or_default();
            // Some exporters leave out the binding and name the material itself, or misspell their one symbol.
            let bound =
                by_symbol.get(&symbol).or(given.first().filter(|_| given.len() == 1 && !symbol.is_empty()));
            let material = match bound {
                Some(&bound) => self.document.follow_or_warn(bound, "target", &["material"], report),
                None => self.document.find(&symbol, &["material"]),
            };
            let Some((number, names)) =
                material.map(|material| self.materials.number(material, report)).transpose()?
            else {
                return Ok((None, vec![None]));
            };
            let set = |name: &String| {
                let link = bound?.all("bind_vertex_input").take(64).find(|&link| semantic(link, name))?;
                set_number(link, "input_set")
            };
            let sets: Vec<_> = names.iter().map(set).collect();
            Ok((Some(number), if sets.is_empty() { vec![None] } else { sets }))
        };
        primitives(mesh).map(binding).collect()
    }
}
