//! A skin controller, which is drawn as the scene's nodes stand.

use std::collections::HashMap;

use glam::DAffine3;

use super::document::{Document, count, exactly};
use super::geometry::semantic;
use super::scene::{Scene, matrix};
use super::source::Sources;
use crate::asset::{self, Influences};
use crate::error::Result;
use crate::xml::Element;

pub(super) struct Skin {
    pub(super) bind_shape: DAffine3,
    /// Each joint's name, and the joint from the mesh as it was bound.
    joints: Vec<(String, DAffine3)>,
    /// For each position. The joint after the last stands for the bind shape itself.
    weights: Vec<Vec<(u32, f32)>>,
}

impl Skin {
    pub(super) fn read(
        controller: Element,
        positions: usize,
        document: &Document,
        sources: &mut Sources,
    ) -> Result<Self> {
        let skin = controller.child("skin").unwrap_or(controller);
        let bind_shape =
            skin.child("bind_shape_matrix").map(exactly).transpose()?.map_or(DAffine3::IDENTITY, matrix);
        let input = |parent, name| skin.child(parent)?.all("input").find(|&input| semantic(input, name));
        let (Some(names), Some(binds), Some(joint), Some(weight)) = (
            input("joints", "JOINT"),
            input("joints", "INV_BIND_MATRIX"),
            input("vertex_weights", "JOINT"),
            input("vertex_weights", "WEIGHT"),
        ) else {
            return Ok(Self { bind_shape, joints: Vec::new(), weights: Vec::new() });
        };
        let names = document
            .follow(names, "source", &["source"])?
            .children()
            .find(|child| child.name().ends_with("_array"));
        let (binds, values) = (sources.of(document, binds, 16)?, sources.of(document, weight, 1)?);
        let names = names.map_or("", Element::text).split_ascii_whitespace().enumerate();
        let joints: Vec<_> =
            names.map_while(|(k, name)| Some((name.to_owned(), matrix(binds.row(k)?)))).collect();

        let list = |name| {
            skin.child("vertex_weights")
                .and_then(|all| all.child(name))
                .map_or(Ok(Vec::new()), Element::indices)
        };
        let (sizes, indices) = (list("vcount")?, list("v")?);
        let [joint, weight] = [count(joint, "offset")?.unwrap_or(0), count(weight, "offset")?.unwrap_or(1)];
        let (mut pairs, mut weights) = (indices.chunks_exact(joint.max(weight) + 1), Vec::new());
        for &size in sizes.iter().take(positions) {
            let pair = |pair: &[u32]| match (pair[joint], values.row(pair[weight] as usize)) {
                (u32::MAX, Some([value])) => Ok((joints.len() as u32, value as f32)),
                (joint, Some([value])) if (joint as usize) < joints.len() => Ok((joint, value as f32)),
                _ => Err(skin.malformed("the index of a joint or a weight is out of range")),
            };
            weights.push(pairs.by_ref().take(size as usize).map(pair).collect::<Result<_>>()?);
        }
        Ok(Self { bind_shape, joints, weights })
    }

    pub(super) fn joint_count(&self) -> usize {
        self.joints.len()
    }

    pub(super) fn influences(&self, sources: &[u32]) -> Influences {
        let of =
            |source: u32| self.weights.get(source as usize).map_or(&[][..], Vec::as_slice).iter().copied();
        Influences::gather(sources, of, self.joints.len() as u32)
    }

    /// The skin for one instance, of a mesh that `placement` takes to its bind shape. `None` unless
    /// all its joints are found.
    pub(super) fn bind(
        &self,
        placement: DAffine3,
        instance: Element,
        scene: &Scene,
        document: &Document,
        known: &mut Joints,
    ) -> Option<asset::Skin> {
        let roots =
            instance.all("skeleton").take(64).filter_map(|root| document.find(root.text(), &["node"]));
        let roots: Vec<_> = roots.filter_map(|root| scene.numbers.get(&root.index).copied()).collect();
        let joint =
            |(name, bind): &(String, DAffine3)| Some((known.find(name, &roots, scene)?, *bind * placement));
        let mut joints: Vec<_> = self.joints.iter().map(joint).collect::<Option<_>>()?;
        (!joints.is_empty()).then(|| {
            joints.push((0, placement));
            asset::Skin { joints }
        })
    }
}

/// The nodes by each of `sid`, `id` and `name`, since exporters name joints by any of them.
#[derive(Default)]
pub(super) struct Joints(Option<[HashMap<String, Vec<usize>>; 3]>);

impl Joints {
    /// Skeletons may use the same names, so one at or after a root in the file is preferred.
    fn find(&mut self, name: &str, roots: &[usize], scene: &Scene) -> Option<usize> {
        let tables = self.0.get_or_insert_with(|| {
            ["sid", "id", "name"].map(|attribute| {
                let mut table = HashMap::<_, Vec<_>>::new();
                for (node, element) in scene.elements.iter().enumerate().skip(1) {
                    element
                        .get(attribute)
                        .into_iter()
                        .for_each(|name| table.entry(name.into_owned()).or_default().push(node));
                }
                table
            })
        });
        let nodes = tables.iter().find_map(|table| table.get(name))?;
        let after = |&root: &usize| {
            nodes.get(nodes.partition_point(|&node| node < root)).map(|&node| (node - root, node))
        };
        roots.iter().filter_map(after).min().map(|(_, node)| node).or(nodes.first().copied())
    }
}
