//! The projection matrix, and its form in other APIs' clip spaces.

use glam::{DMat4, DVec4};

use crate::Frustum;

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

impl Frustum {
    /// The matrix as it is derived, which takes the frustum's corners to the NDC cube's.
    ///
    /// In perspective `w = z`, which is negative in a right-handed frustum. A clipper needs
    /// [`clip_from_view`](Self::clip_from_view).
    pub fn matrix(&self) -> DMat4 {
        let [l, r, b, t, n, f] = self.planes();
        let rows = if self.is_orthographic() {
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

    /// The matrix for a clip space, with `w > 0` for every visible point.
    pub fn clip_from_view(&self, convention: Convention) -> DMat4 {
        // Negating a matrix leaves its NDC as they are.
        let negate = self.is_right_handed() && !self.is_orthographic();
        let matrix = if negate { -self.matrix() } else { self.matrix() };
        let [x, y, z, w]: [DVec4; 4] = core::array::from_fn(|k| matrix.row(k));
        let (y, z) = match convention {
            Convention::Nearplane => (y, z),
            Convention::OpenGl => (y, -z),
            Convention::Direct3d => (y, (w - z) / 2.0),
            Convention::Vulkan => (-y, (w - z) / 2.0),
        };
        DMat4::from_cols(x, y, z, w).transpose()
    }
}
