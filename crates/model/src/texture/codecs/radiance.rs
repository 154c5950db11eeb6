//! Radiance's RGBE pictures.

use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use super::opened::{Light, Stream, count_of, damaged};
use crate::error::Result;
use crate::limits;

pub(crate) fn radiance(stream: Stream<'_>) -> Result<Light> {
    let decoder = HdrDecoder::new_nonstrict(stream).map_err(damaged)?;
    let size = decoder.dimensions().into();
    let count = count_of(size)?;
    let mut bytes = limits::filled(count, [[0; 4]; 3])?;
    decoder.read_image(bytes.as_flattened_mut().as_flattened_mut()).map_err(damaged)?;
    let mut texels = limits::room_for(count)?;
    texels.extend(bytes.into_iter().map(|texel| texel.map(f32::from_ne_bytes)));
    Ok((size, texels))
}
