//! Why a frame could not be made, read or written.

use std::io;
use std::path::PathBuf;

/// Why a frame could not be made, read or written. The message says it all, cause included.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model could not be loaded.
    #[error(transparent)]
    Model(#[from] nearplane_model::Error),
    /// The view does not make a camera.
    #[error("the camera is not possible: {0}")]
    Camera(nearplane_projection::Error),
    /// The rasterizer refused a mesh, a texture or a size.
    #[error(transparent)]
    Raster(#[from] nearplane_raster::Error),
    /// The model has no triangle, line or point.
    #[error("the model has nothing to draw")]
    Empty,
    /// There is not enough memory for a picture of this width and height.
    #[error("there is not enough memory for a picture of {0}x{1}")]
    Memory(u32, u32),
    /// A picture could not be read.
    #[error("cannot read {path:?}: {cause}")]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// A file could not be written. What was there before is still whole.
    #[error("cannot write {path:?}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// A frame is not its reference. The text says how, and where to look.
    #[error("{0}. If the new picture is right, run again with NEARPLANE_UPDATE=1")]
    Mismatch(String),
    /// No model of the scene has the clip, camera or object that was named.
    #[error(transparent)]
    NoSuchName(#[from] nearplane_model::NoSuchName),
    /// What was given or chosen cannot be used. The text says which, and why.
    #[error("{0}")]
    Argument(String),
}

impl From<nearplane_projection::Error> for Error {
    fn from(error: nearplane_projection::Error) -> Self {
        Self::Camera(error)
    }
}
