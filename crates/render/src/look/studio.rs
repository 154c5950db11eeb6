//! The studio look: glTF's materials under a frame's lights, tone mapped.

use nearplane_raster::Simd;

use super::patch::Patch;
use super::tone::tone_map;
use super::{layers, room};
use crate::light::{Lighting, Rig};
use crate::surface::Point;
use crate::vector::V3;

#[inline(always)]
pub(super) fn shade<S: Simd>(point: &Point<S>, lighting: &Lighting, base: V3<S>) -> V3<S> {
    match (&lighting.rig, &lighting.sky, &point.surface.finish.layers) {
        (Some(rig), None, None) => usual(point, lighting, rig, base),
        _ => layers::shade(point, Some(lighting), base)[0],
    }
}

/// It pays for no layer or light that it lacks. Inlined, it would double the time to compile.
#[inline(never)]
fn usual<S: Simd>(point: &Point<S>, lighting: &Lighting, rig: &Rig, base: V3<S>) -> V3<S> {
    base.x.vectorize(
        #[inline(always)]
        || {
            let patch = Patch::new(point, base, rig.shadow.is_some() || lighting.occlusion.is_some());
            let light = room::reflect(&patch.occluded(point, lighting), rig);
            tone_map(point.with_emission(light) * lighting.exposure)
        },
    )
}

/// The share of each channel that glass lets through.
#[inline(always)]
pub(super) fn passes<S: Simd>(point: &Point<S>) -> V3<S> {
    layers::shade(point, None, point.base_color(point.vertex_color()))[1]
}
