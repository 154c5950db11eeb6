//! A body's closed surfaces, and the caps that a plane gives them.

mod cap;
mod shells;
mod slice;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use nearplane_model::Tree;
use rayon::prelude::*;

use super::part::{Instance, Part};
pub(super) use cap::{caps, lenient};
use shells::Shells;

/// Instances that move as one, and their closed surfaces. Those of the same parts share them.
pub(super) struct Solid {
    /// The first has the largest space.
    pub(super) members: Vec<usize>,
    pub(super) shells: Arc<Shells>,
}

/// Among the instances that `deform`, or else among the others. All that are fixed go together, and the
/// rest by object.
pub(super) fn solids(tree: &Tree, parts: &[Arc<Part>], instances: &[Instance], deform: bool) -> Vec<Solid> {
    let object = |source: usize| tree.instances()[source].object;
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (index, instance) in instances.iter().enumerate() {
        let (part, first) = (&parts[instance.part], &parts[instance.part].pieces[0]);
        let shown = first.instance.is_none() || instance.body_from_part.is_some();
        if part.is_surface() && shown && tree.deforms(first.mesh) == deform {
            groups.entry(first.instance.is_none().then(|| object(instance.source))).or_default().push(index);
        }
    }
    let unit = |index: &usize| parts[instances[*index].part].space.unit;
    groups.values_mut().for_each(|members| members.sort_by(|a, b| unit(b).total_cmp(&unit(a))));

    let key = |members: &Vec<usize>| Vec::from_iter(members.iter().map(|&index| instances[index].part));
    let search = |key: Vec<usize>| {
        let shells = Shells::new(&Vec::from_iter(key.iter().map(|&part| &*parts[part])), object);
        (key, Arc::new(shells))
    };
    let distinct = Vec::from_iter(BTreeSet::from_iter(groups.values().map(key)));
    let found = BTreeMap::from_iter(distinct.into_par_iter().map(search).collect::<Vec<_>>());
    let solid = |members| Solid { shells: found[&key(&members)].clone(), members };
    groups.into_values().map(solid).filter(|solid| !solid.shells.bounds.is_empty()).collect()
}
