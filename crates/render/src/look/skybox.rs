//! The environment as the background: one triangle over the whole picture, on the far plane.

use nearplane_raster::{F32, Fragments, Mesh, Simd};

use super::tone::tone_map;
use crate::Error;
use crate::glam::{DMat4, DVec3};
use crate::item::Item;
use crate::light::{Lighting, Sky};
use crate::shot::Shot;
use crate::vector::V3;

const CORNERS: [[f32; 3]; 3] = [[-1.0, -1.0, -1.0], [3.0, -1.0, -1.0], [-1.0, 3.0, -1.0]];

/// Parallel rays would all see one colour, so an orthographic view takes the sky with this half-angle's tangent.
const ORTHOGRAPHIC_SPREAD: f64 = 0.4;

pub(crate) struct Skybox<'a> {
    sky: &'a Sky<'a>,
    exposure: f32,
    triangle: Mesh,
    /// The way that each corner looks.
    rays: [[f32; 3]; 3],
}

impl<'a> Skybox<'a> {
    /// `None` unless the settings show one.
    pub(crate) fn new(shot: &Shot, lighting: &'a Lighting) -> Result<Option<Self>, Error> {
        let Some(sky) = lighting.sky.as_ref().filter(|_| shot.settings.skybox) else { return Ok(None) };
        let ([right, up, back], frustum) = (shot.camera.axes(), shot.camera.frustum());
        let ray = |[x, y, _]: [f32; 3]| {
            let on_near = frustum.view_from_ndc(DVec3::new(x.into(), y.into(), 1.0));
            let spread =
                DVec3::new(f64::from(x) * shot.viewport.aspect(), y.into(), 0.0) * ORTHOGRAPHIC_SPREAD;
            let slope = if frustum.is_orthographic() { spread } else { on_near / -on_near.z };
            (right * slope.x + up * slope.y - back).as_vec3().into()
        };
        Ok(Some(Self {
            sky,
            exposure: lighting.exposure,
            triangle: Mesh::triangles(&CORNERS, &[0, 1, 2])?,
            rays: CORNERS.map(ray),
        }))
    }

    pub(crate) fn item(&self) -> Item<'_, &Self> {
        Item::guide(&self.triangle, self, DMat4::IDENTITY)
    }

    #[inline(always)]
    pub(super) fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        let light = self.sky.picture(V3::new(fragments.interpolate(&self.rays)));
        tone_map(light * self.exposure).with_alpha(fragments.splat(1.0))
    }
}
