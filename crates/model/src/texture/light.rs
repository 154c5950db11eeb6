//! An image of light that may be brighter than white.

use std::io::{BufRead, BufReader};
use std::path::Path;

use super::codecs::{self, Stream, damaged};
use crate::error::{Result, contained};
use crate::files::{Disk, Files};
use crate::{Error, limits, srgb};

/// An image in linear light with no upper limit, such as a sky.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LightImage {
    /// In texels.
    pub width: u32,
    /// In texels.
    pub height: u32,
    /// RGB, top row first, as the file has it: some may be negative or not finite.
    pub texels: Vec<[f32; 3]>,
}

impl LightImage {
    /// Reads a Radiance `.hdr`, an OpenEXR file, or any image that a texture may be, which is taken as sRGB.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged or is past a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let read = || decode(Box::new(BufReader::new(Files::new(Disk::new(None)?).open(path)?)));
        contained(read, damaged).map_err(|fault| fault.in_file(path))
    }
}

fn decode(mut stream: Stream) -> Result<LightImage> {
    let ([width, height], texels) = match stream.fill_buf()? {
        [b'#', b'?', ..] => codecs::radiance(stream)?,
        [0x76, 0x2f, 0x31, 0x01, ..] => codecs::exr_light(stream)?,
        _ => {
            let opened = codecs::open(stream)?;
            let (size, mut texels) = (opened.size, limits::room_for(opened.count())?);
            texels
                .extend(opened.decode()?.colors.into_iter().map(srgb::decode).map(|[r, g, b, _]| [r, g, b]));
            (size, texels)
        }
    };
    Ok(LightImage { width, height, texels })
}
