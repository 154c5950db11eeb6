//! One frame: the lights' own passes, then the picture's.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use nearplane_model::AlphaMode;
use nearplane_projection::Convention;
use nearplane_raster::{Coverage, Cull, Draw, Mesh, Viewport, linear_from_srgb};

use crate::glam::{DMat4, DVec3};
use crate::guides::Axes;
use crate::light::{Ground, Occlusion, ShadowMap};
use crate::look::{Look, Shot, Surface};
use crate::scene::Part;
use crate::{Error, Frame, Scene, Settings, Shading};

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

/// A mesh, how it looks, and what else its draw needs.
pub(crate) struct Item<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) look: Look<'a>,
    pub(crate) matrix: DMat4,
    pub(crate) cull: Cull,
    pub(crate) coverage: Coverage,
    pub(crate) width: f32,
}

impl<'a> Item<'a> {
    pub(crate) fn new(mesh: &'a Mesh, look: Look<'a>, matrix: DMat4) -> Self {
        Self { mesh, look, matrix, cull: Cull::None, coverage: Coverage::Opaque, width: 1.0 }
    }
}

pub(crate) fn draws<'a>(items: &'a [Item]) -> Vec<Draw<'a, Look<'a>>> {
    let draw = |item: &'a Item| {
        let mut draw = Draw::new(item.mesh, &item.look, item.matrix);
        (draw.cull, draw.coverage, draw.width) = (item.cull, item.coverage, item.width);
        draw
    };
    items.iter().map(draw).collect()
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
        let (viewport, camera) = (settings.viewport()?, self.camera(settings)?);
        let up = self.up_axis(&settings.view);
        let mut shot = Shot::new(self, settings, &camera, viewport);

        let lit = settings.shading == Shading::Studio && !settings.wireframe;
        let shadows = lit && settings.shadows;
        let shadow_map = shadows.then(|| ShadowMap::new(self, &shot)).transpose()?;
        let occlusion =
            (lit && settings.ambient_occlusion).then(|| Occlusion::new(self, &shot)).transpose()?;
        let ground = (shadows || settings.grid).then(|| Ground::new(self, &shot, up, shadows)).transpose()?;
        let axes = settings.axes.then(|| Axes::new(&camera, viewport)).transpose()?;
        (shot.shadow_map, shot.occlusion) = (shadow_map, occlusion);

        let mut items = self.visible_items(&shot)?;
        items.extend(ground.as_ref().map(|ground| ground.item(shot.clip_from_scene)));
        items.extend(axes.as_ref().map(Axes::item));
        let lighting = start.elapsed();

        let stats = settings.pass(viewport).draw(&draws(&items), frame.resize(viewport)?)?;
        let seen = shot.seen.load(Ordering::Relaxed);
        let blank = !seen || frame.pixels().iter().all(|&pixel| pixel == settings.background);
        frame.blank_reason = blank.then(|| self.why_blank(&shot, seen));
        Ok(Stats { lighting, binning: stats.binning, visibility: stats.visibility, shading: stats.shading })
    }

    /// The model as the picture shows it.
    fn visible_items<'a>(&'a self, shot: &'a Shot) -> Result<Vec<Item<'a>>, Error> {
        let settings = shot.settings;
        let nearer = self.pulled_nearer(shot);
        let ink = settings.color.map_or([settings.contrast(); 3], |color| color.map(linear_from_srgb));
        let item = |part: &'a Part| {
            let mut item = self.item(part, shot, shot.clip_from_scene);
            if !part.is_surface() {
                item.matrix = nearer;
            } else if settings.wireframe {
                item = Item {
                    width: settings.line_width,
                    ..Item::new(part.edges()?, Look::Ink(ink, shot), nearer)
                };
            }
            Ok(item)
        };
        self.parts.iter().map(item).collect()
    }

    /// The model for a pass that only finds depth. A blended surface is there where its alpha
    /// reaches `least_alpha`.
    pub(crate) fn solid_items<'a>(
        &'a self,
        shot: &'a Shot,
        matrix: DMat4,
        least_alpha: f32,
    ) -> Vec<Item<'a>> {
        let solid = |mut item: Item<'a>| {
            if let (Coverage::Blend, Look::Surface(surface)) = (item.coverage, &mut item.look) {
                (item.coverage, surface.cutoff) = (Coverage::Cutout, least_alpha);
            }
            item
        };
        self.parts.iter().map(|part| solid(self.item(part, shot, matrix))).collect()
    }

    /// The depth of the model's nearest surface as a light sees it, or `empty`.
    pub(crate) fn light_depths(
        &self,
        shot: &Shot,
        matrix: DMat4,
        side: u32,
        empty: f32,
    ) -> Result<Vec<f32>, Error> {
        let mut items = self.solid_items(shot, matrix, 0.5);
        items.iter_mut().for_each(|item| (item.cull, item.width) = (Cull::None, 1.0));
        let mut depths = vec![0.0; (side * side) as usize];
        let pass = shot.settings.pass(Viewport::new(side, side)?);
        pass.trace(&draws(&items), &mut depths, |_, hit| hit.map_or(empty, |hit| hit.depth))?;
        Ok(depths)
    }

    fn item<'a>(&'a self, part: &'a Part, shot: &'a Shot, matrix: DMat4) -> Item<'a> {
        let (settings, finish) = (shot.settings, self.materials.of(&part.mesh));
        let (coverage, cutoff) = match finish.material.alpha_mode {
            AlphaMode::Mask(cutoff) => (Coverage::Cutout, cutoff),
            AlphaMode::Blend => (Coverage::Blend, 0.0),
            _ => (Coverage::Opaque, 0.0),
        };
        let cull =
            match settings.cull.unwrap_or(if finish.material.double_sided { Cull::None } else { Cull::Back })
            {
                Cull::Back if shot.mirrored => Cull::Front,
                Cull::Front if shot.mirrored => Cull::Back,
                cull => cull,
            };
        let is_point = part.mesh.topology == nearplane_model::Topology::Points;
        let width = if is_point { settings.point_size } else { settings.line_width };
        let look = Look::Surface(Surface { mesh: &part.mesh, finish, shot, cutoff });
        Item { mesh: &part.primitives, look, matrix, cull, coverage, width }
    }

    /// The camera's matrix with everything a line's width nearer, so that a line on a surface shows.
    fn pulled_nearer(&self, shot: &Shot) -> DMat4 {
        let frustum = shot.camera.frustum();
        let [_, _, bottom, top, near, _] = frustum.planes();
        let width = (top - bottom).abs() / f64::from(shot.viewport.height())
            * f64::from(shot.settings.line_width.max(1.0));
        let pull = if frustum.is_orthographic() {
            DMat4::from_translation(DVec3::Z * width)
        } else {
            DMat4::from_scale(DVec3::splat(1.0 - (width / -near).min(0.01)))
        };
        frustum.clip_from_view(Convention::Nearplane)
            * pull
            * shot.camera.view_from_world()
            * self.world_from_scene()
    }
}
