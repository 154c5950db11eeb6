//! The ground under the model. It has no colour of its own, only a shadow and a grid, so it lies
//! as well on a transparent background as on any other.

use nearplane_raster::{Coverage, Encoding, F32, Fragments, Gradient, Mesh, Sampler, Simd, Texture, Wrap};
use rayon::prelude::*;

use super::Lighting;
use crate::Error;
use crate::glam::{DMat4, DVec3, DVec4, Vec2};
use crate::item::Item;
use crate::scene::GROUND_REACH;
use crate::shot::Shot;
use crate::vector::smoothstep;

/// The side of its shadow's texture.
const SIDE: usize = 512;

/// The blur radii, in texels, that a shadow is mixed from.
const BLURS: [usize; 6] = [0, 1, 2, 4, 8, 16];

/// The corners in texture coordinates, counter-clockwise from above.
const CORNERS: [[f32; 2]; 4] = [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]];

pub(crate) struct Ground {
    quad: Mesh,
    /// From the square `[-1, 1]²` at z = 0, with z up in the same unit.
    world_from_ground: DMat4,
    /// Its red is how much light the model keeps from the ground.
    shadow: Option<Texture>,
    grid: Option<Grid>,
}

struct Grid {
    /// Lines across the ground's side, and where among them its corner lies.
    lines: f32,
    offset: Vec2,
    color: f32,
}

impl Ground {
    pub(crate) fn new(shot: &Shot, lighting: &Lighting) -> Result<Self, Error> {
        let (stage, up) = (shot.stage, shot.up);
        let right = if up.x.abs() < 0.9 { DVec3::X } else { DVec3::Y }.reject_from_normalized(up).normalize();
        let (away, reach) = (up.cross(right), GROUND_REACH * stage.radius);
        // A little below the lowest point, so that a flat base does not fight with it.
        let drop = stage.centre.dot(up) + stage.support(-up) + 1e-3 * stage.radius;
        let middle = stage.centre - up * drop;
        let [x, y, z] = [right, away, up].map(|axis| (axis * reach).extend(0.0));
        let world_from_ground = DMat4::from_cols(x, y, z, middle.extend(1.0));

        let grid = shot.settings.grid.then(|| {
            let spacing = libm::exp10(libm::floor(libm::log10(stage.radius / 2.0)));
            let spacing = if stage.radius / spacing > 10.0 { 5.0 * spacing } else { spacing };
            let offset =
                [right, -away].map(|axis| ((middle.dot(axis) - reach) / spacing).rem_euclid(10.0) as f32);
            Grid {
                lines: (2.0 * reach / spacing) as f32,
                offset: offset.into(),
                color: shot.settings.contrast(),
            }
        });
        let key = DVec3::from([right, away, up].map(|axis| axis.dot(lighting.rig.key.as_dvec3())));
        let shadow = lighting
            .shadow_map
            .is_some()
            .then(|| shadow(shot, world_from_ground.inverse(), key))
            .transpose()?;
        let quad =
            Mesh::triangles(&CORNERS.map(|[u, v]| [2.0 * u - 1.0, 1.0 - 2.0 * v, 0.0]), &[0, 1, 2, 0, 2, 3])?;
        Ok(Self { quad, world_from_ground, shadow, grid })
    }

    pub(crate) fn item(&self, shot: &Shot) -> Item<'_, &Self> {
        let matrix = shot.camera.clip_from_world() * self.world_from_ground;
        Item { coverage: Coverage::Blend, ..Item::guide(&self.quad, self, matrix) }
    }

    #[inline(always)]
    pub(crate) fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        let uv = fragments.gradient(&CORNERS);
        let (x, y) = (2.0 * uv.value[0] - 1.0, 2.0 * uv.value[1] - 1.0);
        let from_rim = 1.0 - (x * x + y * y).sqrt();
        let (mut color, mut alpha) = (x.splat(0.0), x.splat(0.0));
        if let Some(texture) = &self.shadow {
            let mut sampler = Sampler::default();
            sampler.wrap = [Wrap::Clamp; 2];
            // Seen from below, it would only darken the model.
            alpha = fragments
                .is_front()
                .select(texture.sample(sampler, &uv)[0] * smoothstep(4.0 * from_rim), 0.0);
        }
        if let Some(grid) = &self.grid {
            let line = (0.16 * grid.coverage(&uv, 1.0)).max(0.36 * grid.coverage(&uv, 0.1))
                * smoothstep(1.5 * from_rim);
            alpha = alpha + line * (1.0 - alpha);
            color = line * grid.color / alpha.max(1e-6);
        }
        [color, color, color, alpha]
    }
}

impl Grid {
    /// How much of a pixel is covered by lines that are `density` times as dense as the finest.
    #[inline(always)]
    fn coverage<S: Simd>(&self, uv: &Gradient<S, 2>, density: f32) -> F32<S> {
        let mut coverage = uv.value[0].splat(0.0);
        for k in 0..2 {
            let at = (uv.value[k] * self.lines + self.offset[k]) * density;
            let pixel = (uv.dx[k] * uv.dx[k] + uv.dy[k] * uv.dy[k]).sqrt() * (self.lines * density);
            // Lines that crowd together fade out before they can make patterns.
            let line = (1.0 - (at - (at + 0.5).floor()).abs() / pixel) * (1.0 - smoothstep(2.5 * pixel));
            coverage = line.max(coverage);
        }
        coverage
    }
}

/// The key light's shadow, sharp where the model touches the ground, over a dim one from the room.
fn shadow(shot: &Shot, ground_from_world: DMat4, key: DVec3) -> Result<Texture, Error> {
    // Looking up from the ground along a light gives the height of the lowest thing in its way.
    let heights = |toward: DVec3| {
        let lean = toward.truncate() / toward.z.max(0.6);
        let shear =
            DMat4::from_cols(DVec4::X, DVec4::Y, (-lean).extend(-2.0).extend(0.0), DVec4::Z + DVec4::W);
        let depths = shot.light_depths(shear * ground_from_world, SIDE as u32, f32::NAN)?;
        Ok::<_, Error>(
            depths.into_iter().map(|depth| (1.0 - depth) * GROUND_REACH as f32).collect::<Vec<_>>(),
        )
    };
    let direct = soften(&heights(key)?, |height| (0.6 + 7.0 * height, 1.0));
    let ambient = soften(&heights(DVec3::Z)?, |height| (2.0 + 30.0 * height, 1.0 / (1.0 + 4.0 * height)));
    let texel = |(direct, ambient): (&f32, &f32)| {
        let light = (1.0 - 0.52 * direct.min(1.0)) * (1.0 - 0.7 * ambient.min(1.0));
        [((1.0 - light) * 255.0 + 0.5) as u8, 0, 0, 255]
    };
    let texels: Vec<[u8; 4]> = direct.iter().zip(&ambient).map(texel).collect();
    Ok(Texture::new(SIDE as u32, SIDE as u32, &texels, Encoding::Linear)?)
}

/// Spreads each occluder by the blur radius and strength that `spread` gives for its height in radii.
fn soften(heights: &[f32], spread: impl Fn(f32) -> (f32, f32) + Sync) -> Vec<f32> {
    let layer = |level: usize| {
        let [below, here, above] =
            [level.max(1) - 1, level, (level + 1).min(BLURS.len() - 1)].map(|k| BLURS[k] as f32);
        let share = |&height: &f32| {
            if height.is_nan() {
                return 0.0;
            }
            let (radius, strength) = spread(height);
            let gap = if radius < here { here - below } else { above - here };
            if gap > 0.0 { (1.0 - (radius - here).abs() / gap).max(0.0) * strength } else { strength }
        };
        blur(heights.iter().map(share).collect(), BLURS[level])
    };
    let layers: Vec<Vec<f32>> = (0..BLURS.len()).into_par_iter().map(layer).collect();
    (0..SIDE * SIDE).map(|texel| layers.iter().map(|layer| layer[texel]).sum()).collect()
}

/// Three box filters along each axis, which is close to a Gaussian.
fn blur(mut values: Vec<f32>, radius: usize) -> Vec<f32> {
    let (mut next, scale) = (vec![0.0; SIDE * SIDE], 1.0 / (2 * radius + 1) as f32);
    for _ in 0..if radius > 0 { 2 } else { 0 } {
        for _ in 0..3 {
            // A running sum down all columns at once.
            let mut sums = [0.0f32; SIDE];
            for y in 0..SIDE + radius {
                for (row, sign) in
                    [(Some(y).filter(|&y| y < SIDE), 1.0), (y.checked_sub(2 * radius + 1), -1.0)]
                {
                    let row = row.map_or(&[][..], |row| &values[row * SIDE..][..SIDE]);
                    sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += sign * value);
                }
                if let Some(row) = y.checked_sub(radius) {
                    next[row * SIDE..][..SIDE]
                        .iter_mut()
                        .zip(&sums)
                        .for_each(|(value, sum)| *value = sum * scale);
                }
            }
            std::mem::swap(&mut values, &mut next);
        }
        // Transposed in blocks, which stay in cache.
        for (block, within) in
            (0..SIDE * SIDE / 64).flat_map(|block| (0..64).map(move |within| (block, within)))
        {
            let (x, y) = (block % (SIDE / 8) * 8 + within % 8, block / (SIDE / 8) * 8 + within / 8);
            next[x * SIDE + y] = values[y * SIDE + x];
        }
        std::mem::swap(&mut values, &mut next);
    }
    values
}
