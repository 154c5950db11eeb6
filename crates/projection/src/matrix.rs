//! The projection matrix, and its form in other APIs' clip spaces.

use glam::{DMat4, DVec4};

/// Which way y points in clip space, and where near and far go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// y up; near at +1 and far at -1. The rasterizer takes this one.
    Nearplane,
    /// y up; near at -1 and far at +1.
    OpenGl,
    /// y up; near at 0 and far at 1. Metal and WebGPU share it.
    Direct3d,
    /// y down; near at 0 and far at 1.
    Vulkan,
}

/// The matrix as it is derived, for a frustum's six planes.
pub(crate) fn derived([l, r, b, t, n, f]: [f64; 6], orthographic: bool) -> DMat4 {
    let rows = if orthographic {
        [
            [2.0 / (r - l), 0.0, 0.0, (l + r) / (l - r)],
            [0.0, 2.0 / (t - b), 0.0, (b + t) / (b - t)],
            [0.0, 0.0, 2.0 / (n - f), (f + n) / (f - n)],
            [0.0, 0.0, 0.0, 1.0],
        ]
    } else {
        let depth = if f.is_infinite() {
            [0.0, 0.0, -1.0, 2.0 * n]
        } else {
            [0.0, 0.0, (f + n) / (n - f), 2.0 * n * (f / (f - n))]
        };
        [
            [2.0 * n / (r - l), 0.0, (l + r) / (l - r), 0.0],
            [0.0, 2.0 * n / (t - b), (b + t) / (b - t), 0.0],
            depth,
            [0.0, 0.0, 1.0, 0.0],
        ]
    };
    DMat4::from_cols_array_2d(&rows).transpose()
}

impl Convention {
    /// From a matrix for the rasterizer's clip space.
    pub(crate) fn convert(self, matrix: DMat4) -> DMat4 {
        let [x, y, z, w]: [DVec4; 4] = core::array::from_fn(|k| matrix.row(k));
        let (y, z) = match self {
            Convention::Nearplane => (y, z),
            Convention::OpenGl => (y, -z),
            Convention::Direct3d => (y, (w - z) / 2.0),
            Convention::Vulkan => (-y, (w - z) / 2.0),
        };
        DMat4::from_cols(x, y, z, w).transpose()
    }
}
