//! Ambient occlusion, from a small picture of points and normals.
//!
//! Neighbouring texels look in different directions, in a pattern that repeats every four. A blur
//! that keeps to each surface then averages the pattern away exactly, so there is no noise.

use nearplane_projection::Viewport;
use nearplane_raster::{F32, Simd};
use rayon::prelude::*;

use crate::Error;
use crate::glam::{DMat3, Vec2, Vec3};
use crate::item::draws;
use crate::probe::Probe;
use crate::shot::Shot;
use crate::vector::V3;

/// Occlusion is smooth, so this many texels serve a picture of any size.
const MOST_TEXELS: f64 = 550_000.0;

/// How far occluders count, in radii of the model and at most in heights of the picture.
const REACH: f32 = 0.22;
const REACH_IN_PICTURE: f32 = 0.12;

const TAPS: usize = 16;

/// The blur's weights along an axis: each of the pattern's four places gets the same total.
const BLUR: [f32; 7] = [1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0];

pub(crate) struct Occlusion {
    /// Each texel's openness, and its z in view space.
    texels: Vec<[f32; 2]>,
    size: [f32; 2],
    texels_in_pixel: [f32; 2],
    /// View-space z is `back · position + offset`.
    back: Vec3,
    offset: f32,
    /// Depths that differ by less than this are one surface.
    tolerance: f32,
}

/// View-space points, in scene units. NaN marks the background.
struct Points {
    points: Vec<Vec3>,
    size: [i32; 2],
}

impl Occlusion {
    pub(crate) fn new(shot: &Shot) -> Result<Self, Error> {
        let space = shot.stage.space;
        let full = [shot.viewport.width(), shot.viewport.height()].map(f64::from);
        let shrink = (full[0] * full[1] / MOST_TEXELS).sqrt().max(1.0);
        let [width, height] = full.map(|side| (side / shrink).ceil() as u32);
        let (viewport, frustum) = (Viewport::new(width, height)?, shot.camera.frustum());

        let mut seen = vec![[Vec3::NAN; 2]; width as usize * height as usize];
        let (items, probe) = (shot.solid_items(viewport, 0.9), Probe::new(&shot.camera, viewport));
        let (turn, eye) = (DMat3::from_mat4(shot.camera.view_from_world()), space.enter(shot.camera.eye()));
        shot.settings.pass(viewport).trace(&draws(&items), &mut seen, |pixel, hit| {
            hit.map_or([Vec3::NAN; 2], |hit| {
                let facet = probe.facet(items[hit.draw].shader.placed, hit.primitive);
                let at = probe.meet(&facet, pixel);
                [at.point() / space.unit, at.normal(shot.settings.flat)]
                    .map(|vector| (turn * vector).as_vec3())
            })
        })?;
        let (points, normals): (_, Vec<Vec3>) = seen.into_par_iter().map(<(Vec3, Vec3)>::from).unzip();
        let points = Points { points, size: [width as i32, height as i32] };

        // A texel's size is `texel.x + texel.y * z`.
        let [_, _, bottom, top, near, _] = frustum.planes();
        let side = (top - bottom).abs() / f64::from(height);
        let texel = if frustum.is_orthographic() { [side / space.unit, 0.0] } else { [0.0, side / near] };
        let texel = Vec2::from(texel.map(|value| value as f32));
        let radius = (shot.stage.radius / space.unit) as f32;

        let spirals = spirals();
        let mut open = points.map(|at, point| {
            let size = texel.x + texel.y * point.z;
            let reach = (REACH * radius / size).clamp(2.0, (REACH_IN_PICTURE * height as f32).max(2.0));
            let spiral = &spirals[(at[1] % 4 * 4 + at[0] % 4) as usize];
            points.openness(at, normals[points.index(at)], spiral, reach, reach * size)
        });
        for step in [[1, 0], [0, 1]] {
            open = points.map(|at, point| {
                points.blur(&open, at, step, normals[points.index(at)], texel.x + texel.y * point.z)
            });
        }

        let back = shot.camera.axes()[2];
        Ok(Self {
            texels: open
                .iter()
                .zip(&points.points)
                .map(|(&open, point)| [open, point.z.max(f32::MIN)])
                .collect(),
            size: [width as f32, height as f32],
            texels_in_pixel: [(f64::from(width) / full[0]) as f32, (f64::from(height) / full[1]) as f32],
            back: back.as_vec3(),
            offset: -back.dot(eye) as f32,
            tolerance: 0.004 * radius,
        })
    }

    /// How much of the room a point sees: the mean of the four nearest texels that share its depth.
    #[inline(always)]
    pub(crate) fn openness<S: Simd>(&self, pixel: [F32<S>; 2], position: V3<S>) -> F32<S> {
        let z = position.along(self.back) + self.offset;
        let (x, y) = (pixel[0] * self.texels_in_pixel[0] - 0.5, pixel[1] * self.texels_in_pixel[1] - 0.5);
        let (mut sum, mut total) = (z.splat(1e-4), z.splat(1e-4));
        for corner in 0..4 {
            let (column, row) = (x.floor() + (corner % 2) as f32, y.floor() + (corner / 2) as f32);
            let index =
                row.clamp(0.0, self.size[1] - 1.0) * self.size[0] + column.clamp(0.0, self.size[0] - 1.0);
            let [open, depth] = index.lookup(&self.texels);
            let gap = ((depth - z) / self.tolerance).abs().min(1e6);
            let weight = (1.01 - (column - x).abs()) * (1.01 - (row - y).abs()) / (1.0 + gap * gap);
            (sum, total) = (sum + open * weight, total + weight);
        }
        sum / total
    }
}

/// Offsets in the unit disc for each of the sixteen places of the pattern; together, one spiral.
fn spirals() -> [[Vec2; TAPS]; 16] {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    const ORDER: [usize; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];
    ORDER.map(|place| {
        std::array::from_fn(|tap| {
            let (sin, cos) =
                libm::sincosf(tap as f32 * GOLDEN_ANGLE + (place * 7) as f32 * std::f32::consts::TAU / 16.0);
            Vec2::new(cos, sin) * ((16 * tap + place) as f32 + 4.0) / (16 * TAPS + 4) as f32
        })
    })
}

impl Points {
    fn index(&self, [x, y]: [i32; 2]) -> usize {
        (y * self.size[0] + x) as usize
    }

    fn get(&self, at: [i32; 2]) -> Vec3 {
        let inside = (0..self.size[0]).contains(&at[0]) && (0..self.size[1]).contains(&at[1]);
        if inside { self.points[self.index(at)] } else { Vec3::NAN }
    }

    /// A value for each texel; the default for the background.
    fn map<T: Clone + Default + Send>(&self, value: impl Fn([i32; 2], Vec3) -> T + Sync) -> Vec<T> {
        let (width, mut values) = (self.size[0] as usize, vec![T::default(); self.points.len()]);
        values.par_chunks_mut(width).zip(self.points.par_chunks(width)).enumerate().for_each(
            |(y, (values, points))| {
                for (x, (slot, &point)) in
                    (0..).zip(values.iter_mut().zip(points)).filter(|(_, (_, point))| !point.z.is_nan())
                {
                    *slot = value([x, y as i32], point);
                }
            },
        );
        values
    }

    /// `reach` is in texels, and `distance` is the same in scene units.
    fn openness(&self, at: [i32; 2], normal: Vec3, spiral: &[Vec2; TAPS], reach: f32, distance: f32) -> f32 {
        let (point, falloff) = (self.get(at), 0.5 / (distance * distance));
        let mut blocked = 0.0;
        for offset in spiral.map(|offset| offset * reach) {
            let toward = self.get([at[0] + offset.x as i32, at[1] + offset.y as i32]) - point;
            let length_squared = toward.length_squared();
            // Facets that rise less than a few degrees are the surface's own. NaN adds nothing.
            let rise = toward.dot(normal) / length_squared.sqrt() - 0.18;
            let near = 1.0 - length_squared * falloff;
            blocked += if rise > 0.0 && near > 0.0 { rise * near } else { 0.0 };
        }
        1.0 - blocked * (3.8 / TAPS as f32)
    }

    /// The mean of `values` along `step`, over the texels near this one's plane.
    fn blur(&self, values: &[f32], at: [i32; 2], step: [i32; 2], normal: Vec3, texel: f32) -> f32 {
        let (point, mut sum, mut total) = (self.get(at), 0.0, 0.0);
        for (k, weight) in (-3..).zip(BLUR) {
            let other = [at[0] + k * step[0], at[1] + k * step[1]];
            let weight = weight * (1.0 - (self.get(other) - point).dot(normal).abs() / (4.0 * texel));
            if weight > 0.0 {
                (sum, total) = (sum + values[self.index(other)] * weight, total + weight);
            }
        }
        if total > 0.0 { (sum / total).clamp(0.1, 1.0) } else { 1.0 }
    }
}
