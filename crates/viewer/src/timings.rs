//! `--stats`: the time of each stage.

use std::time::Duration;

use nearplane_render::Stats;

use crate::terminal;

/// Totals over a run.
#[derive(Default)]
pub(crate) struct Timings {
    /// Loading and preparing.
    load: [Duration; 2],
    /// Lighting, binning, visibility, shading, and the whole frame.
    draw: [Duration; 5],
    frames: u32,
    pub(crate) encode: Duration,
}

impl Timings {
    pub(crate) fn add_load(&mut self, times: [Duration; 2]) {
        self.load.iter_mut().zip(times).for_each(|(total, time)| *total += time);
    }

    pub(crate) fn add_frame(&mut self, stats: Stats, whole: Duration) {
        let times = [stats.lighting, stats.binning, stats.visibility, stats.shading, whole];
        self.draw.iter_mut().zip(times).for_each(|(total, time)| *total += time);
        self.frames += 1;
    }

    pub(crate) fn print(&self) {
        let [lighting, binning, visibility, shading, frame] =
            self.draw.map(|total| total / self.frames.max(1));
        let rows = [
            ("load", self.load[0], "in all"),
            ("prepare", self.load[1], "in all"),
            ("frame", frame, "each, on average"),
            ("  lighting", lighting, "camera, shadows and occlusion"),
            ("  binning", binning, "culling and sorting clusters"),
            ("  visibility", visibility, "transform, clip, set-up and depth; summed over threads"),
            ("  shading", shading, "shade, blend and resolve; summed over threads"),
            ("encode", self.encode, "in all, with comparing and writing"),
        ];
        for (stage, time, remark) in rows {
            terminal::note(format_args!("{stage:<13}{:>10.2} ms  {remark}", 1000.0 * time.as_secs_f64()));
        }
    }
}
