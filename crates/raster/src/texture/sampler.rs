//! How a texture is read.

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
    /// Whether a minified texture gives the nearest texel of each level, with no bilinear filtering.
    pub nearest_minified: bool,
    /// Whether mip levels are used when the texture is minified.
    pub mipmaps: bool,
    /// The most trilinear samples that colour takes along a pixel's footprint, up to 16. With more
    /// than one, a surface that is seen at a slant stays sharp. Only such surfaces pay for them.
    pub anisotropy: u8,
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            wrap: [Wrap::Repeat; 2],
            nearest: false,
            nearest_minified: false,
            mipmaps: true,
            anisotropy: 1,
        }
    }
}
