//! What every decoder takes and gives.

use std::io::{BufRead, Seek, SeekFrom};

use crate::error::{Fault, Result, printable};
use crate::{limits, srgb};

pub(crate) trait Seekable: BufRead + Seek {}
impl<T: BufRead + Seek> Seekable for T {}

pub(crate) type Stream<'a> = Box<dyn Seekable + 'a>;

/// A size, and linear RGB texels.
pub(crate) type Light = ([u32; 2], Vec<[f32; 3]>);

/// The texels in an image of this size, unless it is empty or past the limit.
pub(super) fn count_of([width, height]: [u32; 2]) -> Result<usize> {
    limits::check(width.max(height).into(), limits::IMAGE_SIDE, "texels along a side")?;
    Some(width as usize * height as usize)
        .filter(|&count| count > 0)
        .ok_or_else(|| damaged("it has no pixels"))
}

/// An image whose header has been read.
pub(crate) struct Opened<'a> {
    pub(crate) size: [u32; 2],
    decode: Box<dyn FnOnce(usize) -> Result<Texels> + 'a>,
}

impl<'a> Opened<'a> {
    /// `decode` is given the number of texels, once the size is known to be within the limits.
    pub(super) fn new<T: Into<Texels>>(size: [u32; 2], decode: impl FnOnce(usize) -> Result<T> + 'a) -> Self {
        Self { size, decode: Box::new(|count| decode(count).map(T::into)) }
    }

    pub(crate) fn count(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    pub(crate) fn decode(self) -> Result<Texels> {
        let count = self.count();
        (self.decode)(count)
    }
}

pub(crate) struct Texels {
    pub(crate) colors: Vec<[u8; 4]>,
    /// For linear light, the numbers without the sRGB curve.
    pub(crate) numbers: Option<Vec<[u8; 4]>>,
}

impl From<Vec<[u8; 4]>> for Texels {
    fn from(colors: Vec<[u8; 4]>) -> Self {
        Self { colors, numbers: None }
    }
}

impl Texels {
    /// Room for `count` texels of linear light.
    pub(super) fn linear(count: usize) -> Result<Self> {
        Ok(Self { colors: blank(count)?, numbers: Some(blank(count)?) })
    }

    pub(super) fn set_linear(&mut self, index: usize, light: [f32; 4]) {
        self.colors[index] = srgb::encode(light);
        if let Some(numbers) = &mut self.numbers {
            numbers[index] = light.map(srgb::byte);
        }
    }
}

pub(super) fn blank(count: usize) -> Result<Vec<[u8; 4]>> {
    limits::filled(count, [0; 4])
}

/// A whole stream, from its start.
pub(super) fn whole(stream: &mut Stream) -> Result<Vec<u8>> {
    let mut bytes = limits::room_for(usize::try_from(stream.seek(SeekFrom::End(0))?).unwrap_or(usize::MAX))?;
    stream.rewind()?;
    stream.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The little-endian word at this offset of a header, or 0 past its end.
pub(super) fn word(head: &[u8], offset: usize) -> u32 {
    head.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u32::from_le_bytes(*bytes))
}

/// The byte nearest to a 16-bit sample.
pub(super) fn narrow(sample: u16) -> u8 {
    ((u32::from(sample) + 128) / 257) as u8
}

/// RGBA from grey, grey and alpha, RGB or RGBA.
#[inline]
pub(super) fn widen(samples: &[u8]) -> [u8; 4] {
    match *samples {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [r, g, b] => [r, g, b, 255],
        [r, g, b, a, ..] => [r, g, b, a],
        [] => [0; 4],
    }
}

pub(crate) fn damaged(cause: impl ToString) -> Fault {
    Fault::malformed(format!("the image cannot be decoded: {}", printable(cause.to_string().trim(), 200)))
}
