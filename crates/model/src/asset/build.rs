//! From a reader's draft to an asset: instances, an origin, and each mesh made once.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::make::{Made, Maker, Variant};
use super::motion::{Motion, motions};
use super::tree::{Anchor, Deformer, Rest};
use super::{Asset, Instance, Local, NodeDraft, Object, Part, Tree, TreeDraft, keep_used};
use crate::error::{Fault, Result};
use crate::geometry::Bounds;
use crate::input::Input;
use crate::limits;
use crate::report::Report;

impl TreeDraft {
    /// An asset of the meshes and the tree, without materials.
    pub(crate) fn finish(mut self, input: Input, report: &mut Report) -> Result<Asset> {
        let mut tree = self.tree()?;
        let motions = motions(&tree);
        let variants = self.add_instances(&mut tree, &motions)?;
        for warning in
            self.check_weights(&tree, &variants)?.into_iter().chain(self.flat_nodes(&tree, &motions))
        {
            report.warn(input.path, warning);
        }
        tree.origin = self.origin(&tree, &variants);

        // The last variant of a part takes it, and the others copy it.
        let parts: Vec<_> = std::mem::take(&mut self.parts).into_iter().map(Arc::new).collect();
        let work: Vec<_> = variants.iter().map(|variant| (variant, parts[variant.part].clone())).collect();
        drop(parts);
        let maker = Maker {
            pose: tree.pose(None, 0.0),
            tree: &tree,
            motions: &motions,
            crease_angle: input.options.crease_angle,
        };
        let mut made: Vec<Made> = work
            .into_par_iter()
            .map(|(variant, part)| maker.make(variant, Arc::unwrap_or_clone(part)))
            .collect();
        report.dropped(input.path, made.iter().map(|made| made.dropped).sum());

        for instance in &mut tree.instances {
            let (Made { placed, deformer, .. }, motion) =
                (&made[instance.mesh], motions[tree.objects[instance.object].node]);
            instance.anchor = if *placed { Anchor::Origin } else { instance.anchor };
            instance.fixed = instance.anchor == Anchor::Origin
                && deformer.is_none()
                && !motion.blinks
                && !variants[instance.mesh].shared;
        }
        tree.instances.retain(|instance| made[instance.mesh].mesh.count() > 0);
        keep_used(&mut made, tree.instances.iter_mut().map(|instance| &mut instance.mesh));
        keep_used(&mut tree.objects, tree.instances.iter_mut().map(|instance| &mut instance.object));
        let deformers = made
            .iter_mut()
            .enumerate()
            .filter_map(|(mesh, made)| Some(Deformer { mesh, ..made.deformer.take()? }));
        tree.deformers = deformers.collect();
        Ok(Asset {
            meshes: made.into_iter().map(|made| made.mesh).collect(),
            origin: tree.origin,
            tree,
            ..Asset::empty()
        })
    }

    /// The tree without its instances.
    fn tree(&mut self) -> Result<Tree> {
        let mut nodes = self.walk()?;
        let (listed, places) = (nodes.len(), self.first_places(&nodes));
        let skins = self.place_joints(&mut nodes)?;
        let rest = |node: &NodeDraft| Rest {
            matrix: node.matrix.unwrap_or_else(|| node.local.matrix()),
            local: node.matrix.map_or(node.local, Local::of),
            visible: !node.hidden,
            weights: node.weights.clone(),
        };
        let place = |node: &mut usize| places[*node].map(|place| *node = place).is_some();
        self.cameras.retain_mut(|camera| place(&mut camera.node));
        self.lamps.retain_mut(|lamp| place(&mut lamp.node));
        Ok(Tree {
            nodes,
            listed,
            rests: self.nodes.iter().map(rest).collect(),
            skins,
            clips: std::mem::take(&mut self.clips),
            cameras: std::mem::take(&mut self.cameras),
            lamps: std::mem::take(&mut self.lamps),
            ..Tree::default()
        })
    }

    /// Adds the objects and their instances, whose meshes are indices into the variants returned.
    fn add_instances(&self, tree: &mut Tree, motions: &[Motion]) -> Result<Vec<Variant>> {
        let skin_moves = Vec::from_iter(
            tree.skins.iter().map(|skin| skin.joints.iter().any(|joint| motions[joint.0].moves)),
        );
        let (mut variants, mut numbers) = (Vec::<Variant>::new(), HashMap::new());
        let (mut stored, mut drawn, mut used) = (limits::Size::default(), 0, vec![false; self.parts.len()]);
        for (index, source) in tree.nodes[..tree.listed].iter().map(|node| node.source).enumerate() {
            let (node, morphs) = (&self.nodes[source], motions[index].morphs);
            let first_copy = tree.copies.len() as u32;
            let copies = node.copies.as_ref().filter(|_| !node.parts.is_empty());
            tree.copies.extend(copies.into_iter().flatten());
            let name = object_name(node);
            for copy in 0..copies.map_or(usize::from(!node.parts.is_empty()), Vec::len) as u32 {
                for (number, part) in node.parts.clone().zip(&self.parts[node.parts.clone()]) {
                    let (mesh, instance) = (&part.draft.mesh, tree.instances.len());
                    let skin = node.skin.filter(|_| part.influences.width > 0);
                    let weights =
                        (!part.morphs.is_empty()).then(|| (morphs.then_some(source), node.weights.as_ptr()));
                    let variant = *numbers.entry((number, skin, weights)).or_insert(variants.len());
                    if let Some(known) = variants.get_mut(variant) {
                        known.shared = true;
                    } else {
                        let driven =
                            skin.is_some_and(|skin| skin_moves[skin]) || (morphs && weights.is_some());
                        variants.push(Variant { part: number, skin, instance, shared: false, driven });
                        let copied =
                            usize::from(std::mem::replace(&mut used[number], true)) + usize::from(driven);
                        stored.add(mesh.count(), mesh.positions.len(), copied * mesh.bytes())?;
                    }
                    let anchor = match copies {
                        _ if skin.is_some() => Anchor::Origin,
                        Some(_) => Anchor::Copy(first_copy + copy),
                        None => Anchor::Node,
                    };
                    tree.instances.push(Instance {
                        mesh: variant,
                        object: tree.objects.len(),
                        fixed: false,
                        anchor,
                    });
                    drawn += mesh.count() as u64;
                    limits::check(drawn, limits::DRAWN, "or more triangles, lines and points to draw")?;
                    limits::check(tree.instances.len() as u64, limits::INSTANCES, "or more instances")?;
                }
                tree.objects.push(Object { name: name.clone(), node: index });
            }
        }
        stored.reserve()?;
        if variants.is_empty() { Err(Fault::empty("its scene has no mesh")) } else { Ok(variants) }
    }

    /// Refuses a joint that a skin lacks, and warns of weights that are not shares of a whole.
    fn check_weights(&self, tree: &Tree, variants: &[Variant]) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for (variant, skin) in variants.iter().filter_map(|variant| Some((variant, variant.skin?))) {
            let (Part { place, influences, .. }, joints) =
                (&self.parts[variant.part], tree.skins[skin].joints.len());
            if let Some((joint, _)) =
                influences.pairs.iter().find(|pair| pair.1 > 0.0 && pair.0 as usize >= joints)
            {
                return Err(Fault::malformed(format!(
                    "joint {joint} is out of range, as the skin has {joints}"
                ))
                .at(place));
            }
            let whole = |pairs: &[(u32, f32)]| {
                (pairs.iter().map(|pair| pair.1.max(0.0)).sum::<f32>() - 1.0).abs() < 0.05
            };
            let off = influences.pairs.chunks(influences.width).filter(|pairs| !whole(pairs)).count();
            if off > 0 {
                warnings.push(format!(
                    "{place}: joint weights that do not sum to one are scaled to do so ({off} vertices)"
                ));
            }
        }
        Ok(warnings)
    }

    /// Warnings of the nodes that squash a mesh flat, or send it out of range. One that clips move
    /// may be doing that on purpose.
    fn flat_nodes(&self, tree: &Tree, motions: &[Motion]) -> Vec<String> {
        let pose = tree.pose(None, 0.0);
        let warning = |(index, instance): (usize, &Instance)| {
            let (node, matrix) = (tree.objects[instance.object].node, pose.place(index));
            let [x, y, z] = [0, 1, 2].map(|k| matrix.matrix3.col(k).normalize_or_zero());
            let what = match () {
                () if !matrix.to_cols_array().iter().all(|&value| (value as f32).is_finite()) => {
                    "not finite, so its mesh is left out"
                }
                () if x.cross(y).dot(z).abs() < 1e-12 && !motions[node].moves => {
                    "singular, so its mesh is drawn flat or not at all"
                }
                () => return None,
            };
            Some(format!("{}: its transform is {what}", self.label(tree.nodes[node].source)))
        };
        let mut warnings: Vec<_> =
            tree.instances.iter().enumerate().filter_map(warning).take(10_000).collect();
        warnings.dedup();
        warnings
    }

    /// The middle of the scene, if that is too far from zero for f32.
    fn origin(&self, tree: &Tree, variants: &[Variant]) -> DVec3 {
        let boxes: Vec<_> = self.parts.par_iter().map(|part| Bounds::of_meshes([&part.draft.mesh])).collect();
        let (pose, mut all) = (tree.pose(None, 0.0), Bounds::default());
        for (index, instance) in tree.instances.iter().enumerate() {
            let Variant { part, skin, .. } = variants[instance.mesh];
            // Any joint tells well enough where a skin is.
            let joint = skin.and_then(|skin| pose.joints(skin).first().copied());
            let corners = boxes[part].transformed(&joint.unwrap_or_else(|| pose.place(index))).corners();
            corners.into_iter().flatten().for_each(|corner| all.add(corner));
        }
        all.far_center().unwrap_or_default()
    }
}

/// A name that several objects may come to share is cut, so that listing them stays in step with the file.
fn object_name(node: &NodeDraft) -> Arc<str> {
    let name = if node.name.is_empty() { &node.mesh_name } else { &node.name };
    let shared = node.name.is_empty() || node.copies.is_some();
    if shared && name.len() > limits::SHARED_NAME {
        name[..name.floor_char_boundary(limits::SHARED_NAME)].into()
    } else {
        name.clone()
    }
}
