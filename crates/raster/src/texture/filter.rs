//! Trilinear and anisotropic filtering, in linear light.

use fearless_simd::{f32x4, prelude::*};
use fearless_simd_macros::simd;

use crate::lanes::gather::{Windows, columns, spill};
use crate::lanes::level::Simd;
use crate::lanes::run::{Run, runs};
use crate::lanes::vector::{F32, Gradient, I32, Mask, Operand};
use crate::texture::mipmap::{Atlas, FULL, PITCH, REACH, STRIP};
use crate::texture::sampler::{Sampler, Wrap};

/// A footprint must be this many times as long as it is wide for each sample that is taken along it.
const STRETCH: f32 = 1.25;

/// Three channels of an image, with all its levels.
#[derive(Clone)]
pub(crate) struct Channels {
    pub(crate) atlas: Atlas,
    pub(crate) texels: Vec<u32>,
    /// Whether they hold square roots.
    pub(crate) squared: bool,
}

impl Channels {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn trilinear<S: Simd>(
        &self,
        simd: S,
        sampler: Sampler,
        uv: &Gradient<S, 2>,
        color: &mut [F32<S>; 3],
    ) {
        if self.squared {
            self.filter::<S, true, 3>(simd, sampler, uv, color);
        } else {
            self.filter::<S, false, 3>(simd, sampler, uv, color);
        }
    }

    /// The mean of trilinear samples along the footprint's longer side, each from a finer level.
    #[simd]
    #[inline(never)]
    pub(crate) fn anisotropic<S: Simd>(
        &self,
        simd: S,
        sampler: Sampler,
        uv: &Gradient<S, 2>,
        color: &mut [F32<S>; 3],
    ) {
        let [across, down] = self.footprint([uv.dx, uv.dy]);
        let (long, short) = (across.max(down), across.min(down).max(1.0) * (STRETCH * STRETCH));
        if !long.gt(short).any() {
            return self.trilinear(simd, sampler, uv, color);
        }
        let ratio = (long / short).sqrt().clamp(1.0, f32::from(sampler.anisotropy.min(16)));
        let (count, wide, shrink) = (-(-ratio).floor(), across.gt(down), 1.0 / ratio);
        let side = each!(k in 0 1 => wide.select(uv.dx[k], uv.dy[k]));

        // The samples spread out as the ratio grows, so that no line shows where their count changes.
        let (spacing, weight) = ((1.0 - shrink) / (count - 1.0).max(1.0), 1.0 / count);
        let part = each!(k in 0 1 => side[k] * shrink);
        let (mut tap, mut texel, mut index) = (Gradient { value: uv.value, dx: part, dy: part }, *color, 0.0);
        while count.gt(index).any() {
            let along = (index - (count - 1.0) * 0.5) * spacing;
            tap.value = each!(k in 0 1 => uv.value[k] + along.eq(0.0).select(0.0, side[k] * along));
            self.trilinear(simd, sampler, &tap, &mut texel);
            *color = each!(k in 0 1 2 => color[k] + count.gt(index).select(texel[k] * weight, 0.0));
            index += 1.0;
        }
    }

    /// The squared lengths, in texels, of a pixel's two sides.
    #[cfg_attr(optimized, inline(always))]
    fn footprint<S: Simd>(&self, sides: [[F32<S>; 2]; 2]) -> [F32<S>; 2] {
        each!(k in 0 1 => {
            let [u, v] = each!(axis in 0 1 => sides[k][axis] * self.atlas.extent[axis]);
            u * u + v * v
        })
    }

    /// The first `N` channels, filtered trilinearly.
    #[simd]
    #[inline(never)]
    pub(crate) fn filter<S: Simd, const SQUARED: bool, const N: usize>(
        &self,
        simd: S,
        sampler: Sampler,
        uv: &Gradient<S, 2>,
        out: &mut [F32<S>; N],
    ) -> Option<()> {
        let (atlas, texels) = (&self.atlas, Windows::new(bytemuck::cast_slice(&self.texels))?);
        let scale = if SQUARED { 1.0 / (FULL * FULL) } else { 1.0 / FULL };
        let point = each!(k in 0 1 => wrap(uv.value[k], sampler.wrap[k]));
        // The level comes from the longer side of the pixel's footprint.
        let [across, down] = self.footprint([uv.dx, uv.dy]);
        let footprint = across.max(down);
        let minified = footprint.gt(1.0);

        // As a branch, this lets the texels be fetched before the footprint is known.
        if !(sampler.mipmaps && minified.any()) {
            let size = each!(k in 0 1 => atlas.extent[k].lanes(simd));
            let quad = Quad::new(atlas, sampler, point, size, None).snapped(sampler, minified);
            // Under a large texel, all lanes share their four.
            if quad.index.simd_eq(quad.index[0]).all_true() {
                let both = texels.at(quad.index[0] as u32 as usize)?;
                let corners = each!(k in 0 1 2 3 => both[k / 2 * STRIP + k % 2].lanes(simd));
                *out = mean::<S, SQUARED, N>(corners, quad.fraction, scale.lanes(simd));
                return Some(());
            }
            let index = quad.index;
            let indices = spill(&index);
            for run in runs(simd) {
                let (corners, fraction) = (fetch(simd, texels, run.of(indices))?, quad.fraction_of(run));
                for (out, mean) in
                    out.iter_mut().zip(mean::<S, SQUARED, N>(corners, fraction, scale.lanes(simd)))
                {
                    run.set(out.array_mut(), mean);
                }
            }
            return Some(());
        }

        let level = (log2(footprint.clamp(1.0, 1e30)) * 0.5).min(atlas.last_level);
        let (places, between) = (atlas.places(level.floor()), level - level.floor());
        let quads = each!(k in 0 1 => Quad::new(atlas, sampler, point, places[k][0], Some(places[k][1])).snapped(sampler, minified));
        let (shares, indices) =
            ([(1.0 - between) * scale, between * scale], [quads[0].index, quads[1].index]);
        let indices = each!(k in 0 1 => spill(&indices[k]));
        for run in runs(simd) {
            let corners = each!(k in 0 1 => fetch(simd, texels, run.of(indices[k]))?);
            let [fine, coarse] = each!(k in 0 1 => {
                mean::<S, SQUARED, N>(corners[k], quads[k].fraction_of(run), run.floats(shares[k].array()))
            });
            for k in 0..N {
                run.set(out[k].array_mut(), fine[k] + coarse[k]);
            }
        }
        Some(())
    }
}

/// Within 0.01 for values from 1 up, and exact at powers of two.
#[cfg_attr(optimized, inline(always))]
fn log2<S: Simd>(value: F32<S>) -> F32<S> {
    let linear = F32::from_int(value.to_bits() - 1f32.to_bits() as i32) * (1.0 / 8_388_608.0);
    let fraction = linear - linear.floor();
    linear + fraction * (1.0 - fraction) * 0.346
}

/// A coordinate brought into 0 to 1, whatever it was.
#[cfg_attr(optimized, inline(always))]
fn wrap<S: Simd>(value: F32<S>, wrap: Wrap) -> F32<S> {
    match wrap {
        Wrap::Repeat => (value - value.floor()).max(0.0),
        Wrap::Mirror => (1.0 - (value - (value * 0.5).floor() * 2.0 - 1.0).abs()).clamp(0.0, 1.0),
        Wrap::Clamp => value.clamp(0.0, 1.0),
    }
}

/// The four texels from each index of a run: two of its row, and the two below.
#[cfg_attr(optimized, inline(always))]
fn fetch<S: Simd>(simd: S, texels: Windows<REACH>, indices: &[i32]) -> Option<[F32<S>; 4]> {
    let [top, bottom] = each!(row in 0 1 => columns!(lane => {
        f32x4::from_slice(simd, &texels.at(indices[lane] as u32 as usize)?[row * STRIP..][..4])
    }));
    Some([top[0], top[1], bottom[0], bottom[1]])
}

/// The four texels around a point, on one level.
struct Quad<S: Simd> {
    /// The index of the top left one.
    index: I32<S>,
    fraction: [F32<S>; 2],
}

impl<S: Simd> Quad<S> {
    /// On a level of `size`. Any but the largest has the column and row where it starts.
    #[cfg_attr(optimized, inline(always))]
    fn new(
        atlas: &Atlas,
        sampler: Sampler,
        point: [F32<S>; 2],
        size: [F32<S>; 2],
        start: Option<[F32<S>; 2]>,
    ) -> Self {
        let texel = each!(k in 0 1 => {
            // Half a texel back to its centre, and a whole one on for the border.
            let texel = point[k] * size[k] + 0.5;
            if sampler.wrap[k] == Wrap::Repeat { texel } else { texel.clamp(1.0, size[k]) }
        });
        let [x, y] = each!(k in 0 1 => texel[k].floor());
        let [column, row] = if let Some([left, top]) = start { [x + left, y + top] } else { [x, y] };
        // 1/7 rounds up, so a whole multiple never falls short.
        let strip = (column * (1.0 / PITCH as f32)).truncate();
        let index = strip * (atlas.strip_length - PITCH) as i32 + (row * STRIP as f32 + column).truncate();
        Self { index, fraction: [texel[0] - x, texel[1] - y] }
    }

    /// Moved to the nearest texel where the sampler asks for that.
    #[cfg_attr(optimized, inline(always))]
    fn snapped(mut self, sampler: Sampler, minified: Mask<S>) -> Self {
        if sampler.nearest | sampler.nearest_minified {
            std::hint::cold_path();
            self.fraction = each!(k in 0 1 => {
                let choices = [self.fraction[k], (self.fraction[k] + 0.5).floor()];
                let [small, large] = each!(j in 0 1 => if [sampler.nearest_minified, sampler.nearest][j] { choices[1] } else { choices[0] });
                minified.select(small, large)
            });
        }
        self
    }

    #[cfg_attr(optimized, inline(always))]
    fn fraction_of(&self, run: Run<S>) -> [F32<S>; 2] {
        each!(k in 0 1 => run.floats(self.fraction[k].array()))
    }
}

/// The bilinear mean of four texels, times `scale`.
#[cfg_attr(optimized, inline(always))]
fn mean<S: Simd, const SQUARED: bool, const N: usize>(
    corners: [F32<S>; 4],
    [x, y]: [F32<S>; 2],
    scale: F32<S>,
) -> [F32<S>; N] {
    let bottom = y * scale;
    let top = scale - bottom;
    let (top_right, bottom_right) = (top * x, bottom * x);
    let weights = [top - top_right, top_right, bottom - bottom_right, bottom_right];
    let mut mean = [scale; N];
    for (channel, mean) in mean.iter_mut().enumerate() {
        let [a, b, c, d] = each!(k in 0 1 2 3 => {
            // Green is left where it lies, and scaled down once.
            let bits = corners[k].to_bits();
            let value = F32::from_int(if channel == 2 { bits >> 20 } else { bits & (1023 << (10 * channel)) });
            if SQUARED { value * value * weights[k] } else { value * weights[k] }
        });
        let sum = (a + b) + (c + d);
        *mean = if channel == 1 { sum * if SQUARED { 1.0 / 1_048_576.0 } else { 1.0 / 1024.0 } } else { sum };
    }
    mean
}
