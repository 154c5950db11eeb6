//! Which nodes clips can change.

use super::{Property, Tree};

/// What clips do to a node, through its ancestors too.
#[derive(Clone, Copy, Default)]
pub(super) struct Motion {
    pub(super) moves: bool,
    pub(super) blinks: bool,
    /// Its own weights only.
    pub(super) morphs: bool,
}

/// The motion of each node.
pub(super) fn motions(tree: &Tree) -> Vec<Motion> {
    let mut own = vec![Motion::default(); tree.rests.len()];
    for channel in tree.clips.iter().flat_map(|clip| &clip.channels) {
        let motion = &mut own[channel.node];
        match channel.property {
            Property::Weights => motion.morphs = true,
            Property::Visible => motion.blinks = true,
            _ => motion.moves = true,
        }
    }
    let mut motions: Vec<Motion> = Vec::new();
    for node in &tree.nodes {
        let (own, above) =
            (own[node.source], node.parent.map_or_else(Motion::default, |parent| motions[parent]));
        motions.push(Motion { moves: own.moves || above.moves, blinks: own.blinks || above.blinks, ..own });
    }
    motions
}
