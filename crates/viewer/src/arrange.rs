//! Posing a scene and choosing its objects, as the flags say.

use anyhow::{bail, ensure};
use nearplane_render::Scene;

use crate::cli::flags::SceneFlags;

/// The objects that `--only` and `--hide` leave.
pub(crate) struct Selection {
    only: Option<Vec<u32>>,
    hidden: Vec<u32>,
    /// A complaint for each pattern that matches nothing.
    unmatched: Vec<String>,
}

impl Selection {
    /// Unless it is `lenient`, each pattern must match.
    pub(crate) fn new(scene: &Scene, flags: &SceneFlags, lenient: bool) -> anyhow::Result<Self> {
        let mut unmatched = Vec::new();
        let [only, hidden] = [("--only", &flags.only), ("--hide", &flags.hide)].map(|(flag, patterns)| {
            let found = patterns.iter().map(|pattern| scene.find_objects(pattern));
            let found = found.flat_map(|ids| ids.map_err(|error| unmatched.push(format!("{flag}: {error}"))));
            let mut ids: Vec<u32> = found.flatten().collect();
            ids.sort_unstable();
            ids
        });
        if let (false, [complaint, ..]) = (lenient, &unmatched[..]) {
            bail!("{complaint}");
        }
        let selection = Self { only: (!flags.only.is_empty()).then_some(only), hidden, unmatched };
        let any = scene.find_objects("*")?.into_iter().any(|id| selection.shows(id));
        ensure!(any, "--only and --hide leave nothing to draw");
        Ok(selection)
    }

    fn shows(&self, id: u32) -> bool {
        self.only.as_ref().is_none_or(|only| only.binary_search(&id).is_ok())
            && self.hidden.binary_search(&id).is_err()
    }
}

/// Brings a scene from one set of flags to the next. Returns the patterns' complaints, if it is `lenient`.
pub(crate) fn arrange(
    scene: &mut Scene,
    before: &SceneFlags,
    flags: &SceneFlags,
    lenient: bool,
) -> anyhow::Result<Vec<String>> {
    if flags.is_posed() {
        scene.set_time(flags.animation.as_deref(), flags.time.unwrap_or(0.0))?;
    } else {
        scene.set_rest()?;
    }
    scene.set_fit(flags.fit.unwrap_or(100.0))?;
    if (&flags.only, &flags.hide) == (&before.only, &before.hide) {
        return Ok(Vec::new());
    }
    let selection = Selection::new(scene, flags, lenient)?;
    scene.show_only(|id| selection.shows(id))?;
    Ok(selection.unmatched)
}
