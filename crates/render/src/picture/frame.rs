//! A picture in memory.

use std::fmt;

use nearplane_projection::Viewport;

use crate::Error;

/// A picture: sRGB with straight alpha, in rows from the top. The default has no pixels.
#[derive(Clone, Default)]
pub struct Frame {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
    pub(crate) blank_reason: Option<&'static str>,
}

impl Frame {
    /// A frame of given pixels. `None` unless there are `width` times `height` of them.
    pub fn from_pixels(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Option<Self> {
        let whole = u64::from(width) * u64::from(height) == pixels.len() as u64;
        whole.then_some(Self { size: [width, height], pixels, blank_reason: None })
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixels.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixels, to draw on.
    pub fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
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
        Ok(&mut self.pixels)
    }
}

/// A value for each pixel, or an error where the memory cannot be had.
pub(crate) fn zeroed<T: Clone + Default>(viewport: Viewport) -> Result<Vec<T>, Error> {
    let count = viewport.width() as usize * viewport.height() as usize;
    // Only a trial: `vec!` gets its zeros from the system for nothing, but aborts where this fails.
    let mut trial = Vec::<T>::new();
    trial.try_reserve_exact(count).map_err(|_| Error::Memory(viewport.width(), viewport.height()))?;
    drop(std::hint::black_box(trial));
    Ok(vec![T::default(); count])
}

impl PartialEq for Frame {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.pixels == other.pixels
    }
}

impl Eq for Frame {}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("size", &self.size).finish_non_exhaustive()
    }
}
