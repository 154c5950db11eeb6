//! Ambient occlusion, from a small picture of depths around the model.
//!
//! Neighbouring texels look in different directions, in a pattern that repeats every four. A blur
//! that keeps to each surface then averages the pattern away exactly, so there is no noise. Texels
//! four apart look the same way, and are worked on together.

use nearplane_projection::Viewport;
use nearplane_raster::{F32, Simd};
use rayon::prelude::*;

use super::planes::{BLOCK, LANES, Planes, Run, Shape};
use crate::Error;
use crate::glam::{DMat4, DVec2, DVec3, Vec3};
use crate::shot::Shot;
use crate::table;
use crate::vector::V3;

/// Occlusion is smooth, so this many texels serve a picture of any size.
const MOST_TEXELS: f64 = 550_000.0;

/// How far occluders count, in radii of the model and at most in heights of the picture.
const REACH: f64 = 0.22;
const REACH_IN_PICTURE: f64 = 0.12;

const TAPS: usize = 16;

/// The blur's weights along an axis: each of the pattern's four places gets the same total.
const BLUR: [f32; 7] = [1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0];

pub(crate) struct Occlusion {
    /// For each texel, the share of the room that is kept from it, and its depth.
    texels: Vec<f32>,
    size: [usize; 2],
    /// The factor and the offset from pixels to texels.
    scale: f32,
    corner: [f32; 2],
    /// Depth is `offset - back · position`.
    back: Vec3,
    offset: f32,
    /// Depths that differ by less than its inverse are one surface.
    strictness: f32,
}

/// The picture of depths, in scene units and offset so that they are positive. Zero is the background.
struct Scan {
    depths: Planes,
    /// A texel is `texel[0] + texel[1] * depth` wide, and as high times `aspect`.
    texel: [f32; 2],
    aspect: f32,
    /// The column and row on the view axis.
    axis: [f32; 2],
}

impl Occlusion {
    /// `None` if the model is out of view.
    pub(super) fn new(shot: &Shot) -> Result<Option<Self>, Error> {
        let Some([low, high]) = shot.cover(&shot.stage.bounds) else { return Ok(None) };
        let (stage, frustum, unit) = (shot.stage, shot.camera.frustum(), shot.stage.space.unit);
        let picture = DVec2::new(shot.viewport.width().into(), shot.viewport.height().into());
        let shrink = (picture.element_product() / MOST_TEXELS).sqrt().max(1.0);
        let corner = (low / shrink).floor() - 1.0;
        let [width, height] = ((high / shrink).ceil() + 1.0 - corner).to_array().map(|side| side as usize);
        let size = [width.next_multiple_of(BLOCK), height];

        let span = DVec2::new(size[0] as f64, size[1] as f64);
        let centre = shot.viewport.ndc_from_pixel(((corner + span / 2.0) * shrink).extend(0.5));
        let crop =
            DMat4::from_scale((picture / (span * shrink)).extend(1.0)) * DMat4::from_translation(-centre);
        let raw = shot.camera_depths(crop, Viewport::new(size[0] as u32, size[1] as u32)?)?;

        let [l, r, b, t, near, far] = frustum.planes();
        let (near, far, orthographic) = (-near / unit, -far / unit, frustum.is_orthographic());
        let distance = (shot.camera.eye() - stage.centre).dot(shot.camera.axes()[2]).max(0.1 * stage.radius);
        let reach =
            (REACH * stage.radius / shot.pixel_size(distance)).min(REACH_IN_PICTURE * picture.y) / shrink;
        let (reach, simd) = (reach.max(2.0) as f32, shot.settings.simd);
        let shape = Shape { size, margin: reach as usize / 4 + 2 };

        // An orthographic depth is linear in what was drawn, and the inverse of a perspective one is.
        let [at_far, rise] =
            if orthographic { [far - near + 1.0, near - far] } else { [1.0 / far, 1.0 / near - 1.0 / far] }
                .map(|value| value as f32);
        let depths = Planes::new(
            shape,
            simd,
            #[inline(always)]
            |x, y| {
                let (row, mut run) = (&raw[y * size[0] + x / BLOCK * BLOCK..][..BLOCK], [0.0; LANES]);
                for (k, depth) in run.iter_mut().enumerate() {
                    let (drawn, linear) = (row[4 * k + x % 4], at_far + rise * row[4 * k + x % 4]);
                    *depth = if drawn == 0.0 {
                        0.0
                    } else if orthographic {
                        linear
                    } else {
                        1.0 / linear
                    };
                }
                Some(run)
            },
        );
        let side = (r - l).abs() / picture.x * shrink / unit;
        let axis = DVec2::new(l / (l - r), t / (t - b)) * picture / shrink - corner - 0.5;
        let scan = Scan {
            depths,
            texel: if orthographic { [side as f32, 0.0] } else { [0.0, (side / near) as f32] },
            aspect: ((t - b).abs() / picture.y * shrink / unit / side) as f32,
            axis: axis.as_vec2().into(),
        };

        let spirals = spirals(reach);
        let blocked = Planes::new(
            shape,
            simd,
            #[inline(always)]
            |x, y| scan.blocked([x, y], &spirals[y % 4 * 4 + x % 4], reach),
        );
        let blocked = Planes::new(
            shape,
            simd,
            #[inline(always)]
            |x, y| scan.blur(&blocked, [x, y], [1, 0]),
        );
        let blocked = Planes::new(
            shape,
            simd,
            #[inline(always)]
            |x, y| scan.blur(&blocked, [x, y], [0, 1]),
        );

        let back = shot.camera.axes()[2];
        let eye: DVec3 = stage.space.enter(shot.camera.eye());
        Ok(Some(Self {
            texels: interleaved([&blocked, &scan.depths], size),
            size,
            scale: (1.0 / shrink) as f32,
            corner: (corner + 0.5).as_vec2().into(),
            back: back.as_vec3(),
            offset: (back.dot(eye) + if orthographic { 1.0 - near } else { 0.0 }) as f32,
            strictness: (unit / (0.004 * stage.radius)) as f32,
        }))
    }

    /// How much of the room a point sees: the mean of the four nearest texels that share its depth.
    #[inline(always)]
    pub(crate) fn openness<S: Simd>(&self, pixel: [F32<S>; 2], position: V3<S>) -> F32<S> {
        let depth = self.offset - position.along(self.back);
        let x = (pixel[0] * self.scale - self.corner[0]).clamp(0.0, table::last(self.size[0]));
        let y = (pixel[1] * self.scale - self.corner[1]).clamp(0.0, table::last(self.size[1]));
        let (across, down) = (x - x.floor(), y - y.floor());
        let (mut sum, mut total) = (depth.splat(0.0), depth.splat(1e-4));
        for (row, share) in [(0.0, 1.01 - down), (1.0, 0.01 + down)] {
            let pair =
                (((y.floor() + row) * self.size[0] as f32 + x.floor()) * 2.0).window::<4>(&self.texels);
            for (column, share) in [(0, share * (1.01 - across)), (2, share * (0.01 + across))] {
                let gap = ((pair[column + 1] - depth) * self.strictness).abs().min(1e6);
                let weight = share / (1.0 + gap * gap);
                (sum, total) = (sum + pair[column] * weight, total + weight);
            }
        }
        (1.0 - sum / total).max(0.1)
    }
}

fn interleaved(pair: [&Planes; 2], [width, height]: [usize; 2]) -> Vec<f32> {
    let mut texels = vec![0.0; 2 * width * height];
    texels.par_chunks_mut(2 * width).enumerate().with_min_len(16).for_each(|(y, row)| {
        for (block, texels) in row.as_chunks_mut::<{ 2 * BLOCK }>().0.iter_mut().enumerate() {
            for (phase, which) in (0..8).map(|k| (k / 2, k % 2)) {
                let run = pair[which].run([block * BLOCK + phase, y], [0, 0]);
                (0..LANES).for_each(|k| texels[8 * k + 2 * phase + which] = run[k]);
            }
        }
    });
    texels
}

/// Offsets in texels for each of the sixteen places of the pattern; together, one spiral.
fn spirals(reach: f32) -> [[[isize; 2]; TAPS]; 16] {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    const ORDER: [usize; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];
    ORDER.map(|place| {
        std::array::from_fn(|tap| {
            let (sin, cos) =
                libm::sincosf(tap as f32 * GOLDEN_ANGLE + (place * 7) as f32 * std::f32::consts::TAU / 16.0);
            [cos, sin].map(|along| {
                (along * reach * ((16 * tap + place) as f32 + 4.0) / (16 * TAPS + 4) as f32) as isize
            })
        })
    })
}

impl Scan {
    /// The depths of a run, unless it is all background.
    #[inline(always)]
    fn surface(&self, at: [usize; 2]) -> Option<&Run> {
        let depths = self.depths.run(at, [0, 0]);
        (depths.iter().fold(0, |bits, depth| bits | depth.to_bits()) != 0).then_some(depths)
    }

    /// Depth's change along `step`, toward whichever neighbour is more likely the same surface.
    #[inline(always)]
    fn slopes(&self, at: [usize; 2], step: [isize; 2]) -> Run {
        let [before, here, after] = [
            self.depths.run(at, [-step[0], -step[1]]),
            self.depths.run(at, [0, 0]),
            self.depths.run(at, step),
        ];
        let mut slopes = [0.0; LANES];
        for k in 0..LANES {
            let (back, on) = (here[k] - before[k], after[k] - here[k]);
            let slope = if back.abs() < on.abs() { back } else { on };
            slopes[k] =
                if slope.abs() < 30.0 * (self.texel[0] + self.texel[1] * here[k]) { slope } else { 0.0 };
        }
        slopes
    }

    /// The share of the room that is kept from each texel. x is to the right, y down and z away.
    #[inline(always)]
    fn blocked(&self, at: [usize; 2], spiral: &[[isize; 2]; TAPS], reach: f32) -> Option<Run> {
        let (depths, across, down) = (self.surface(at)?, self.slopes(at, [1, 0]), self.slopes(at, [0, 1]));
        let v = (at[1] as f32 - self.axis[1]) * self.aspect;
        let [mut u, mut size, mut falloff, mut nx, mut ny, mut nz, mut blocked] = [[0.0; LANES]; 7];
        for k in 0..LANES {
            (u[k], size[k]) =
                ((at[0] + 4 * k) as f32 - self.axis[0], self.texel[0] + self.texel[1] * depths[k]);
            falloff[k] = 0.5 / (reach * size[k] * reach * size[k]);
            let (x, y) = (across[k], down[k] / self.aspect);
            let z = -size[k] - self.texel[1] * (u[k] * x + v * y);
            let scale = 1.0 / (x * x + y * y + z * z).sqrt();
            (nx[k], ny[k], nz[k]) = (x * scale, y * scale, z * scale);
        }
        for &offset in spiral {
            let (others, du, dv) =
                (self.depths.run(at, offset), offset[0] as f32, offset[1] as f32 * self.aspect);
            for k in 0..LANES {
                let z = others[k] - depths[k];
                let (growth, there) = (self.texel[1] * z, size[k] + self.texel[1] * z);
                let (x, y) = (u[k] * growth + du * there, v * growth + dv * there);
                let squared = x * x + y * y + z * z;
                // Facets that rise less than a few degrees are the surface's own. NaN adds nothing.
                let rise = (x * nx[k] + y * ny[k] + z * nz[k]) / squared.sqrt() - 0.18;
                let near = 1.0 - squared * falloff[k];
                blocked[k] += if (rise > 0.0) & (near > 0.0) & (others[k] > 0.0) {
                    rise * near * (3.8 / TAPS as f32)
                } else {
                    0.0
                };
            }
        }
        Some(blocked)
    }

    /// The mean of `values` along `step`, over the texels near each one's plane.
    #[inline(always)]
    fn blur(&self, values: &Planes, at: [usize; 2], step: [isize; 2]) -> Option<Run> {
        let (depths, slopes) = (self.surface(at)?, self.slopes(at, step));
        let [mut strictness, mut sum, mut total] = [[0.0; LANES]; 3];
        for k in 0..LANES {
            strictness[k] =
                1.0 / (4.0 * (self.texel[0] + self.texel[1] * depths[k]) + 3.0 * slopes[k].abs() + 1e-30);
        }
        for (steps, weight) in (-3..).zip(BLUR) {
            let offset = [steps * step[0], steps * step[1]];
            let (others, values) = (self.depths.run(at, offset), values.run(at, offset));
            for k in 0..LANES {
                let near = 1.0 - (others[k] - depths[k] - slopes[k] * steps as f32).abs() * strictness[k];
                let weight = if near > 0.0 { weight * near } else { 0.0 };
                (sum[k], total[k]) = (sum[k] + values[k] * weight, total[k] + weight);
            }
        }
        for k in 0..LANES {
            sum[k] = if depths[k] > 0.0 { sum[k] / total[k] } else { 0.0 };
        }
        Some(sum)
    }
}
