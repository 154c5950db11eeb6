//! An equirectangular picture.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use nearplane_raster::{F32, Simd};
use rayon::prelude::*;

use crate::glam::Vec3;
use crate::table;
use crate::vector::V3;

pub(super) struct Panorama {
    pub(super) size: [usize; 2],
    pub(super) texels: Vec<Vec3>,
}

/// A panorama as a shader reads it, with a column from the other end on either side.
pub(crate) struct Backdrop {
    size: [usize; 2],
    values: Vec<f32>,
}

impl Panorama {
    /// At `width` by half that, through a tent filter.
    pub(super) fn resampled(&self, width: usize) -> Self {
        let ([from_width, from_height], size) = (self.size, [width, width / 2]);
        if size == self.size {
            return Self { size, texels: self.texels.clone() };
        }
        let columns: Vec<_> = (0..width).map(|x| taps(x, width, from_width)).collect();
        let mut texels = vec![Vec3::ZERO; width * size[1]];
        texels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            let mut sums = vec![Vec3::ZERO; from_width];
            for (from, weight) in taps(y, size[1], from_height) {
                let source = &self.texels[from.clamp(0, from_height as isize - 1) as usize * from_width..];
                sums.iter_mut().zip(source).for_each(|(sum, texel)| *sum += *texel * weight);
            }
            for (texel, taps) in row.iter_mut().zip(&columns) {
                *texel = taps
                    .iter()
                    .map(|&(from, weight)| sums[from.rem_euclid(from_width as isize) as usize] * weight)
                    .sum();
            }
        });
        Self { size, texels }
    }

    /// Each texel's direction and solid angle, in the texels' order.
    pub(super) fn directions(&self) -> impl Iterator<Item = (Vec3, f32)> + use<> {
        let [width, height] = self.size;
        let around: Vec<_> =
            (0..width).map(|x| libm::sincosf(TAU * ((x as f32 + 0.5) / width as f32 - 0.5))).collect();
        let down: Vec<_> =
            (0..height).map(|y| libm::sincosf(PI * (y as f32 + 0.5) / height as f32)).collect();
        (0..height).flat_map(move |y| (0..width).map(move |x| (x, y))).map(move |(x, y)| {
            let ((z, x), (radius, y)) = (around[x], down[y]);
            (Vec3::new(x * radius, y, z * radius), radius * (TAU * PI) / (width * height) as f32)
        })
    }

    /// The light from a unit direction.
    pub(super) fn at(&self, direction: Vec3) -> Vec3 {
        let [width, height] = self.size;
        let x = (1.5 + libm::atan2f(direction.z, direction.x) / TAU) * width as f32 - 0.5;
        let y = (libm::acosf(direction.y.clamp(-1.0, 1.0)) / PI * height as f32 - 0.5).max(0.0);
        let in_row = |row: usize| {
            let texels = &self.texels[row.min(height - 1) * width..];
            texels[x as usize % width].lerp(texels[(x as usize + 1) % width], x - (x as usize) as f32)
        };
        in_row(y as usize).lerp(in_row(y as usize + 1), y - (y as usize) as f32)
    }
}

/// Of linear RGB.
pub(super) fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// The texels of a row of `from` that make up one of a row of `to`, with their weights.
fn taps(index: usize, to: usize, from: usize) -> Vec<(isize, f32)> {
    let ratio = from as f64 / to as f64;
    let (centre, radius) = ((index as f64 + 0.5) * ratio - 0.5, ratio.max(1.0));
    let weight = |tap: isize| 1.0 - (tap as f64 - centre).abs() / radius;
    let taps = (centre - radius).ceil() as isize..=(centre + radius).floor() as isize;
    let total: f64 = taps.clone().map(weight).sum();
    taps.map(|tap| (tap, (weight(tap) / total) as f32)).collect()
}

impl Backdrop {
    pub(super) fn new(Panorama { size, texels }: Panorama) -> Self {
        // The last row comes twice, so that there is always one below.
        let rows = texels.chunks(size[0]).chain(texels.rchunks(size[0]).take(1));
        let wrapped = rows.flat_map(|row| row.last().into_iter().chain(row).chain(row.first()));
        Self { size, values: wrapped.flat_map(Vec3::to_array).collect() }
    }

    /// The light from a direction of any length.
    #[inline(always)]
    pub(crate) fn at<S: Simd>(&self, V3 { x, y, z }: V3<S>) -> V3<S> {
        let [width, height] = [self.size[0] as f32, self.size[1] as f32];
        let column =
            (angle(z, x) * (width / TAU) + (width + 1.0) / 2.0).clamp(0.0, table::last(self.size[0] + 2));
        let row = (angle((x * x + z * z).sqrt(), y) * (height / PI) - 0.5).clamp(0.0, height - 1.0);
        V3::new(table::bilinear::<S, 3, 6>(&self.values, x.splat(0.0), x.splat(width + 2.0), [column, row]))
    }
}

/// `atan2`, within 0.0001.
#[inline(always)]
fn angle<S: Simd>(y: F32<S>, x: F32<S>) -> F32<S> {
    let ratio = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(f32::MIN_POSITIVE);
    let square = ratio * ratio;
    let small = ratio * (0.999_214 + square * (-0.321_175 + square * (0.146_264 - square * 0.038_986)));
    let acute = y.abs().gt(x.abs()).select(FRAC_PI_2 - small, small);
    let half = x.lt(0.0).select(PI - acute, acute);
    y.lt(0.0).select(-half, half)
}
