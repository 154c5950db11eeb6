//! From a scene's instances to the draws of one pass.

use nearplane_model::{AlphaMode, Topology};
use nearplane_projection::{Camera, Convention};
use nearplane_raster::{Coverage, Cull, Viewport};
use rayon::prelude::*;

use crate::Error;
use crate::glam::{DMat4, DVec3};
use crate::item::{Item, draws};
use crate::picture::zeroed;
use crate::scene::{Placed, Role};
use crate::shot::Shot;
use crate::surface::Surface;

/// Draws that one task makes.
const TASK: usize = 1024;

/// A step in depth, in pixels, that snapping cannot undo.
const LAYER: f64 = 1.0 / 16.0;

/// The most that anything is pulled toward the eye, as a share of its distance.
const MOST_PULL: f64 = 0.01;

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

    fn cropped(self, crop: DMat4) -> Self {
        Self { clip_from_view: crop * self.clip_from_view, ..self }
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
            let optics = match self.scene.role(&placed) {
                _ if !placed.part().is_surface() => &nearer,
                Some(Role::Cap { layer, count }) if self.faces_cut() => {
                    &self.pulled(LAYER * count as f64, layer as f64 / count as f64)
                }
                _ => &plain,
            };
            make(self.item(placed, optics, least_alpha))
        };
        let sighted = self.sighted(&nearer, viewport);
        let mut items: Vec<T> = sighted.par_iter().with_min_len(TASK).copied().map(item).collect();
        items.par_extend(self.insides(&sighted, DMat4::IDENTITY, least_alpha).map(&make));
        items
    }

    /// The back faces that materials would cull, which a section lays open. They are a little farther away,
    /// so that a face which is written once for each side still shows its front.
    fn insides(
        &'a self,
        sighted: &[Placed<'a>],
        crop: DMat4,
        least_alpha: f32,
    ) -> impl ParallelIterator<Item = Item<'a, Surface<'a>>> {
        let opened = self.settings.section.is_some() && self.settings.cull.is_none();
        let (farther, sighted) = (self.pulled(LAYER, -1.0).cropped(crop), if opened { sighted } else { &[] });
        let is_culled =
            |placed: &&Placed| placed.part().is_surface() && !placed.finish().material.double_sided;
        sighted.par_iter().with_min_len(TASK).filter(is_culled).map(move |&placed| {
            let item = self.item(placed, &farther, least_alpha);
            Item { cull: if item.cull == Cull::Back { Cull::Front } else { Cull::Back }, ..item }
        })
    }

    /// Whether the camera looks from the side that a section cuts away, where nothing hides a cap.
    fn faces_cut(&self) -> bool {
        let orthographic = self.camera.frustum().is_orthographic();
        let eye =
            if orthographic { self.camera.axes()[2].extend(0.0) } else { self.camera.eye().extend(1.0) };
        self.scene.cut_plane().is_some_and(|plane| plane.dot(eye) < 0.0)
    }

    /// The same for a pass that only finds the nearest surface.
    pub(crate) fn solid_items(&'a self, viewport: Viewport, least_alpha: f32) -> Vec<Item<'a, Surface<'a>>> {
        self.items(viewport, least_alpha, solid)
    }

    /// The depths of the nearest surfaces as a light sees them, or 0.
    pub(crate) fn light_depths(&self, clip_from_world: DMat4, viewport: Viewport) -> Result<Vec<f32>, Error> {
        let optics = Optics { clip_from_view: clip_from_world, view_from_world: DMat4::IDENTITY };
        let item = |placed| Item { cull: Cull::None, ..self.item(placed, &optics, 0.5) };
        self.depths(self.sighted(&optics, viewport).into_par_iter().with_min_len(TASK).map(item), viewport)
    }

    /// The same for the camera, in the part of its picture that `crop` enlarges. Most glass is left out.
    pub(crate) fn camera_depths(&self, crop: DMat4, viewport: Viewport) -> Result<Vec<f32>, Error> {
        const LEAST_ALPHA: f32 = 0.9;
        let optics = Optics::of(&self.camera).cropped(crop);
        let sighted = self.sighted(&optics, viewport);
        let items =
            sighted.par_iter().with_min_len(TASK).map(|&placed| self.item(placed, &optics, LEAST_ALPHA));
        self.depths(items.chain(self.insides(&sighted, crop, LEAST_ALPHA)), viewport)
    }

    fn depths(
        &self,
        items: impl ParallelIterator<Item = Item<'a, Surface<'a>>>,
        viewport: Viewport,
    ) -> Result<Vec<f32>, Error> {
        let items: Vec<_> = items.map(|item| Item { width: item.width.min(2.0), ..solid(item) }).collect();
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
        let clip_plane =
            if let Some(Role::Clipped(plane)) = self.scene.role(&placed) { Some(plane) } else { None };
        Item {
            mesh: &placed.part().primitives,
            shader,
            matrix,
            clip_plane,
            cull,
            coverage,
            width,
            traced: true,
        }
    }

    /// The camera's, with everything a line's width nearer, so that a line on a surface shows.
    pub(crate) fn pulled_nearer(&self) -> Optics {
        self.pulled(self.settings.line_width.max(1.0).into(), 1.0)
    }

    /// The camera's, with everything nearer by a `share` of the size of so many pixels. Only depths change.
    fn pulled(&self, pixels: f64, share: f64) -> Optics {
        let frustum = self.camera.frustum();
        let [_, _, bottom, top, near, _] = frustum.planes();
        let width = (top - bottom).abs() / f64::from(self.viewport.height()) * pixels;
        let pull = if frustum.is_orthographic() {
            DMat4::from_translation(DVec3::Z * width * share)
        } else {
            DMat4::from_scale(DVec3::splat(1.0 - (width / -near).min(MOST_PULL) * share))
        };
        let plain = Optics::of(&self.camera);
        Optics { clip_from_view: plain.clip_from_view * pull, ..plain }
    }
}

fn solid<T>(item: Item<T>) -> Item<T> {
    Item { coverage: if item.coverage == Coverage::Blend { Coverage::Cutout } else { item.coverage }, ..item }
}
