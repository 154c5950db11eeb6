//! From a scene's instances to the draws of one pass.

use nearplane_model::{AlphaMode, Topology};
use nearplane_projection::{Camera, Convention};
use nearplane_raster::{Coverage, Cull, Viewport};
use rayon::prelude::*;

use crate::Error;
use crate::glam::{DMat4, DVec3};
use crate::item::{Item, draws};
use crate::picture::zeroed;
use crate::scene::Placed;
use crate::shot::Shot;
use crate::surface::Surface;

/// Draws that one task makes.
const TASK: usize = 1024;

/// The matrix from the world to clip space, in two steps. As one, it would lose depth's digits far from zero.
#[derive(Clone, Copy)]
pub(crate) struct Optics {
    clip_from_view: DMat4,
    view_from_world: DMat4,
}

impl Optics {
    pub(crate) fn of(camera: &Camera) -> Self {
        let clip_from_view = camera.frustum().clip_from_view(Convention::Nearplane);
        Self { clip_from_view, view_from_world: camera.view_from_world() }
    }

    pub(crate) fn clip_from(&self, world_from_thing: DMat4) -> DMat4 {
        self.clip_from_view * (self.view_from_world * world_from_thing)
    }
}

impl<'a> Shot<'a> {
    /// The instances that may show in a picture of this size.
    fn sighted(&self, optics: &Optics, viewport: Viewport) -> Vec<Placed<'a>> {
        // Lines and points reach past their vertices.
        let overhang = f64::from(self.settings.line_width.max(self.settings.point_size).min(1024.0)) + 2.0;
        let [across, down] =
            [viewport.width(), viewport.height()].map(|side| 1.0 + 2.0 * overhang / f64::from(side));
        let clip_from_world = optics.clip_from(DMat4::IDENTITY);
        let [x, y, z, w] = [0, 1, 2, 3].map(|k| clip_from_world.row(k));
        self.scene.within(&[w * across + x, w * across - x, w * down + y, w * down - y, w + z])
    }

    /// What the camera may see in a picture of this size, each made into an item by `make`.
    ///
    /// Where a pass asks whether a blended surface is there, it is from an alpha of `least_alpha`.
    pub(crate) fn items<T: Send>(
        &'a self,
        viewport: Viewport,
        least_alpha: f32,
        make: impl Fn(Item<'a, Surface<'a>>) -> T + Sync,
    ) -> Vec<T> {
        let (plain, nearer) = (Optics::of(&self.camera), self.pulled_nearer());
        let item = |placed: Placed<'a>| {
            make(self.item(placed, if placed.part().is_surface() { &plain } else { &nearer }, least_alpha))
        };
        self.sighted(&nearer, viewport).into_par_iter().with_min_len(TASK).map(item).collect()
    }

    /// The same for a pass that only finds the nearest surface.
    pub(crate) fn solid_items(&'a self, viewport: Viewport, least_alpha: f32) -> Vec<Item<'a, Surface<'a>>> {
        self.items(viewport, least_alpha, solid)
    }

    /// The depths of the nearest surfaces as a light sees them, or 0.
    pub(crate) fn light_depths(&self, clip_from_world: DMat4, viewport: Viewport) -> Result<Vec<f32>, Error> {
        let optics = Optics { clip_from_view: clip_from_world, view_from_world: DMat4::IDENTITY };
        self.depths(optics, viewport, 0.5, Some(Cull::None))
    }

    /// The same for the camera, in the part of its picture that `crop` enlarges. Most glass is left out.
    pub(crate) fn camera_depths(&self, crop: DMat4, viewport: Viewport) -> Result<Vec<f32>, Error> {
        let whole = Optics::of(&self.camera);
        self.depths(Optics { clip_from_view: crop * whole.clip_from_view, ..whole }, viewport, 0.9, None)
    }

    fn depths(
        &self,
        optics: Optics,
        viewport: Viewport,
        least_alpha: f32,
        cull: Option<Cull>,
    ) -> Result<Vec<f32>, Error> {
        let item = |placed| {
            let item = solid(self.item(placed, &optics, least_alpha));
            Item { cull: cull.unwrap_or(item.cull), width: item.width.min(2.0), ..item }
        };
        let items: Vec<_> =
            self.sighted(&optics, viewport).into_par_iter().with_min_len(TASK).map(item).collect();
        let mut depths = zeroed(viewport)?;
        self.settings.pass(viewport).depths(&draws(&items), &mut depths)?;
        Ok(depths)
    }

    fn item(&'a self, placed: Placed<'a>, optics: &Optics, least_alpha: f32) -> Item<'a, Surface<'a>> {
        let (settings, material, world_from_part) =
            (self.settings, &placed.finish().material, placed.world_from_part());
        let (coverage, cutoff) = match material.alpha_mode {
            AlphaMode::Mask(cutoff) => (Coverage::Cutout, cutoff),
            AlphaMode::Blend => (Coverage::Blend, least_alpha),
            _ => (Coverage::Opaque, 0.0),
        };
        let shader = Surface::new(placed, &world_from_part, self, cutoff);
        let mirrored = self.mirrored != shader.mirrored;
        let cull = match settings.cull.unwrap_or(if material.double_sided { Cull::None } else { Cull::Back })
        {
            Cull::Back if mirrored => Cull::Front,
            Cull::Front if mirrored => Cull::Back,
            cull => cull,
        };
        let width = if placed.mesh().topology == Topology::Points {
            settings.point_size
        } else {
            settings.line_width
        };
        let matrix = optics.clip_from(world_from_part.into());
        Item { mesh: &placed.part().primitives, shader, matrix, cull, coverage, width, traced: true }
    }

    /// The camera's, with everything a line's width nearer, so that a line on a surface shows.
    pub(crate) fn pulled_nearer(&self) -> Optics {
        let frustum = self.camera.frustum();
        let [_, _, bottom, top, near, _] = frustum.planes();
        let width = (top - bottom).abs() / f64::from(self.viewport.height())
            * f64::from(self.settings.line_width.max(1.0));
        let pull = if frustum.is_orthographic() {
            DMat4::from_translation(DVec3::Z * width)
        } else {
            DMat4::from_scale(DVec3::splat(1.0 - (width / -near).min(0.01)))
        };
        let plain = Optics::of(&self.camera);
        Optics { clip_from_view: plain.clip_from_view * pull, ..plain }
    }
}

fn solid<T>(item: Item<T>) -> Item<T> {
    Item { coverage: if item.coverage == Coverage::Blend { Coverage::Cutout } else { item.coverage }, ..item }
}
