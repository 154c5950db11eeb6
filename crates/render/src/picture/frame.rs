//! A picture in memory.

use std::fmt;

use nearplane_projection::Viewport;

use crate::Error;

/// A picture: sRGB with straight alpha, in rows from the top. The default has no pixels.
#[derive(Clone, Default)]
pub struct Frame {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
    /// The low bytes of a picture that was read with 16 bits in a channel; otherwise empty.
    low: Vec<[u8; 4]>,
    pub(crate) blank_reason: Option<&'static str>,
}

impl Frame {
    /// A frame of given pixels. `None` unless there are `width` times `height` of them.
    pub fn from_pixels(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Option<Self> {
        let whole = u64::from(width) * u64::from(height) == pixels.len() as u64;
        whole.then_some(Self { size: [width, height], pixels, ..Self::default() })
    }

    /// A frame of one colour, or an error where the memory cannot be had.
    pub fn filled(width: u32, height: u32, color: [u8; 4]) -> Result<Self, Error> {
        let count = (width as usize).saturating_mul(height as usize);
        let mut pixels = room(count).ok_or(Error::Memory(width, height))?;
        pixels.resize(count, color);
        Ok(Self { size: [width, height], pixels, ..Self::default() })
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixels.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixels, without a copy.
    pub fn into_pixels(self) -> Vec<[u8; 4]> {
        self.pixels
    }

    /// The pixels, to draw on.
    pub fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        self.low = Vec::new();
        &mut self.pixels
    }

    /// If a render shows nothing of the model, the likely reason, in words for a person.
    pub fn blank_reason(&self) -> Option<&str> {
        self.blank_reason
    }

    /// The pixels at a new size, holding anything.
    pub(crate) fn resize(&mut self, viewport: Viewport) -> Result<&mut [[u8; 4]], Error> {
        let size = [viewport.width(), viewport.height()];
        if self.size != size {
            *self = Self::default();
            (self.pixels, self.size) = (zeroed(viewport)?, size);
        }
        Ok(self.pixels_mut())
    }

    pub(super) fn with_low_bytes(self, low: Vec<[u8; 4]>) -> Self {
        Self { low, ..self }
    }

    /// Whether it has 16 bits in a channel.
    pub(super) fn is_deep(&self) -> bool {
        !self.low.is_empty()
    }

    /// A row's high bytes and low bytes. Eight bits widen to 16 by being repeated.
    pub(super) fn row(&self, y: usize) -> [&[[u8; 4]]; 2] {
        let width = self.size[0] as usize;
        [&self.pixels, self.low_bytes()].map(|bytes| &bytes[y * width..][..width])
    }

    fn low_bytes(&self) -> &[[u8; 4]] {
        if self.is_deep() { &self.low } else { &self.pixels }
    }
}

/// An empty vector that can take `count` values, unless that would leave too little memory for the
/// small allocations that follow, which abort when they fail.
pub(super) fn room<T>(count: usize) -> Option<Vec<T>> {
    const SPARE: usize = 64 << 20;
    let mut values = Vec::new();
    values.try_reserve_exact(count).ok()?;
    if count * size_of::<T>() > SPARE / 4 {
        let mut spare = Vec::<u8>::new();
        spare.try_reserve_exact(SPARE).ok()?;
        drop(std::hint::black_box(spare));
    }
    Some(values)
}

/// A value for each pixel, or an error where the memory cannot be had.
pub(crate) fn zeroed<T: Clone + Default>(viewport: Viewport) -> Result<Vec<T>, Error> {
    let count = viewport.width() as usize * viewport.height() as usize;
    // Only a trial: `vec!` gets its zeros from the system for nothing, but aborts where this fails.
    let trial = room::<T>(count).ok_or(Error::Memory(viewport.width(), viewport.height()))?;
    drop(std::hint::black_box(trial));
    Ok(vec![T::default(); count])
}

impl PartialEq for Frame {
    fn eq(&self, other: &Self) -> bool {
        let deep = self.is_deep() || other.is_deep();
        self.size == other.size
            && self.pixels == other.pixels
            && (!deep || self.low_bytes() == other.low_bytes())
    }
}

impl Eq for Frame {}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("size", &self.size).finish_non_exhaustive()
    }
}
