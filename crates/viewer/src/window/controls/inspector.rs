//! What was picked: naming it, measuring to it, and hiding it.

use std::mem::{replace, take};

use anyhow::{Context, anyhow};
use nearplane_render::glam::DVec3;
use nearplane_render::{Pick, Scene};

use super::navigate::rounded;
use crate::arrange::Selection;
use crate::cli::flags::SceneFlags;
use crate::window::input::action::Choice;
use crate::{contents, text};

#[derive(Default)]
pub(crate) struct Inspector {
    picked: Option<Pick>,
    /// The last one or two, while they are still on their surfaces.
    pub(crate) points: Vec<DVec3>,
    /// Both as they were before the last pick.
    before: (Option<Pick>, Vec<DVec3>),
}

impl Inspector {
    /// The id of the picked object.
    pub(crate) fn object(&self) -> Option<u32> {
        self.picked.as_ref().map(|pick| pick.object)
    }

    /// A pick of nothing forgets the others.
    pub(crate) fn pick(&mut self, pick: Option<Pick>) {
        let last = self.points.last().copied();
        let points = pick.iter().flat_map(|pick| last.into_iter().chain([pick.point])).collect();
        self.before = (replace(&mut self.picked, pick), replace(&mut self.points, points));
    }

    /// For a click that turns out to be the first half of a double one.
    pub(crate) fn undo(&mut self) {
        (self.picked, self.points) = take(&mut self.before);
    }

    /// `unit` is in metres.
    pub(crate) fn describe(&self, scene: &Scene, unit: Option<f64>) -> Vec<String> {
        let Some(Pick { object, name, material, face, .. }) = &self.picked else { return Vec::new() };
        let quoted = |name: &str| format!("\"{}\"", text::shortened(name, 60));
        let name = if name.is_empty() { String::new() } else { format!(" {}", quoted(name)) };
        let material = if material.is_empty() {
            "no named material".into()
        } else {
            format!("material {}", quoted(material))
        };
        let face = face.map_or("the section's cap".into(), |face| format!("face {face}"));
        let mut lines = vec![format!("Object {object}{name}, {material}, {face}")];

        let [low, high] = scene.bounds();
        let short = |value: f64, factor: f64| rounded(value * factor, 10.0 * low.distance(high) * factor);
        let list = |vector: DVec3, factor| {
            vector.to_array().map(|value| short(value, factor).to_string()).join(", ")
        };
        lines.extend(self.points.last().map(|&point| format!("At {}", list(point, 1.0))));
        if let [from, to] = self.points[..] {
            let (factor, symbol) = unit.map_or((1.0, "units"), contents::symbol);
            let (length, parts) = (short(from.distance(to), factor), list((to - from).abs(), factor));
            lines.push(format!("Distance {length} {symbol}; along the axes {parts}"));
        }
        lines
    }

    /// Rewrites `--only` and `--hide`.
    pub(crate) fn choose(
        &mut self,
        choice: Choice,
        flags: &mut SceneFlags,
        scene: &Scene,
    ) -> anyhow::Result<()> {
        let mut next = flags.clone();
        match choice {
            Choice::All => (next.only, next.hide) = Default::default(),
            Choice::OnlyPicked => (next.only, next.hide) = (vec![self.pattern(scene)?], Vec::new()),
            Choice::WithoutPicked => {
                next.hide.push(self.pattern(scene)?);
                Selection::new(scene, &next, true)
                    .map_err(|_| anyhow!("It is the only object that is shown"))?;
                self.pick(None);
            }
        }
        *flags = next;
        Ok(())
    }

    /// For the picked object alone: its name, which outlasts changes to the file, or else its id.
    fn pattern(&self, scene: &Scene) -> anyhow::Result<String> {
        let Pick { object, name, .. } = self.picked.as_ref().context("Click an object first")?;
        let is_own = |pattern: &String| scene.find_objects(pattern).is_ok_and(|ids| ids == [*object]);
        let name = Some(name.clone()).filter(|name| (1..=100).contains(&name.len()) && !name.contains('\0'));
        // An object may be named as another is numbered.
        let numbers = (0..8).map(|zeros| format!("#{}{object}", "0".repeat(zeros)));
        name.into_iter().chain(numbers).find(is_own).context("The object has no name or id of its own")
    }
}
