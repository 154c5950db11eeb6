//! What a scene's files hold, in the terms that a person chooses and measures by.

use std::collections::HashSet;

use nearplane_render::model::{Asset, Topology};

use crate::terminal;

/// Triangles, lines and points.
pub(crate) type Counts = [usize; 3];

pub(crate) const TOPOLOGIES: [Topology; 3] = [Topology::Triangles, Topology::Lines, Topology::Points];

const UNITS: [(f64, &str); 7] =
    [(1e-6, "µm"), (1e-3, "mm"), (0.01, "cm"), (0.0254, "in"), (0.3048, "ft"), (1.0, "m"), (1e3, "km")];

#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub(crate) struct Contents {
    pub(crate) counts: Counts,
    /// What `--animation` and `--file-camera` take for each.
    pub(crate) clips: Vec<String>,
    pub(crate) cameras: Vec<String>,
    pub(crate) has_lamps: bool,
    /// In metres, if the files agree on one.
    pub(crate) unit: Option<f64>,
}

impl Contents {
    pub(crate) fn of(assets: &[Asset]) -> Self {
        let trees = || assets.iter().map(|asset| &asset.tree);
        let clips = trees().flat_map(|tree| choices(tree.clips().iter().map(|clip| (&*clip.name, true))));
        let cameras =
            trees().flat_map(|tree| choices(tree.cameras().iter().map(|one| (&*one.name, one.lens.is_ok()))));
        let unit = assets.first().and_then(|asset| asset.unit);
        Self {
            counts: TOPOLOGIES.map(|kind| assets.iter().map(|asset| asset.count(kind)).sum()),
            clips: distinct(clips),
            cameras: distinct(cameras),
            has_lamps: trees().any(|tree| !tree.lamps().is_empty()),
            unit: unit.filter(|_| assets.iter().all(|asset| asset.unit == unit)),
        }
    }

    /// Which of the clips or the cameras a flag's value stands for.
    #[cfg(feature = "window")]
    pub(crate) fn position(choices: &[String], given: &str) -> Option<usize> {
        choices.iter().position(|choice| choice == given).or(given.parse().ok())
    }
}

/// For each thing that is usable, its name, or its index if it has no name of its own.
fn choices<'a>(things: impl Iterator<Item = (&'a str, bool)>) -> impl Iterator<Item = String> {
    let mut seen = HashSet::from([""]);
    things.enumerate().filter_map(move |(index, (name, usable))| {
        let is_own = seen.insert(name) && !name.contains('\0');
        usable.then(|| if is_own { name.into() } else { index.to_string() })
    })
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// `12 triangles, 4 lines`.
pub(crate) fn describe(counts: Counts) -> String {
    let kinds = counts.into_iter().zip(["triangle", "line", "point"]).filter(|&(count, _)| count > 0);
    kinds.map(|(count, noun)| terminal::counted(count, noun)).collect::<Vec<_>>().join(", ")
}

/// A unit of so many metres, as a factor and a symbol: its own if it has one, and else that of metres.
pub(crate) fn symbol(metres: f64) -> (f64, &'static str) {
    UNITS.iter().find(|unit| (metres / unit.0 - 1.0).abs() < 1e-5).map_or((metres, "m"), |unit| (1.0, unit.1))
}
