//! Why a mesh, a texture or a pass was refused.

use crate::lanes::level::SimdLevel;

/// The longest side of a picture or a texture.
pub(crate) const MAX_SIDE: u32 = 32768;

/// Why a mesh, a texture or a pass was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A primitive names a vertex that does not exist.
    #[error("index {index} is out of range for {vertices} vertices")]
    Index {
        /// The index.
        index: u32,
        /// How many vertices there are.
        vertices: usize,
    },
    /// The indices do not divide into primitives, or make more than 2³¹ of them.
    #[error("{0} indices do not make a whole number of primitives, or make too many")]
    IndexCount(usize),
    /// A picture or a texture has a side that is zero or above [`Pass::MAX_SIDE`](crate::Pass::MAX_SIDE).
    #[error("a size of {0}x{1} is not possible: each side must be from 1 to {max}", max = MAX_SIDE)]
    Size(u32, u32),
    /// A slice is not as long as its width times its height.
    #[error("expected {expected} pixels but got {actual}")]
    PixelCount {
        /// Width times height.
        expected: usize,
        /// The slice's length.
        actual: usize,
    },
    /// The memory for a texture of this width and height was refused.
    #[error("there is not enough memory for a texture of {0}x{1}")]
    Memory(u32, u32),
    /// The draw at this index has a matrix or a clip plane that is not finite.
    #[error("the matrix or the clip plane of draw {0} is not finite")]
    Matrix(usize),
    /// This CPU lacks the SIMD level.
    #[error("this CPU does not have {0}; `baseline` exists on every CPU")]
    Simd(SimdLevel),
}

/// Checks that `count` pixels make a picture of an allowed size.
pub(crate) fn check_size(width: u32, height: u32, count: usize) -> Result<(), Error> {
    if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Err(Error::Size(width, height));
    }
    let expected = width as usize * height as usize;
    if count == expected { Ok(()) } else { Err(Error::PixelCount { expected, actual: count }) }
}
