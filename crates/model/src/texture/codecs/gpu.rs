//! Texels as graphics cards keep them, which is what DDS and plain KTX2 files hold.

use super::opened::{Texels, blank, damaged, narrow, widen};
use crate::error::Result;
use crate::{color, srgb};

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Blocks(Block),
    /// Little-endian integers of this many bytes, with the bits of red, green, blue and alpha.
    Masked(usize, [u32; 4]),
    /// This many channels of 16-bit fractions, half floats or floats.
    Shorts(usize),
    Halves(usize),
    Floats(usize),
}

/// A way to compress 4x4 texels.
#[derive(Clone, Copy)]
pub(super) enum Block {
    Bc1,
    Bc2,
    Bc3,
    Bc4 { signed: bool },
    Bc5 { signed: bool },
    Bc7,
}

impl Layout {
    pub(super) const GREY: Self = Self::Masked(1, [0xff, 0xff, 0xff, 0]);
    pub(super) const RG: Self = Self::Masked(2, [0xff, 0xff00, 0, 0]);
    pub(super) const RGBA: Self = Self::Masked(4, [0xff, 0xff00, 0xff_0000, 0xff00_0000]);
    pub(super) const BGRA: Self = Self::Masked(4, [0xff_0000, 0xff00, 0xff, 0xff00_0000]);

    /// The bytes of one block or texel.
    fn unit(self) -> usize {
        match self {
            Self::Blocks(Block::Bc1 | Block::Bc4 { .. }) => 8,
            Self::Blocks(_) => 16,
            Self::Masked(bytes, _) => bytes,
            Self::Shorts(channels) | Self::Halves(channels) => 2 * channels,
            Self::Floats(channels) => 4 * channels,
        }
    }

    pub(super) fn bytes(self, size: [u32; 2]) -> usize {
        let side = if matches!(self, Self::Blocks(_)) { 4 } else { 1 };
        size.map(|texels| texels.div_ceil(side) as usize).iter().product::<usize>() * self.unit()
    }

    /// The image at the start of `data`.
    pub(super) fn decode(self, data: &[u8], size: [u32; 2]) -> Result<Texels> {
        let data = data.get(..self.bytes(size)).ok_or_else(|| damaged("it is cut short"))?;
        let (units, count) = (data.chunks_exact(self.unit()), size[0] as usize * size[1] as usize);
        if let Self::Halves(_) | Self::Floats(_) = self {
            let mut texels = Texels::linear(count)?;
            units.enumerate().for_each(|(k, unit)| texels.set_linear(k, self.light(unit)));
            return Ok(texels);
        }
        let mut texels = blank(count)?;
        match self {
            Self::Blocks(block) => {
                let width = size[0] as usize;
                for (band, data) in texels.chunks_mut(4 * width).zip(data.chunks(self.bytes([size[0], 4]))) {
                    for (x, unit) in (0..width).step_by(4).zip(data.chunks(self.unit())) {
                        let (decoded, across) = (block.decode(unit), 4.min(width - x));
                        for (row, part) in band.chunks_mut(width).zip(decoded.chunks(4)) {
                            row[x..x + across].copy_from_slice(&part[..across]);
                        }
                    }
                }
            }
            Self::Masked(_, masks) => {
                texels.iter_mut().zip(units).for_each(|(texel, unit)| *texel = unmask(unit, masks))
            }
            _ => {
                for (texel, unit) in texels.iter_mut().zip(units) {
                    let shorts = unit.as_chunks().0;
                    texel
                        .iter_mut()
                        .zip(shorts)
                        .for_each(|(to, from)| *to = narrow(u16::from_le_bytes(*from)));
                    *texel = widen(&texel[..shorts.len()]);
                }
            }
        }
        Ok(texels.into())
    }

    /// One channel is grey.
    fn light(self, unit: &[u8]) -> [f32; 4] {
        let channel = |k: usize| match self {
            Self::Halves(_) => {
                unit.as_chunks().0.get(k).map(|bytes| half::f16::from_le_bytes(*bytes).to_f32())
            }
            _ => unit.as_chunks().0.get(k).map(|bytes| f32::from_le_bytes(*bytes)),
        };
        let [r, g, b] = [0, 1, 2].map(|k| channel(k).or(channel(0)).unwrap_or(0.0));
        [r, g, b, channel(3).unwrap_or(1.0)]
    }
}

fn unmask(unit: &[u8], masks: [u32; 4]) -> [u8; 4] {
    let bits = unit.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
    std::array::from_fn(|k| match u64::from(masks[k]) {
        0 => [0, 0, 0, 255][k],
        full => ((u64::from(bits & masks[k]) * 255 + full / 2) / full) as u8,
    })
}

impl Block {
    fn decode(self, block: &[u8]) -> [[u8; 4]; 16] {
        let (mut texels, mut pairs) = ([[0; 4]; 16], [[0; 2]; 16]);
        let unsigned = |byte: u8, signed: bool| if signed { byte ^ 0x80 } else { byte };
        match self {
            Self::Bc1 => bcdec_rs::bc1(block, texels.as_flattened_mut(), 16),
            Self::Bc2 => bcdec_rs::bc2(block, texels.as_flattened_mut(), 16),
            Self::Bc3 => bcdec_rs::bc3(block, texels.as_flattened_mut(), 16),
            Self::Bc7 => bcdec_rs::bc7(block, texels.as_flattened_mut(), 16),
            Self::Bc4 { signed } => {
                let mut greys = [0; 16];
                bcdec_rs::bc4(block, &mut greys, 4, signed);
                texels = greys.map(|grey| widen(&[unsigned(grey, signed)]));
            }
            Self::Bc5 { signed } => {
                bcdec_rs::bc5(block, pairs.as_flattened_mut(), 8, signed);
                texels = pairs.map(|pair| normal(pair.map(|byte| unsigned(byte, signed))));
            }
        }
        texels
    }
}

/// Two channels are the x and y of a unit normal.
fn normal([r, g]: [u8; 2]) -> [u8; 4] {
    let [x, y] = [r, g].map(|byte| f32::from(byte) / 127.5 - 1.0);
    [r, g, srgb::byte(0.5 + 0.5 * color::unit(1.0 - x * x - y * y).sqrt()), 255]
}
