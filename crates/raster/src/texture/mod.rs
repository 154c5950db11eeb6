//! Mip levels, sampling and sRGB.

pub(crate) mod filter;
pub(crate) mod image;
pub(crate) mod mipmap;
pub(crate) mod sampler;
pub(crate) mod srgb;
