//! The times of `--play`.

use anyhow::ensure;
use nearplane_render::Scene;

use crate::cli::{MOST_FRAMES, RenderArgs};

/// From the clip's first key to its last: `--frames` of them with one at each end, or one every `--fps`th
/// of a second.
pub(super) fn times(scene: &Scene, args: &RenderArgs) -> anyhow::Result<Vec<f64>> {
    let clips = scene.clips(args.flags.scene.animation.as_deref())?;
    let start = clips.iter().map(|clip| clip.start).reduce(f64::min).unwrap_or(0.0);
    let end = clips.iter().map(|clip| clip.end).fold(start, f64::max);
    if let Some(frames) = args.frames {
        let time = |frame: u32| start + (end - start) * f64::from(frame) / f64::from((frames - 1).max(1));
        return Ok((0..frames).map(time).collect());
    }
    // Keys are f32, so the last may fall just short of its frame.
    let last = ((end - start) * f64::from(args.fps) + 0.01).floor();
    ensure!(
        last < MOST_FRAMES.into(),
        "the clip lasts {} s, which is over {MOST_FRAMES} frames; give --frames",
        end - start
    );
    Ok((0..=last as u32).map(|frame| start + f64::from(frame) / f64::from(args.fps)).collect())
}
