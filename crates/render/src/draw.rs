//! One frame: the lights' own passes, then the picture's.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use nearplane_raster::{Coverage, linear_from_srgb};

use crate::guides::Axes;
use crate::item::{Item, draws};
use crate::light::{Ground, Lighting};
use crate::look::{Look, Skybox};
use crate::shot::Shot;
use crate::surface::Surface;
use crate::trace::{LEAST_ALPHA, spot};
use crate::{Error, Frame, Scene, Settings, Trace};

/// Where a frame's time went.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The camera, shadows and ambient occlusion, by the clock.
    pub lighting: Duration,
    /// Culling clusters and sorting them into tiles, by the clock.
    pub binning: Duration,
    /// Transform, clipping, set-up and the depth test, summed over threads.
    pub visibility: Duration,
    /// Shading, blending and the resolve, summed over threads.
    pub shading: Duration,
}

impl Scene {
    /// Draws a frame.
    pub fn render(&self, settings: &Settings) -> Result<Frame, Error> {
        let mut frame = Frame::default();
        self.render_into(settings, &mut frame)?;
        Ok(frame)
    }

    /// Draws over a frame, whose memory is used again.
    pub fn render_into(&self, settings: &Settings, frame: &mut Frame) -> Result<Stats, Error> {
        let start = Instant::now();
        draw(&Shot::new(&*self.subject(settings)?, settings)?, frame, None, start)
    }

    /// Draws over a frame, and in the same pass finds what is at the centre of each pixel.
    pub fn render_traced(&self, settings: &Settings, frame: &mut Frame) -> Result<(Trace, Stats), Error> {
        let (start, subject) = (Instant::now(), self.subject(settings)?);
        let shot = Shot::new(&subject, settings)?;
        if settings.wireframe {
            // Its data is of surfaces that the picture does not draw.
            return Ok((Trace::alone(&shot)?, draw(&shot, frame, None, start)?));
        }
        let mut trace = Trace::empty(&shot)?;
        draw(&shot, frame, Some(&mut trace), start).map(|stats| (trace, stats))
    }
}

fn draw(shot: &Shot, frame: &mut Frame, trace: Option<&mut Trace>, start: Instant) -> Result<Stats, Error> {
    let (settings, lighting) = (shot.settings, Lighting::new(shot)?);
    let (ground, skybox) = (Ground::new(shot)?, Skybox::new(shot, &lighting)?);
    let axes = settings.axes.then(|| Axes::new(&shot.camera, shot.viewport)).transpose()?;

    let mut items = model_items(shot, &lighting)?;
    items.extend(ground.as_ref().map(|ground| ground.item(shot).map(Look::Ground)));
    items.extend(skybox.as_ref().map(|skybox| skybox.item().map(Look::Skybox)));
    items.extend(axes.as_ref().map(|axes| axes.item().map(Look::Guide)));
    let prepared = start.elapsed();

    let (pass, draws, pixels) = (settings.pass(shot.viewport), draws(&items), frame.resize(shot.viewport)?);
    let stats = match trace {
        Some(trace) => {
            let spots = trace.fill(items.iter().map_while(|item| item.shader.surface()));
            pass.draw_and_trace(&draws, pixels, spots, |_, hit| spot(hit))?
        }
        None => pass.draw(&draws, pixels)?,
    };
    let seen = shot.seen.load(Ordering::Relaxed);
    // From the middle on, the search ends at once for most pictures.
    let (top, bottom) = frame.pixels().split_at(frame.pixels().len() / 2);
    let blank = !seen || bottom.iter().chain(top).all(|&pixel| pixel == settings.background);
    frame.blank_reason = if blank {
        Some(shot.why_blank(seen))
    } else {
        lighting.is_dark().then(|| shot.why_dark()).flatten()
    };
    Ok(Stats {
        lighting: prepared,
        binning: stats.binning,
        visibility: stats.visibility,
        shading: stats.shading,
    })
}

/// The model as the picture shows it.
fn model_items<'a>(shot: &'a Shot, lighting: &'a Lighting) -> Result<Vec<Item<'a, Look<'a>>>, Error> {
    let settings = shot.settings;
    if !settings.wireframe {
        let item = |item: Item<'a, Surface<'a>>| {
            let is_glass =
                settings.is_lit() && item.shader.finish.is_glass() && item.shader.placed.part().is_surface();
            let coverage = if is_glass { Coverage::Glass } else { item.coverage };
            Item { coverage, ..item.map(|surface| Look::Surface(surface, lighting)) }
        };
        return Ok(shot.items(shot.viewport, LEAST_ALPHA, item));
    }
    let ink = settings.color.map_or([settings.contrast(); 3], |color| color.map(linear_from_srgb));
    let nearer = shot.pulled_nearer();
    let items = shot.items(shot.viewport, LEAST_ALPHA, |item| item).into_iter().map(|item| {
        let placed = item.shader.placed;
        if !placed.part().is_surface() {
            return Ok(item.map(|surface| Look::Surface(surface, lighting)));
        }
        let matrix = nearer.clip_from(placed.world_from_part().into());
        Ok(Item {
            width: settings.line_width,
            clip_plane: item.clip_plane,
            ..Item::guide(placed.part().edges()?, Look::Ink(ink, shot), matrix)
        })
    });
    items.collect()
}
