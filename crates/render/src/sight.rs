//! From a scene's instances to the draws of one pass.

use nearplane_model::{AlphaMode, Topology};
use nearplane_projection::Convention;
use nearplane_raster::{Coverage, Cull, Viewport};
use rayon::prelude::*;

use crate::Error;
use crate::glam::{DMat4, DVec3};
use crate::item::{Item, draws};
use crate::scene::Placed;
use crate::shot::Shot;
use crate::surface::Surface;

/// Draws that one task makes.
pub(crate) const TASK: usize = 1024;

impl<'a> Shot<'a> {
    /// The instances that may show in a picture of this size under `clip_from_world`.
    fn sighted(&self, clip_from_world: DMat4, viewport: Viewport) -> Vec<Placed<'a>> {
        // Lines and points reach past their vertices.
        let overhang = f64::from(self.settings.line_width.max(self.settings.point_size).min(1024.0)) + 2.0;
        let [across, down] =
            [viewport.width(), viewport.height()].map(|side| 1.0 + 2.0 * overhang / f64::from(side));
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
        let (plain, nearer) = (self.camera.clip_from_world(), self.pulled_nearer());
        let item = |placed: Placed<'a>| {
            make(self.item(placed, if placed.part().is_surface() { &plain } else { &nearer }, least_alpha))
        };
        self.sighted(nearer, viewport).into_par_iter().with_min_len(TASK).map(item).collect()
    }

    /// The same for a pass that only finds the nearest surface.
    pub(crate) fn solid_items(&'a self, viewport: Viewport, least_alpha: f32) -> Vec<Item<'a, Surface<'a>>> {
        self.items(viewport, least_alpha, solid)
    }

    /// The depth of the nearest surface as a light sees it, or `empty`.
    pub(crate) fn light_depths(
        &self,
        clip_from_world: DMat4,
        side: u32,
        empty: f32,
    ) -> Result<Vec<f32>, Error> {
        let viewport = Viewport::new(side, side)?;
        let item =
            |placed| Item { cull: Cull::None, width: 1.0, ..solid(self.item(placed, &clip_from_world, 0.5)) };
        let items: Vec<_> =
            self.sighted(clip_from_world, viewport).into_par_iter().with_min_len(TASK).map(item).collect();
        let mut depths = vec![0.0; (side * side) as usize];
        self.settings
            .pass(viewport)
            .trace(&draws(&items), &mut depths, |_, hit| hit.map_or(empty, |hit| hit.depth))?;
        Ok(depths)
    }

    fn item(
        &'a self,
        placed: Placed<'a>,
        clip_from_world: &DMat4,
        least_alpha: f32,
    ) -> Item<'a, Surface<'a>> {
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
        let matrix = *clip_from_world * DMat4::from(world_from_part);
        Item { mesh: &placed.part().primitives, shader, matrix, cull, coverage, width, traced: true }
    }

    /// The camera's matrix with everything a line's width nearer, so that a line on a surface shows.
    pub(crate) fn pulled_nearer(&self) -> DMat4 {
        let frustum = self.camera.frustum();
        let [_, _, bottom, top, near, _] = frustum.planes();
        let width = (top - bottom).abs() / f64::from(self.viewport.height())
            * f64::from(self.settings.line_width.max(1.0));
        let pull = if frustum.is_orthographic() {
            DMat4::from_translation(DVec3::Z * width)
        } else {
            DMat4::from_scale(DVec3::splat(1.0 - (width / -near).min(0.01)))
        };
        frustum.clip_from_view(Convention::Nearplane) * pull * self.camera.view_from_world()
    }
}

fn solid<T>(item: Item<T>) -> Item<T> {
    Item { coverage: if item.coverage == Coverage::Blend { Coverage::Cutout } else { item.coverage }, ..item }
}
