//! The time line along the bottom of the window.

use nearplane_render::Frame;
use nearplane_render::glam::DVec2;

use super::paint::{ACCENT, INK, MARGIN, PADDING, PANEL, panel};
use crate::text::{self, HEIGHT, WIDTH};

/// The height of the bar, and of the knob on it.
const BAR: usize = 4;
const KNOB: usize = 14;

/// All that it takes of the window's height.
pub(crate) const ROOM: usize = MARGIN + 2 * PADDING + HEIGHT + KNOB;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timeline {
    pub(crate) label: String,
    /// How much of the clip has gone by.
    pub(crate) share: f64,
}

/// Where it is in a window.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    top: usize,
    length: usize,
}

impl Track {
    const LEFT: usize = MARGIN + PADDING;

    pub(crate) fn new([width, height]: [u32; 2]) -> Self {
        Self {
            top: (height as usize).saturating_sub(ROOM),
            length: (width as usize).saturating_sub(2 * Self::LEFT),
        }
    }

    pub(crate) fn holds(self, pixel: DVec2) -> bool {
        pixel.y >= self.top as f64
    }

    pub(crate) fn share(self, pixel: DVec2) -> f64 {
        ((pixel.x - Self::LEFT as f64) / self.length.max(1) as f64).clamp(0.0, 1.0)
    }
}

impl Timeline {
    pub(crate) fn draw(&self, screen: &mut Frame) {
        let Track { top, length } = Track::new(screen.size());
        panel(screen, [MARGIN, top], [length + 2 * PADDING, ROOM - MARGIN], PANEL);
        text::write(screen, [Track::LEFT, top + PADDING], &text::shortened(&self.label, length / WIDTH), INK);

        let (top, done) = (top + PADDING + HEIGHT, (self.share * length as f64) as usize);
        let bar = [Track::LEFT, top + (KNOB - BAR) / 2];
        panel(screen, bar, [length, BAR], [0xff, 0xff, 0xff, 0x50]);
        panel(screen, bar, [done, BAR], ACCENT);
        panel(screen, [Track::LEFT + done - BAR / 2, top], [BAR, KNOB], [0xff; 4]);
    }
}
