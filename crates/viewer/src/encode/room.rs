//! Asking for an encoder's memory first, because the encoder would abort without it.

use std::io;

use nearplane_render::{Error, Frame};

/// Fails unless `bytes` more can be had for each pixel of a frame.
pub(super) fn ensure_room(frame: &Frame, bytes: usize) -> io::Result<()> {
    let ([width, height], mut trial) = (frame.size(), Vec::<u8>::new());
    let reserved = trial.try_reserve_exact(frame.pixels().len().saturating_mul(bytes));
    drop(std::hint::black_box(trial));
    reserved.map_err(|_| io::Error::new(io::ErrorKind::OutOfMemory, Error::Memory(width, height)))
}
