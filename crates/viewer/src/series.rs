//! The pictures that one model is drawn in: its sides, and the frames of a turntable or a clip.

use anyhow::{Context, ensure};
use nearplane_render::projection::Camera;
use nearplane_render::{Scene, Settings, Side};

use crate::cli::flags::{CameraFlags, Flags};
use crate::cli::values::{SIDES, name_of};
use crate::cli::{MOST_FRAMES, SeriesFlags};

pub(crate) struct Series {
    flags: SeriesFlags,
    clip: Option<String>,
    /// Of each frame of `--play`.
    times: Vec<f64>,
    /// The turntable of its latest side.
    cameras: Option<(Side, Vec<Camera>)>,
}

impl Series {
    /// For `--play`, it makes the scene's views hold the whole motion.
    pub(crate) fn new(scene: &mut Scene, series: SeriesFlags, flags: &Flags) -> anyhow::Result<Self> {
        let clip = flags.scene.animation.clone();
        let times = if series.play { times(scene, series, flags)? } else { Vec::new() };
        scene.hold_motion(clip.as_deref(), &times)?;
        Ok(Self { flags: series, clip, times, cameras: None })
    }

    /// From each side.
    pub(crate) fn frames(&self) -> u32 {
        self.flags.frames.unwrap_or(self.times.len().max(1) as u32)
    }

    /// Brings the scene to a frame's time, and gives its camera.
    pub(crate) fn pose(
        &mut self,
        scene: &mut Scene,
        settings: &Settings,
        side: Side,
        frame: u32,
    ) -> anyhow::Result<Camera> {
        let mut settings = settings.clone();
        settings.view.side = side;
        if self.flags.play {
            let time = self.times.get(frame as usize).context("the file changed during the run")?;
            scene.set_time(self.clip.as_deref(), *time)?;
        }
        let Some(frames) = self.flags.frames.filter(|_| !self.flags.play) else {
            return Ok(scene.camera(&settings)?);
        };
        let cameras = match self.cameras.take() {
            Some((known, cameras)) if known == side => cameras,
            _ => scene.turntable(&settings, frames)?,
        };
        Ok(self.cameras.insert((side, cameras)).1[frame as usize])
    }
}

/// The sides to look from. A sheet of one still model shows them all.
pub(crate) fn sides(series: SeriesFlags, camera: &CameraFlags, models: usize) -> Vec<Side> {
    match camera.sides.as_slice() {
        [] if series.sheet && models == 1 && !series.has_frames() && !camera.is_placed() => {
            SIDES.iter().map(|pair| pair.1).collect()
        }
        [] => vec![Side::default()],
        sides => sides.to_vec(),
    }
}

/// `a.glb, top, frame 3`.
pub(crate) fn titled(title: String, side: Option<Side>, frame: Option<u32>) -> String {
    let view = side.and_then(|side| name_of(SIDES, side)).map(String::from);
    let details = [view, frame.map(|frame| format!("frame {frame}"))];
    details.into_iter().flatten().fold(title, |text, detail| format!("{text}, {detail}"))
}

/// The times of a clip's first key and its last, if there is a clip.
pub(crate) fn span(scene: &Scene, clip: Option<&str>) -> anyhow::Result<Option<[f64; 2]>> {
    let spans = scene.clips(clip)?.into_iter().map(|clip| [clip.start, clip.end]);
    Ok(spans.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]))
}

/// So many times, with one at each end of a span.
pub(crate) fn spread([start, end]: [f64; 2], frames: u32) -> Vec<f64> {
    (0..frames)
        .map(|frame| start + (end - start) * f64::from(frame) / f64::from((frames - 1).max(1)))
        .collect()
}

/// The number of a span's last frame. Keys are f32, so the last may fall just short of its frame.
pub(crate) fn last_frame([start, end]: [f64; 2], fps: f64) -> f64 {
    ((end - start) * fps + 0.01).floor()
}

/// The times of `--play`: `--frames` of them, or one every `--fps`th of a second.
pub(crate) fn times(scene: &Scene, series: SeriesFlags, flags: &Flags) -> anyhow::Result<Vec<f64>> {
    let [start, end] = span(scene, flags.scene.animation.as_deref())?.unwrap_or_default();
    if let Some(frames) = series.frames {
        return Ok(spread([start, end], frames));
    }
    let last = last_frame([start, end], series.fps.into());
    ensure!(
        last < MOST_FRAMES.into(),
        "the clip lasts {} s, which is over {MOST_FRAMES} frames; give --frames",
        end - start
    );
    Ok((0..=last as u32).map(|frame| start + f64::from(frame) / f64::from(series.fps)).collect())
}
