//! Walks a file's nodes into a tree, and refuses those that do not make one.

use std::sync::Arc;

use super::tree::Node;
use super::{NodeDraft, Skin, TreeDraft};
use crate::error::{Fault, Result, quote};
use crate::limits;

impl TreeDraft {
    /// The file's nodes that are in the scene, each once, in the scene's order.
    pub(crate) fn in_scene(&self) -> Result<Vec<usize>> {
        let mut seen = vec![false; self.nodes.len()];
        let sources = self.walk()?.into_iter().map(|node| node.source);
        Ok(sources.filter(|&source| !std::mem::replace(&mut seen[source], true)).collect())
    }

    /// What messages call one of the file's nodes.
    pub(super) fn label(&self, node: usize) -> String {
        match &*self.nodes[node].name {
            "" => format!("nodes[{node}]"),
            name => format!("nodes[{node}] {}", quote(name)),
        }
    }

    /// The scene's nodes, parents first.
    pub(super) fn walk(&self) -> Result<Vec<Node>> {
        let (mut nodes, mut on_path) = (Vec::<Node>::new(), vec![false; self.nodes.len()]);
        let mut path = vec![(None, self.roots.iter())];
        while let Some((parent, children)) = path.last_mut() {
            let Some(&source) = children.next() else {
                parent.iter().for_each(|&parent: &usize| on_path[nodes[parent].source] = false);
                path.pop();
                continue;
            };
            if std::mem::replace(&mut on_path[source], true) {
                return Err(self.cycle(source));
            }
            let NodeDraft { name, children, .. } = &self.nodes[source];
            nodes.push(Node { name: name.clone(), parent: *parent, source });
            limits::check(path.len() as u64, limits::NODE_DEPTH, "or more levels of nodes")?;
            limits::check(nodes.len() as u64, limits::INSTANCES, "or more nodes")?;
            path.push((Some(nodes.len() - 1), children.iter()));
        }
        Ok(nodes)
    }

    /// Where each of the file's nodes first stands among `nodes`.
    pub(super) fn first_places(&self, nodes: &[Node]) -> Vec<Option<usize>> {
        let mut places = vec![None; self.nodes.len()];
        nodes.iter().enumerate().rev().for_each(|(index, node)| places[node.source] = Some(index));
        places
    }

    /// The skins, with their joints as indices into `nodes`. A joint that the scene leaves out is
    /// added, under its own ancestors.
    pub(super) fn place_joints(&self, nodes: &mut Vec<Node>) -> Result<Vec<Skin>> {
        let (mut places, mut parents) = (self.first_places(nodes), vec![None; self.nodes.len()]);
        for (parent, node) in self.nodes.iter().enumerate() {
            node.children.iter().for_each(|&child| parents[child] = Some(parent));
        }
        let mut skins = self.skins.clone();
        for (joint, _) in skins.iter_mut().flat_map(|skin| &mut skin.joints) {
            let line = std::iter::successors(Some(*joint), |&node| parents[node]);
            let missing: Vec<_> =
                line.take_while(|&node| places[node].is_none()).take(parents.len() + 1).collect();
            if let Some(&node) = missing.get(parents.len()) {
                return Err(self.cycle(node));
            }
            for source in missing.into_iter().rev() {
                let parent = parents[source].and_then(|parent| places[parent]);
                places[source] = Some(nodes.len());
                nodes.push(Node { name: Arc::default(), parent, source });
            }
            *joint = places[*joint].unwrap_or_default();
        }
        Ok(skins)
    }

    fn cycle(&self, node: usize) -> Fault {
        Fault::malformed(format!("{} is its own ancestor", self.label(node)))
    }
}
