//! The choices that loading leaves to the caller.

use std::path::PathBuf;

use crate::Progress;

/// Choices for [`Asset::load_with`](crate::Asset::load_with) and [`Model::load_with`](crate::Model::load_with).
///
/// ```
/// let mut options = nearplane_model::LoadOptions::default();
/// options.crease_angle = 60.0;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Where a file gives neither normals nor smoothing groups, faces that meet at more than this
    /// many degrees keep a sharp edge. From 0 to 180; 40 by default.
    pub crease_angle: f64,
    /// An image to be the base colour of every mesh that has texture coordinates and no such map.
    pub texture: Option<PathBuf>,
    /// Whether warnings make the load fail, with [`Error::Strict`](crate::Error::Strict).
    pub strict: bool,
    /// One of the file's [scenes](crate::Asset::scenes), by name or index. By default, its own choice.
    pub scene: Option<String>,
    /// One of its sets of [materials](crate::Asset::variants), by name or index.
    pub variant: Option<String>,
    /// A folder outside which nothing is read, by any path or link: not even the model itself.
    pub root: Option<PathBuf>,
    /// Kept up to date while the model's file is read.
    pub progress: Option<Progress>,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            crease_angle: 40.0,
            texture: None,
            strict: false,
            scene: None,
            variant: None,
            root: None,
            progress: None,
        }
    }
}
