//! A node's place in its parent, from its pivots and the three properties that can be animated.

use std::collections::HashSet;

use glam::{DAffine3, DQuat, DVec3};
use ufbx::{InheritMode, Node, RotationOrder, Scene};

use super::props::{euler, property};
use crate::asset::Local;

pub(super) const TRANSLATION: &str = "Lcl Translation";
pub(super) const ROTATION: &str = "Lcl Rotation";
pub(super) const SCALING: &str = "Lcl Scaling";

/// What no take changes.
pub(super) struct Rig<'a> {
    pub(super) node: &'a Node,
    pub(super) order: RotationOrder,
    /// The turns after and before the node's own.
    turns: [DQuat; 2],
    /// The pivots of rotation and of scaling, and the offsets that go with them.
    pivots: [DVec3; 2],
    offsets: [DVec3; 2],
    /// Its scale at rest, with what it inherits apart from its parent's matrix; and whether a take changes that.
    scale: DVec3,
    scale_moves: bool,
    /// A node that does not inherit its parent's scale as a matrix has to undo it. Where that scale
    /// may be uneven, this takes another node between the two.
    pub(super) spacer: Option<usize>,
}

/// The file's nodes, by their own numbers.
pub(super) struct Nodes<'a> {
    pub(super) rigs: Vec<Rig<'a>>,
}

impl<'a> Nodes<'a> {
    pub(super) fn new(scene: &'a Scene) -> Self {
        let props = scene.anim_layers.iter().flat_map(|layer| &layer.anim_props);
        let scaled = props.filter(|prop| prop.prop_name == SCALING && changes_scale(prop));
        let scaled: HashSet<_> = scaled.map(|prop| prop.element.element_id).collect();

        // Parents come first.
        let (mut rigs, mut spacers) = (Vec::<Rig>::new(), scene.nodes.len()..);
        for node in &scene.nodes {
            let own = |name| property(&node.element, name, 0.0);
            let fixed = |name| {
                if node.use_rotation_space { euler(own(name), RotationOrder::Xyz) } else { DQuat::IDENTITY }
            };
            let (source, parent) = (
                scale_source(node).and_then(|source| rigs.get(source)),
                undone(node).and_then(|parent| rigs.get(parent)),
            );
            let uneven = |scale: DVec3| !scale.abs_diff_eq(DVec3::splat(scale.x), 1e-6 * scale.x.abs());
            rigs.push(Rig {
                node,
                order: if node.use_rotation_space { node.rotation_order } else { RotationOrder::Xyz },
                turns: [fixed("PreRotation"), fixed("PostRotation").conjugate()],
                pivots: ["RotationPivot", "ScalingPivot"].map(own),
                offsets: ["RotationOffset", "ScalingOffset"].map(own),
                scale: property(&node.element, SCALING, 1.0)
                    * source.map_or(DVec3::ONE, |source| source.scale),
                scale_moves: scaled.contains(&node.element.element_id)
                    || source.is_some_and(|source| source.scale_moves),
                spacer: parent
                    .filter(|parent| parent.scale_moves || uneven(parent.scale))
                    .and_then(|_| spacers.next()),
            });
        }
        Self { rigs }
    }

    /// The nodes whose scaling this one's place depends on, beside its own, if takes change them.
    pub(super) fn scale_givers(&self, rig: &Rig) -> impl Iterator<Item = &Rig<'a>> {
        [scale_source(rig.node), undone(rig.node)]
            .into_iter()
            .flat_map(|first| self.chain(first).take_while(|rig| rig.scale_moves))
    }

    fn chain(&self, first: Option<usize>) -> impl Iterator<Item = &Rig<'a>> {
        std::iter::successors(first.and_then(|first| self.rigs.get(first)), |rig| {
            self.rigs.get(scale_source(rig.node)?)
        })
    }

    /// The places of a node and of its spacer, given its translation, rotation and scaling, and the
    /// scaling of its [`Nodes::scale_givers`].
    pub(super) fn place(
        &self,
        rig: &Rig,
        (translation, rotation, scale): (DVec3, DQuat, DVec3),
        scaling: impl Fn(&Rig) -> DVec3,
    ) -> [Local; 2] {
        let inherited = |first| {
            let mut product = DVec3::ONE;
            for giver in self.chain(first) {
                if !giver.scale_moves {
                    return product * giver.scale;
                }
                product *= scaling(giver);
            }
            product
        };
        let (rotation, [turning, scaling]) = (rig.turns[0] * rotation * rig.turns[1], rig.pivots);
        let within = rig.offsets[1] + scaling - scale * scaling - turning;
        let translation = translation + rig.offsets[0] + turning + rotation * within;

        let (scale, parent) = (scale * inherited(scale_source(rig.node)), inherited(undone(rig.node)));
        let undo = parent.map(|scale| if scale == 0.0 { 1.0 } else { scale.recip() });
        match rig.spacer {
            Some(_) => [
                Local { rotation: rotation.into(), scale, ..Local::default() },
                Local { translation, scale: undo, ..Local::default() },
            ],
            None => [Local { translation, rotation: rotation.into(), scale: scale * undo }, Local::default()],
        }
    }

    pub(super) fn at_rest(&self, rig: &Rig) -> [Local; 2] {
        let own = |name, usual| property(&rig.node.element, name, usual);
        let parts = (own(TRANSLATION, 0.0), euler(own(ROTATION, 0.0), rig.order), own(SCALING, 1.0));
        self.place(rig, parts, |giver| property(&giver.node.element, SCALING, 1.0))
    }
}

/// The parent, if the node does not simply inherit its matrix.
fn undone(node: &Node) -> Option<usize> {
    node.parent
        .as_ref()
        .filter(|_| node.inherit_mode != InheritMode::Normal)
        .map(|parent| parent.element.typed_id as usize)
}

/// The node whose scale multiplies this one's, axis by axis.
fn scale_source(node: &Node) -> Option<usize> {
    undone(node).and(node.inherit_scale_node.as_ref()).map(|source| source.element.typed_id as usize)
}

/// Exporters bake a scale for every node, whether or not it changes.
fn changes_scale(prop: &ufbx::AnimProp) -> bool {
    let rest = property(&prop.element, SCALING, 1.0);
    let curves = prop
        .anim_value
        .curves
        .iter()
        .enumerate()
        .filter_map(|(axis, curve)| Some((rest[axis], curve.as_ref()?)));
    curves.into_iter().any(|(rest, curve)| {
        [curve.min_value, curve.max_value].iter().any(|value| (value - rest).abs() > 1e-5 * rest.abs())
    })
}

/// From a node's meshes to the node. Its children do not inherit this.
pub(super) fn geometric(node: &Node) -> DAffine3 {
    let own = |name, usual| property(&node.element, name, usual);
    let rotation = euler(own("GeometricRotation", 0.0), RotationOrder::Xyz);
    DAffine3::from_scale_rotation_translation(
        own("GeometricScaling", 1.0),
        rotation,
        own("GeometricTranslation", 0.0),
    )
}
