//! When to draw, and how well: drafts while a slow view moves, the real picture once it rests.

use std::time::{Duration, Instant};

use nearplane_render::{Samples, Settings};

/// A frame that takes longer than this makes dragging feel heavy.
const BUDGET: Duration = Duration::from_millis(40);

/// The view rests once it has not changed for this long.
const REST: Duration = Duration::from_millis(160);

const MOST_SHRINK: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quality {
    Full,
    /// One sample, no shadows or occlusion, and each side divided by this.
    Draft(u32),
}

impl Quality {
    pub(crate) fn apply(self, settings: &mut Settings) {
        if let Self::Draft(shrink) = self {
            (settings.samples, settings.shadows, settings.ambient_occlusion) = (Samples::One, false, false);
            settings.size = settings.size.map(|side| side.div_ceil(shrink));
            settings.point_size = (settings.point_size / shrink as f32).max(1.0);
            settings.line_width = (settings.line_width / shrink as f32).max(1.0);
        }
    }
}

#[derive(Default)]
pub(crate) struct Pacer {
    /// What is on screen or on its way, unless the picture has changed since.
    drawn: Option<Quality>,
    moved: Option<Instant>,
    busy: bool,
    slow: bool,
    /// How many times drafts are shrunk, less one.
    extra_shrink: u32,
}

impl Pacer {
    pub(crate) fn changed(&mut self) {
        self.drawn = None;
    }

    pub(crate) fn moved(&mut self, now: Instant) {
        (self.drawn, self.moved) = (None, Some(now));
    }

    /// The frame to start now, if any. Only one is drawn at a time.
    pub(crate) fn next(&mut self, now: Instant) -> Option<Quality> {
        let moving = self.moved.is_some_and(|time| now - time < REST);
        let wanted = if moving && self.slow { Quality::Draft(1 + self.extra_shrink) } else { Quality::Full };
        let needed = self.drawn.is_none_or(|drawn| drawn != Quality::Full && !moving);
        (needed && !self.busy).then(|| {
            (self.drawn, self.busy) = (Some(wanted), true);
            wanted
        })
    }

    pub(crate) fn finished(&mut self, quality: Quality, time: Duration) {
        self.busy = false;
        match quality {
            Quality::Full => self.slow = time > BUDGET,
            Quality::Draft(shrink) if time > BUDGET => self.extra_shrink = shrink.min(MOST_SHRINK - 1),
            Quality::Draft(_) if time < BUDGET / 4 => self.extra_shrink = self.extra_shrink.saturating_sub(1),
            Quality::Draft(_) => {}
        }
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.busy
    }

    /// Whether the screen shows the finished picture.
    pub(crate) fn is_at_rest(&self) -> bool {
        self.drawn == Some(Quality::Full) && !self.busy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quick_scene_is_always_drawn_in_full_and_only_when_it_changes() {
        let (mut pacer, now) = (Pacer::default(), Instant::now());
        for _ in 0..3 {
            pacer.moved(now);
            assert_eq!((pacer.next(now), pacer.next(now)), (Some(Quality::Full), None));
            pacer.finished(Quality::Full, BUDGET / 2);
        }
        assert!(pacer.is_at_rest() && pacer.next(now + 10 * REST).is_none());
    }

    #[test]
    fn a_slow_scene_moves_in_ever_smaller_drafts_and_is_refined_at_rest() {
        let (mut pacer, now) = (Pacer::default(), Instant::now());
        pacer.finished(Quality::Full, 5 * BUDGET);
        for shrink in [1, 2, 3, 4, 4] {
            pacer.moved(now);
            assert_eq!(pacer.next(now), Some(Quality::Draft(shrink)));
            pacer.finished(Quality::Draft(shrink), 2 * BUDGET);
        }
        assert_eq!((pacer.next(now), pacer.next(now + REST)), (None, Some(Quality::Full)));
    }
}
