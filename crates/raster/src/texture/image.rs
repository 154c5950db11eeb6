//! Textures.

use std::fmt;

use crate::error::{Error, check_size};
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, Gradient};
use crate::texture::filter::Channels;
use crate::texture::mipmap::{Atlas, FULL};
use crate::texture::sampler::Sampler;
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

/// An image with its mip levels. (0, 0) is its top left corner and (1, 1) its bottom right.
#[derive(Clone)]
pub struct Texture {
    color: Channels,
    /// In the first channel, unless the image is opaque.
    alpha: Option<Channels>,
}

impl Texture {
    /// Builds the levels from RGBA texels in rows from the top.
    pub fn new(width: u32, height: u32, texels: &[[u8; 4]], encoding: Encoding) -> Result<Self, Error> {
        check_size(width, height, texels.len())?;
        let atlas = Atlas::new([width as usize, height as usize]);
        let squared = encoding == Encoding::Srgb;
        let color = if squared {
            let roots: [u32; 256] =
                std::array::from_fn(|k| (linear_from_srgb(k as u8).sqrt() * FULL + 0.5) as u32);
            atlas.build(texels, true, |[r, g, b, _]| {
                roots[usize::from(r)] | roots[usize::from(g)] << 10 | roots[usize::from(b)] << 20
            })?
        } else {
            atlas.build(texels, false, |texel| {
                let bytes = u32::from_le_bytes(texel);
                widened(bytes & 0xff | (bytes & 0xff00) << 2 | (bytes & 0xff_0000) << 4)
            })?
        };
        let opaque =
            texels.chunks(1024).all(|part| part.iter().fold(255, |all, texel| all & texel[3]) == 255);
        let alpha =
            (!opaque).then(|| atlas.build(texels, false, |texel| widened(texel[3].into()))).transpose()?;
        Ok(Self {
            color: Channels { atlas, texels: color, squared },
            alpha: alpha.map(|texels| Channels { atlas, texels, squared: false }),
        })
    }

    /// Linear red, green and blue at `uv`.
    #[cfg_attr(optimized, inline(always))]
    pub fn sample<S: Simd>(&self, sampler: Sampler, uv: &Gradient<S, 2>) -> [F32<S>; 3] {
        let (simd, mut color) = (uv.value[0].simd(), [uv.value[0].splat(0.0); 3]);
        if sampler.anisotropy > 1 && sampler.mipmaps {
            self.color.anisotropic(simd, sampler, uv, &mut color);
        } else {
            self.color.trilinear(simd, sampler, uv, &mut color);
        }
        color
    }

    /// Alpha at `uv`.
    #[cfg_attr(optimized, inline(always))]
    pub fn sample_alpha<S: Simd>(&self, sampler: Sampler, uv: &Gradient<S, 2>) -> F32<S> {
        let mut alpha = [uv.value[0].splat(1.0)];
        if let Some(channels) = &self.alpha {
            channels.filter::<S, false, 1>(alpha[0].simd(), sampler, uv, &mut alpha);
        }
        alpha[0]
    }
}

/// Takes each of three 10-bit fields from 0..=255 to the nearest of 0..=1023. With no table, it is done
/// for several texels at once.
#[inline]
fn widened(fields: u32) -> u32 {
    const ONES: u32 = 1 | 1 << 10 | 1 << 20;
    // That is four times the value, and one more from each of these on.
    let from = |least: u32| (fields + (256 - least) * ONES) >> 8 & ONES;
    (fields << 2) + from(43) + from(128) + from(213)
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture")
            .field("size", &self.color.atlas.size)
            .field("encoding", &if self.color.squared { Encoding::Srgb } else { Encoding::Linear })
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn widening_rounds_to_the_nearest_level() {
        let nearest = |byte: u32| (f64::from(byte) * 1023.0 / 255.0).round() as u32;
        for fields in (0..256).map(|byte| [byte, 255 - byte, byte]) {
            let join = |[a, b, c]: [u32; 3]| a | b << 10 | c << 20;
            assert_eq!(super::widened(join(fields)), join(fields.map(nearest)));
        }
    }
}
