//! Textures, and trilinear sampling in linear light.

use std::fmt;

use fearless_simd::{f32x4, prelude::*, u64x2};
use fearless_simd_macros::simd;

use crate::error::{Error, check_size};
use crate::lanes::gather::{columns, spill};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, Gradient, I32, Mask, Operand};
use crate::texture::mipmap::{Atlas, FULL, MOST_LEVELS, PITCH, STRIP};
use crate::texture::srgb::linear_from_srgb;

/// What an image's red, green and blue hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// sRGB colour, which is sampled as linear light.
    Srgb,
    /// Data such as normals or roughness, which is sampled as it is.
    Linear,
}

/// What lies beyond the edge of a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    #[default]
    Repeat,
    /// The texture again, every other one mirrored.
    Mirror,
    /// The last texel.
    Clamp,
}

/// How a texture is read. The default is trilinear and repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sampler {
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether magnified texels stay square.
    pub nearest: bool,
    /// Whether mip levels are used when the texture is minified.
    pub mipmaps: bool,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { wrap: [Wrap::Repeat; 2], nearest: false, mipmaps: true }
    }
}

/// An image with its mip levels. (0, 0) is its top left corner and (1, 1) its bottom right.
#[derive(Clone)]
pub struct Texture {
    atlas: Atlas,
    encoding: Encoding,
    color: Vec<u32>,
    /// Empty for an opaque image.
    alpha: Vec<u32>,
}

impl Texture {
    /// Builds the levels from RGBA texels in rows from the top.
    pub fn new(width: u32, height: u32, texels: &[[u8; 4]], encoding: Encoding) -> Result<Self, Error> {
        check_size(width, height, texels.len())?;
        let atlas = Atlas::new([width as usize, height as usize]);
        let table = |value: fn(u8) -> f32| -> [u32; 256] {
            std::array::from_fn(|k| (value(k as u8) * FULL + 0.5) as u32)
        };
        let linear = table(|value| f32::from(value) / 255.0);
        let squared = encoding == Encoding::Srgb;
        let channel = if squared { table(|value| linear_from_srgb(value).sqrt()) } else { linear };
        let color = atlas.build(texels, squared, |[r, g, b, _]| {
            channel[usize::from(r)] | channel[usize::from(g)] << 10 | channel[usize::from(b)] << 20
        });
        let opaque =
            texels.chunks(1024).all(|part| part.iter().fold(255, |all, texel| all & texel[3]) == 255);
        let alpha = if opaque {
            Vec::new()
        } else {
            atlas.build(texels, false, |texel| linear[usize::from(texel[3])])
        };
        Ok(Self { atlas, encoding, color, alpha })
    }

    /// Linear red, green and blue at `uv`.
    #[cfg_attr(optimized, inline(always))]
    pub fn sample<S: Simd>(&self, sampler: Sampler, uv: &Gradient<S, 2>) -> [F32<S>; 3] {
        let simd = uv.value[0].simd();
        match self.encoding {
            Encoding::Srgb => trilinear::<S, true>(simd, &self.atlas, &self.color, sampler, uv),
            Encoding::Linear => trilinear::<S, false>(simd, &self.atlas, &self.color, sampler, uv),
        }
    }

    /// Alpha at `uv`.
    #[cfg_attr(optimized, inline(always))]
    pub fn sample_alpha<S: Simd>(&self, sampler: Sampler, uv: &Gradient<S, 2>) -> F32<S> {
        if self.alpha.is_empty() {
            return uv.value[0].splat(1.0);
        }
        trilinear::<S, false>(uv.value[0].simd(), &self.atlas, &self.alpha, sampler, uv)[0]
    }
}

#[simd]
#[inline(never)]
fn trilinear<S: Simd, const SQUARED: bool>(
    simd: S,
    atlas: &Atlas,
    texels: &[u32],
    sampler: Sampler,
    uv: &Gradient<S, 2>,
) -> [F32<S>; 3] {
    // The level comes from the longer side of the pixel's footprint, in texels and squared.
    let [width, height, ..] = atlas.places[0];
    let size = [width, height];
    let [across, down] = each!(k in 0 1 => {
        let [u, v] = each!(axis in 0 1 => [uv.dx, uv.dy][k][axis] * size[axis]);
        u * u + v * v
    });
    let footprint = across.max(down);
    let point = each!(k in 0 1 => wrap(uv.value[k], sampler.wrap[k]));
    let scale = if SQUARED { 1.0 / (FULL * FULL) } else { 1.0 / FULL };

    let minified = footprint.gt(1.0);
    let sum = if !(sampler.mipmaps && minified.any()) {
        // As a branch, this lets the texels be fetched before the footprint is known.
        Quad::new(atlas, sampler, point, &Place::shared(simd, atlas, 0))
            .snapped(sampler, minified)
            .filter::<SQUARED>(texels, scale.lanes(simd))
    } else {
        let level = (log2(footprint.clamp(1.0, 1e30)) * 0.5).min((atlas.levels - 1) as u8 as f32);
        let fine = level.floor();
        // Mostly all lanes are on one level. Counting up to it is, again, a branch that is predicted.
        let [fine_place, coarse_place] = if fine.eq(fine.0[0]).bits() == 0xffff {
            let mut first = 0u8;
            while f32::from(first) < fine.0[0] {
                first += 1;
            }
            each!(k in 0 1 => Place::shared(simd, atlas, usize::from(first) + k))
        } else {
            each!(k in 0 1 => Place::new(atlas, fine + k as f32))
        };
        let (fine_quad, coarse_quad) = (
            Quad::new(atlas, sampler, point, &fine_place).snapped(sampler, minified),
            Quad::new(atlas, sampler, point, &coarse_place),
        );
        let fine_sum = fine_quad.filter::<SQUARED>(texels, (1.0 - (level - fine)) * scale);
        let coarse_sum = coarse_quad.filter::<SQUARED>(texels, (level - fine) * scale);
        each!(k in 0 1 2 => fine_sum[k] + coarse_sum[k])
    };
    // The channels were left where they lie in a texel.
    let shift = if SQUARED { 1.0 / 1_048_576.0 } else { 1.0 / 1024.0 };
    [sum[0], sum[1] * shift, sum[2] * (shift * shift)]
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
    let folded = match wrap {
        Wrap::Repeat => value - value.floor(),
        Wrap::Mirror => 1.0 - (value - (value * 0.5).floor() * 2.0 - 1.0).abs(),
        Wrap::Clamp => value,
    };
    folded.clamp(0.0, 1.0)
}

/// Each lane's level: its width and height, and the column and row where it starts.
struct Place<S: Simd>([F32<S>; 4]);

impl<S: Simd> Place<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(atlas: &Atlas, level: F32<S>) -> Self {
        let levels = spill(level.truncate());
        Self(
            columns!(lane => f32x4::load_array_ref(level.simd(), &atlas.places[levels[lane] as usize % MOST_LEVELS])),
        )
    }

    #[cfg_attr(optimized, inline(always))]
    fn shared(simd: S, atlas: &Atlas, level: usize) -> Self {
        Self(each!(k in 0 1 2 3 => atlas.places[level % MOST_LEVELS][k].lanes(simd)))
    }
}

/// The four texels around a point, on one level.
struct Quad<S: Simd> {
    /// The index of the top left one.
    index: I32<S>,
    fraction: [F32<S>; 2],
}

impl<S: Simd> Quad<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(atlas: &Atlas, sampler: Sampler, point: [F32<S>; 2], Place(place): &Place<S>) -> Self {
        let texel = each!(k in 0 1 => {
            // Half a texel back to its centre, and a whole one on for the border.
            let texel = point[k] * place[k] + 0.5;
            if sampler.wrap[k] == Wrap::Repeat { texel } else { texel.clamp(1.0, place[k]) }
        });
        let [x, y] = each!(k in 0 1 => texel[k].floor());
        let (column, row) = (x + place[2], y + place[3]);
        // 1/7 rounds up, so a whole multiple never falls short.
        let strip = (column * (1.0 / PITCH as f32)).truncate();
        let index = strip * (atlas.strip_length - PITCH) as i32 + (row * STRIP as f32 + column).truncate();
        Self { index, fraction: [texel[0] - x, texel[1] - y] }
    }

    /// Moved to the nearest texel where the sampler asks for that.
    #[cfg_attr(optimized, inline(always))]
    fn snapped(mut self, sampler: Sampler, minified: Mask<S>) -> Self {
        if sampler.nearest {
            self.fraction =
                each!(k in 0 1 => minified.select(self.fraction[k], (self.fraction[k] + 0.5).floor()));
        }
        self
    }

    /// Their bilinear mean times `scale`, with each channel still shifted as in a texel.
    #[cfg_attr(optimized, inline(always))]
    fn filter<const SQUARED: bool>(&self, texels: &[u32], scale: F32<S>) -> [F32<S>; 3] {
        let simd = scale.simd();
        // Under a large texel, all lanes share their four.
        let corners = if self.index.simd_eq(self.index[0]).all_true() {
            let both = &texels[self.index[0] as u32 as usize..][..STRIP + 2];
            each!(k in 0 1 2 3 => f32::from_bits(both[k / 2 * STRIP + k % 2]).lanes(simd))
        } else {
            let index = spill(self.index);
            columns!(lane => {
                let at = index[lane] as u32 as usize;
                let both = &texels[at..at + STRIP + 2];
                u64x2::load_array(simd, [pair(&both[..2]), pair(&both[STRIP..])]).bitcast()
            })
        };
        let [x, y] = self.fraction;
        let bottom = y * scale;
        let top = scale - bottom;
        let (top_right, bottom_right) = (top * x, bottom * x);
        let weights = [top - top_right, top_right, bottom - bottom_right, bottom_right];
        each!(shift in 0 10 20 => {
            let [a, b, c, d] = each!(k in 0 1 2 3 => {
                let value = F32::from_int(corners[k].to_bits() & (1023 << shift));
                if SQUARED { value * value * weights[k] } else { value * weights[k] }
            });
            (a + b) + (c + d)
        })
    }
}

/// Two texels as one load.
#[cfg_attr(optimized, inline(always))]
fn pair(texels: &[u32]) -> u64 {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(texels))
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture")
            .field("size", &self.atlas.size)
            .field("encoding", &self.encoding)
            .finish_non_exhaustive()
    }
}
