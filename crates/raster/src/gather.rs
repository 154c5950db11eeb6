//! Loading a row for each lane. One 128-bit load a lane and a transpose beat four gathers.

use fearless_simd::{f32x4, f32x16, prelude::*};
use fearless_simd_macros::simd;

use crate::lanes::{I32, LANES};
use crate::{F32, Operand, Simd};

/// Four vectors from sixteen rows of four: lane `k` of the result's `j`th is element `j` of row `k`.
macro_rules! columns {
    ($lane:ident => $row:expr) => {{
        let rows = each!($lane in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => $row);
        $crate::gather::transpose(each!(k in 0 1 2 3 => {
            $crate::gather::join([rows[k], rows[k + 4], rows[k + 8], rows[k + 12]])
        }))
    }};
}
pub(crate) use columns;

#[inline(always)]
pub(crate) fn join<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> F32<S> {
    F32(a.combine(b).combine(c.combine(d)))
}

#[inline(always)]
pub(crate) fn split<S: Simd>(lanes: F32<S>) -> [f32x4<S>; 4] {
    let (low, high) = lanes.0.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a, b, c, d]
}

/// Transposes each of the four 4x4 matrices that lie side by side in four vectors.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(rows: [F32<S>; 4]) -> [F32<S>; 4] {
    let [(a, b), (c, d)] = [zip(rows[0], rows[2]), zip(rows[1], rows[3])];
    let [(x, y), (z, w)] = [zip(a, c), zip(b, d)];
    [x, y, z, w]
}

/// Interleaves within each group of four lanes, which is one cheap instruction on every level.
#[inline(always)]
fn zip<S: Simd>(a: F32<S>, b: F32<S>) -> (F32<S>, F32<S>) {
    let simd = a.simd();
    let both = [a.to_array(), b.to_array()];
    let [low, high] = each!(half in 0 2 => {
        each!(k in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => both[k % 2][k / 4 * 4 + half + k % 4 / 2])
    });
    (F32(f32x16::load_array(simd, low)), F32(f32x16::load_array(simd, high)))
}

/// The row of `table` that each lane names, or zeros where there is none, for `K` sets of lanes.
///
/// Shaders call it in many places, and inlining each would multiply their size and compile time.
#[simd]
#[inline(never)]
pub(crate) fn rows<S: Simd, const N: usize, const K: usize>(
    simd: S,
    table: &[[f32; N]],
    indices: &[I32<S>; K],
) -> [[F32<S>; N]; K] {
    let flat = table.as_flattened();
    let mut out = [[0.0.lanes(simd); N]; K];
    for (out, index) in out.iter_mut().zip(indices) {
        for first in (0..N).step_by(4) {
            let four = columns!(lane => {
                let start = index[lane] as u32 as usize * N + first;
                // Reading on into the next row is harmless, and makes it a single load.
                match flat.get(start..start + 4) {
                    Some(row) => f32x4::from_slice(simd, row),
                    None => padded_tail(simd, flat, start),
                }
            });
            let count = (N - first).min(4);
            out[first..first + count].copy_from_slice(&four[..count]);
        }
    }
    out
}

#[cold]
#[inline(never)]
fn padded_tail<S: Simd>(simd: S, flat: &[f32], start: usize) -> f32x4<S> {
    f32x4::from_fn(simd, |k| flat.get(start + k).copied().unwrap_or(0.0))
}

/// Lanes as an array in memory. Left to itself the compiler extracts them one by one, which takes
/// the vector units that the rest of a kernel needs.
#[inline(always)]
pub(crate) fn spill<S: Simd>(lanes: I32<S>) -> [i32; LANES] {
    std::hint::black_box(lanes.to_array())
}
