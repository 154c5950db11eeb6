//! A light's shadow on the model: depth maps, fitted to what the camera sees and as fine as its pixels.

mod pane;

use nearplane_model::LampKind;
use nearplane_projection::{Camera, Frustum};
use nearplane_raster::{F32, Simd};

use crate::Error;
use crate::glam::{DMat4, DVec2, DVec3, DVec4};
use crate::scene::PlacedLamp;
use crate::shot::Shot;
use crate::vector::V3;
use pane::{BORDER, MOST_SIDE, Pane};

/// A view that runs deep gets several maps, each reaching this many times as far as the one before.
const STEP: f64 = 4.0;
const MOST_STEPS: usize = 4;

/// Half the angle, in degrees, that one map of a lamp can take in.
const WIDEST: f64 = 62.0;

/// A point takes the first map that holds it, and is lit if none does.
pub(crate) struct Shadow(Vec<Pane>);

impl Shadow {
    /// For parallel rays from the unit vector `toward`.
    pub(super) fn of_sun(shot: &Shot, toward: DVec3) -> Result<Self, Error> {
        let (stage, [right, up]) = (shot.stage, across(toward));
        let extent = |axis: DVec3| [-stage.support(-axis), stage.support(axis)];
        let ([left, rightmost], [bottom, top], [rear, front]) = (extent(right), extent(up), extent(toward));
        let (rear, front) = (rear - 0.05 * stage.radius, front + 0.05 * stage.radius);
        let [width, height] = [shot.viewport.width(), shot.viewport.height()].map(f64::from);

        let mut panes = Vec::new();
        for depths @ [near, far] in slices(shot) {
            // What the slice of the view and the stage have in common, as the light sees it.
            let corner = |k: usize| {
                shot.camera.unproject(
                    shot.viewport,
                    DVec3::new([0.0, width][k & 1], [0.0, height][k >> 1 & 1], depths[k >> 2]),
                )
            };
            let corners =
                [0, 1, 2, 3, 4, 5, 6, 7].map(corner).map(|point| DVec2::new(point.dot(right), point.dot(up)));
            let low = corners.into_iter().fold(DVec2::INFINITY, DVec2::min).max(DVec2::new(left, bottom));
            let high =
                corners.into_iter().fold(DVec2::NEG_INFINITY, DVec2::max).min(DVec2::new(rightmost, top));
            if !low.cmple(high).all() {
                continue;
            }
            let (span, wanted) = (
                high - low,
                pixels_in_texel(shot) * shot.pixel_size((near.max(far / STEP) * far).abs().sqrt()),
            );
            let texel = wanted
                .max((span.element_product() / (width * height)).sqrt())
                .max(span.max_element() / MOST_SIDE);
            let size = (span / texel).ceil() + 2.0 * BORDER;
            let (middle, half) = ((low + high) / 2.0, size * texel / 2.0);
            let row = |axis: DVec3, middle: f64, half: f64| axis.extend(-middle) / half;
            let depth = row(toward, (front + rear) / 2.0, (front - rear) / 2.0);
            let matrix =
                DMat4::from_cols(row(right, middle.x, half.x), row(up, middle.y, half.y), depth, DVec4::W)
                    .transpose();
            panes.push(Pane::draw(shot, matrix, size.to_array().map(|side| side as u32))?);
        }
        Ok(Self(panes))
    }

    /// For a point or spot lamp, among `count` that share the memory.
    pub(super) fn of_lamp(shot: &Shot, placed: &PlacedLamp, count: usize) -> Result<Self, Error> {
        let (stage, range) = (shot.stage, placed.lamp.range);
        let (to_stage, reach) = (stage.centre - placed.position, range.min(stage.radius));
        let on_stage = libm::asin((stage.radius / to_stage.length()).min(1.0)).to_degrees();
        let cone = if let LampKind::Spot { outer, .. } = placed.kind { outer.max(0.1) } else { 180.0 };
        let (aims, degrees) = match cone.min(on_stage) {
            narrowest if narrowest > WIDEST => {
                (DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).collect(), 45.0)
            }
            _ if cone < on_stage => (vec![-placed.back], cone),
            _ => (vec![to_stage.normalize()], on_stage),
        };

        // About as many texels across what it lights as the picture has pixels there.
        let lit = if range < stage.radius { placed.position } else { stage.centre };
        let distance = (shot.camera.eye() - lit).dot(shot.camera.axes()[2]).max(reach / 2.0);
        let most = (f64::from(shot.viewport.width().max(shot.viewport.height())) * 2.0
            / ((aims.len() * count) as f64).sqrt())
        .clamp(32.0, MOST_SIDE);
        let side = (2.0 * reach / shot.pixel_size(distance) / pixels_in_texel(shot)).clamp(32.0, most).ceil();
        let far = 1.05 * range.min(to_stage.length() + stage.radius);
        let near = (0.9 * (to_stage.length() - stage.radius)).max(1e-3 * reach).min(far / 2.0);
        let half = near * libm::tan(f64::to_radians(degrees)) * (1.0 + 2.0 * BORDER / side);
        let pane = |aim: DVec3| {
            let camera = Camera::look_at(
                placed.position,
                placed.position + aim * far,
                across(aim)[1],
                Frustum::symmetric(half, half, near, far)?,
            )?;
            Pane::draw(shot, camera.clip_from_world(), [(side + 2.0 * BORDER) as u32; 2])
        };
        Ok(Self(aims.into_iter().map(pane).collect::<Result<_, _>>()?))
    }

    /// How much of the light reaches a point with a unit normal, from the unit vector `toward`.
    #[inline(always)]
    pub(crate) fn light<S: Simd>(&self, position: V3<S>, normal: V3<S>, toward: V3<S>) -> F32<S> {
        let mut light = position.x.splat(-1.0);
        for pane in &self.0 {
            if !light.lt(0.0).any() {
                break;
            }
            light = pane.light(position, normal, toward, light);
        }
        light.lt(0.0).select(1.0, light)
    }
}

/// Two unit vectors at right angles to a third.
fn across(axis: DVec3) -> [DVec3; 2] {
    let right = if axis.y.abs() < 0.9 { DVec3::Y } else { DVec3::Z }.cross(axis).normalize();
    [right, axis.cross(right)]
}

/// A little more than one, and up to two in a large picture, where an edge can afford to be soft.
fn pixels_in_texel(shot: &Shot) -> f64 {
    (f64::from(shot.viewport.width().min(shot.viewport.height())) / 540.0).clamp(1.25, 2.0)
}

/// The depths from the camera between which each map serves, nearest first.
fn slices(shot: &Shot) -> Vec<[f64; 2]> {
    let (back, frustum) = (shot.camera.axes()[2], shot.camera.frustum());
    let eye = back.dot(shot.camera.eye());
    let near = (eye - shot.stage.support(back)).max(-frustum.planes()[4]);
    let far = (eye + shot.stage.support(-back)).min(-frustum.planes()[5]).max(near);
    let nearer = |&end: &f64| Some(end / STEP).filter(|&end| end > near && !frustum.is_orthographic());
    let mut ends: Vec<f64> =
        std::iter::successors(Some(far), nearer).take(MOST_STEPS).chain([near]).collect();
    ends.reverse();
    ends.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}
