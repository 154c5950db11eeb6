//! A file's lamps in one frame, each listed only for the part of the picture that it can reach.

use std::f64::consts::PI;

use nearplane_model::LampKind;
use nearplane_raster::{F32, Simd};
use rayon::prelude::*;

use super::shadow::Shadow;
use crate::Error;
use crate::glam::Vec3;
use crate::scene::{Aabb, PlacedLamp};
use crate::shot::Shot;
use crate::vector::V3;

/// Cells along each side of the picture.
const CELLS: usize = 32;

/// Shadows take memory however small they are, so only so many lamps in view get one.
const MOST_SHADOWS: usize = 1024;

pub(crate) struct Lamps {
    lamps: Vec<Lamp>,
    /// For each cell, a bit for each lamp.
    cells: Vec<u64>,
    words: usize,
    cells_in_pixel: [f32; 2],
}

/// In scene space.
pub(crate) struct Lamp {
    /// `None` for a directional one.
    position: Option<Vec3>,
    back: Vec3,
    /// What it gives a white surface that faces it, a unit away.
    pub(crate) color: Vec3,
    inverse_range_squared: f32,
    /// The factor and the offset that take the cosine from its axis to 0 at the outer cone and 1 at the inner.
    cone: [f32; 2],
    pub(crate) shadow: Option<Shadow>,
}

impl Lamps {
    /// `None` if the files have none that gives light.
    pub(super) fn new(shot: &Shot) -> Result<Option<Self>, Error> {
        let all = shot.scene.lamps();
        if all.is_empty() {
            return Ok(None);
        }
        let reaching: Vec<_> =
            all.iter().filter_map(|placed| Some((placed, cells_reached(shot, placed)?))).collect();
        let words = reaching.len().div_ceil(64);
        let mut cells = vec![0; CELLS * CELLS * words];
        for (index, (_, [columns, rows])) in reaching.iter().enumerate() {
            let reached = (rows[0]..=rows[1])
                .flat_map(|row| (columns[0]..=columns[1]).map(move |column| row * CELLS + column));
            reached.for_each(|cell| cells[cell * words + index / 64] |= 1 << (index % 64));
        }
        let casting = if shot.settings.casts_shadows() { reaching.len().min(MOST_SHADOWS) } else { 0 };
        let lamps = (reaching.par_iter().enumerate())
            .map(|(index, (placed, _))| Lamp::new(shot, placed, (index < casting).then_some(casting)))
            .collect::<Result<_, _>>()?;
        let cells_in_pixel =
            [shot.viewport.width(), shot.viewport.height()].map(|side| CELLS as f32 / side as f32);
        Ok(Some(Self { lamps, cells, words, cells_in_pixel }))
    }

    /// In their order, the lamps that may reach any of these pixels. One that reaches none adds exactly
    /// nothing, so it does not matter which pixels come together.
    pub(crate) fn near(&self, pixels: [[f32; 16]; 2]) -> impl Iterator<Item = &Lamp> {
        let cell = |lane: usize| {
            let [column, row] =
                [0, 1].map(|k| ((pixels[k][lane] * self.cells_in_pixel[k]) as usize).min(CELLS - 1));
            (row * CELLS + column) * self.words
        };
        let starts: [usize; 16] = std::array::from_fn(cell);
        (0..self.words).flat_map(move |word| {
            let bits = starts.iter().fold(0, |bits, start| bits | self.cells[start + word]);
            let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            rest.take_while(|&bits| bits != 0)
                .map(move |bits| &self.lamps[64 * word + bits.trailing_zeros() as usize])
        })
    }
}

/// The first and last column and row of cells, if its light can be in view.
fn cells_reached(shot: &Shot, placed: &PlacedLamp) -> Option<[[usize; 2]; 2]> {
    let (range, everywhere) = (placed.lamp.range, [[0, CELLS - 1]; 2]);
    if placed.kind == LampKind::Directional || !(range as f32).is_finite() {
        return Some(everywhere);
    }
    let [low, high] = shot.cover(&Aabb { low: placed.position - range, high: placed.position + range })?;
    let size = [shot.viewport.width(), shot.viewport.height()].map(f64::from);
    // A pixel is shaded up to one away from where its surface is.
    Some([0, 1].map(|k| {
        [low[k] - 1.0, high[k] + 1.0].map(|pixel| ((pixel / size[k] * CELLS as f64) as usize).min(CELLS - 1))
    }))
}

impl Lamp {
    /// With a shadow if `casting` says how many lamps have one.
    fn new(shot: &Shot, placed: &PlacedLamp, casting: Option<usize>) -> Result<Self, Error> {
        let (space, directional) = (shot.stage.space, placed.kind == LampKind::Directional);
        let cone = match placed.kind {
            LampKind::Spot { inner, outer, .. } => {
                let [inner, outer] = [inner, outer].map(|degrees| libm::cos(degrees.to_radians()));
                let factor = 1.0 / (inner - outer).max(0.001);
                [factor as f32, (-outer * factor) as f32]
            }
            _ => [0.0, 1.0],
        };
        let strength = placed.lamp.intensity / PI / if directional { 1.0 } else { space.unit * space.unit };
        let shadow = |count| {
            if directional { Shadow::of_sun(shot, placed.back) } else { Shadow::of_lamp(shot, placed, count) }
        };
        Ok(Self {
            position: (!directional).then(|| space.enter(placed.position).as_vec3()),
            back: placed.back.as_vec3(),
            color: Vec3::from(
                placed.lamp.color.map(|channel| (f64::from(channel) * strength).min(1e20) as f32),
            ),
            inverse_range_squared: (space.unit / placed.lamp.range * space.unit / placed.lamp.range).min(1e15)
                as f32,
            cone,
            shadow: casting.map(shadow).transpose()?,
        })
    }

    /// The unit vector toward it from a point, and the factor on its colour there, as glTF has them.
    #[inline(always)]
    pub(crate) fn reach<S: Simd>(&self, point: V3<S>) -> (V3<S>, F32<S>) {
        let Some(position) = self.position else {
            return (V3::splat(point.x, self.back), point.x.splat(1.0));
        };
        let offset = V3::splat(point.x, position) - point;
        let squared = offset.dot(offset).clamp(1e-12, 1e30);
        let (toward, ratio) =
            (offset * (1.0 / squared.sqrt()), (squared * self.inverse_range_squared).min(1.0));
        let cone = (toward.along(self.back) * self.cone[0] + self.cone[1]).clamp(0.0, 1.0);
        (toward, (1.0 - ratio * ratio) * cone * cone / squared)
    }
}
