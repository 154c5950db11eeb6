//! Mip levels, sampling and sRGB.

pub(crate) mod image;
pub(crate) mod mipmap;
pub(crate) mod srgb;
