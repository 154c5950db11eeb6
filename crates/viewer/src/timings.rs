//! `--stats`: the time of each stage.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nearplane_render::Stats;

use crate::terminal;

/// Totals over a run, to which any thread may add.
#[derive(Default)]
pub(crate) struct Timings(Mutex<Totals>);

#[derive(Clone, Copy, Default)]
struct Totals {
    /// Loading and preparing.
    load: [Duration; 2],
    /// Lighting, binning, visibility, shading, and the whole frame.
    draw: [Duration; 5],
    frames: u32,
    encode: Duration,
}

impl Timings {
    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add_load(&self, times: [Duration; 2]) {
        self.totals().load.iter_mut().zip(times).for_each(|(total, time)| *total += time);
    }

    pub(crate) fn add_frame(&self, stats: Stats, whole: Duration) {
        let (times, mut totals) =
            ([stats.lighting, stats.binning, stats.visibility, stats.shading, whole], self.totals());
        totals.draw.iter_mut().zip(times).for_each(|(total, time)| *total += time);
        totals.frames += 1;
    }

    pub(crate) fn add_encode(&self, time: Duration) {
        self.totals().encode += time;
    }

    pub(crate) fn print(&self) {
        let Totals { load, draw, frames, encode } = *self.totals();
        let [lighting, binning, visibility, shading, frame] = draw.map(|total| total / frames.max(1));
        let rows = [
            ("load", load[0], "in all"),
            ("prepare", load[1], "in all"),
            ("frame", frame, "each, on average"),
            ("  lighting", lighting, "camera, shadows and occlusion"),
            ("  binning", binning, "culling and sorting clusters"),
            ("  visibility", visibility, "transform, clip, set-up and depth; summed over threads"),
            ("  shading", shading, "shade, blend and resolve; summed over threads"),
            ("encode", encode, "in all, with comparing and writing"),
        ];
        for (stage, time, remark) in rows {
            terminal::note(format_args!("{stage:<13}{:>10.2} ms  {remark}", 1000.0 * time.as_secs_f64()));
        }
    }
}
