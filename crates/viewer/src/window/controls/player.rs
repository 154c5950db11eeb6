//! Playing, stepping and choosing clips, by rewriting the flags for the clip and the time.

use std::time::{Duration, Instant};

use anyhow::Context;
use nearplane_render::Scene;

use super::navigate::rounded;
use crate::cli::flags::SceneFlags;
use crate::contents::Contents;
use crate::terminal::printable;
use crate::window::input::action::Timing;
use crate::window::overlay::timeline::Timeline;
use crate::{series, text};

/// Steps in a second: those of `render --play`.
const STEPS: f64 = 25.0;

/// No screen needs frames more often.
const LEAST_INTERVAL: Duration = Duration::from_millis(16);

#[derive(Default)]
pub(crate) enum Player {
    #[default]
    Paused,
    /// With the moment that the flags' time is for.
    Playing(Instant),
    /// The time line is held.
    Seeking,
}

impl Player {
    pub(crate) fn is_running(&self) -> bool {
        !matches!(self, Self::Paused)
    }

    pub(crate) fn act(
        &mut self,
        timing: Timing,
        flags: &mut SceneFlags,
        (scene, contents): (&Scene, &Contents),
        now: Instant,
    ) -> anyhow::Result<()> {
        let [start, end] = span(scene, flags)?;
        let time = flags.time.unwrap_or(0.0).max(start).min(end);
        let (time, next) = match (timing, &*self) {
            (Timing::PlayOrPause, Self::Playing(_)) => (time, Self::Paused),
            (Timing::PlayOrPause, _) => (time, Self::Playing(now)),
            (Timing::Seek(share, held), _) => {
                (start + share * (end - start), if held { Self::Seeking } else { Self::Paused })
            }
            (Timing::Step(by), _) => {
                let frames = series::last_frame([start, end], STEPS) + 1.0;
                let frame = (((time - start) * STEPS).round() + f64::from(by)).rem_euclid(frames);
                (start + frame / STEPS, Self::Paused)
            }
            (Timing::Clip(by), _) => {
                // The rest pose comes after the last, unless it is playing.
                let (count, places) = (contents.clips.len() as i32, i32::from(!self.is_running()));
                let here = if flags.is_posed() { clip(flags, contents) as i32 } else { count };
                flags.animation =
                    contents.clips.get((here + by).rem_euclid(count + places) as usize).cloned();
                flags.time = None;
                return Ok(());
            }
        };
        (flags.time, *self) = (Some(rounded(time, 100.0)), next);
        Ok(())
    }

    /// While it plays, moves the time on if a frame is due. Tells whether it did.
    pub(crate) fn advance(&mut self, flags: &mut SceneFlags, scene: &Scene, now: Instant) -> bool {
        let Self::Playing(since) = self else { return false };
        let passed = now - *since;
        match span(scene, flags) {
            _ if passed < LEAST_INTERVAL => return false,
            Ok([start, end]) if start < end => {
                let time = flags.time.unwrap_or(0.0).max(start) + passed.as_secs_f64();
                (flags.time, *since) = (Some(rounded(start + (time - start) % (end - start), 100.0)), now);
            }
            _ => *self = Self::Paused,
        }
        true
    }

    /// For a scene that has a clip.
    pub(crate) fn timeline(
        &self,
        flags: &SceneFlags,
        (scene, contents): (&Scene, &Contents),
    ) -> Option<Timeline> {
        let ([start, end], index) = (span(scene, flags).ok()?, clip(flags, contents));
        let (time, count) = (flags.time.unwrap_or(0.0).max(start).min(end), contents.clips.len());
        let name = printable(text::shortened(contents.clips.get(index)?, 40));
        let which = if count > 1 { format!("{name}, clip {} of {count}", index + 1) } else { name };
        let hint = if matches!(self, Self::Playing(_)) { "Space pauses" } else { "Space plays" };
        let place = if flags.is_posed() { format!("{time:.2} of {end:.2} s") } else { "rest pose".into() };
        let share = if start < end { (time - start) / (end - start) } else { 0.0 };
        Some(Timeline { label: format!("{which}   {place}   {hint}"), share })
    }
}

fn span(scene: &Scene, flags: &SceneFlags) -> anyhow::Result<[f64; 2]> {
    series::span(scene, flags.animation.as_deref())?.context("The file has no animation")
}

fn clip(flags: &SceneFlags, contents: &Contents) -> usize {
    flags.animation.as_ref().and_then(|name| Contents::position(&contents.clips, name)).unwrap_or(0)
}
