//! Reading a grid of floats between its points.

use nearplane_raster::{F32, Simd};

/// The `N` values at `[x, y]` of a grid that has `width` points in a row and begins at point `start`.
/// `PAIR` is twice `N`. x and y must be within the grid, and the table under 2²⁴ floats.
#[inline(always)]
pub(crate) fn bilinear<S: Simd, const N: usize, const PAIR: usize>(
    table: &[f32],
    start: F32<S>,
    width: F32<S>,
    [x, y]: [F32<S>; 2],
) -> [F32<S>; N] {
    let (column, row) = (x.floor(), y.floor());
    let (across, down, first) = (x - column, y - row, (start + row * width + column) * N as f32);
    let (above, below) = (first.window::<PAIR>(table), (first + width * N as f32).window::<PAIR>(table));
    let mut values = [x; N];
    for k in 0..N {
        let top = above[k] + (above[N + k] - above[k]) * across;
        values[k] = top + (below[k] + (below[N + k] - below[k]) * across - top) * down;
    }
    values
}

/// Just short of the last of `count` points, so that the next one is still in the grid.
pub(crate) fn last(count: usize) -> f32 {
    ((count - 1) as f32).next_down().max(0.0)
}
