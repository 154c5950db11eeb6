//! Loading a row for each lane. One 128-bit load a lane and a transpose beat four gathers.

use fearless_simd::{f32x4, prelude::*};
use fearless_simd_macros::simd;

use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Operand, Stored};

/// Four vectors from sixteen rows of four: lane `k` of the result's `j`th is element `j` of row `k`.
macro_rules! columns {
    ($lane:ident => $row:expr) => {{
        let rows = each!($lane in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => $row);
        $crate::lanes::gather::transpose(each!(k in 0 1 2 3 => {
            $crate::lanes::gather::join([rows[k], rows[k + 4], rows[k + 8], rows[k + 12]])
        }))
    }};
}
pub(crate) use columns;

#[cfg_attr(optimized, inline(always))]
pub(crate) fn join<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> F32<S> {
    F32(a.combine(b).combine(c.combine(d)))
}

#[cfg_attr(optimized, inline(always))]
pub(crate) fn split<S: Simd>(lanes: F32<S>) -> [f32x4<S>; 4] {
    let (low, high) = lanes.0.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a, b, c, d]
}

/// Transposes each of the four 4x4 matrices that lie side by side in four vectors.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn transpose<S: Simd>(rows: [F32<S>; 4]) -> [F32<S>; 4] {
    let [(a, b), (c, d)] = [zip(rows[0], rows[2]), zip(rows[1], rows[3])];
    let [(x, y), (z, w)] = [zip(a, c), zip(b, d)];
    [x, y, z, w]
}

/// Interleaves within each group of four lanes. That is one instruction at any width, but there is
/// no portable way to ask for it.
#[cfg_attr(optimized, inline(always))]
fn zip<S: Simd>(a: F32<S>, b: F32<S>) -> (F32<S>, F32<S>) {
    #[cfg(target_arch = "x86_64")]
    {
        let (simd, arrays) = (a.simd(), [a.to_array(), b.to_array()]);
        if let Some(avx512) = simd.level().as_avx512() {
            let [low, high] = x86::zip_512(avx512, arrays);
            return (F32::load(simd, &low), F32::load(simd, &high));
        }
        if let Some(avx2) = simd.level().as_avx2() {
            let [low, high] = x86::zip_256(avx2, arrays);
            return (F32::load(simd, &low), F32::load(simd, &high));
        }
    }
    let (a, b) = (split(a), split(b));
    (join(each!(k in 0 1 2 3 => a[k].zip_low(b[k]))), join(each!(k in 0 1 2 3 => a[k].zip_high(b[k]))))
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{
        _MM_HINT_T1, _mm_prefetch, _mm256_unpackhi_ps, _mm256_unpacklo_ps, _mm512_unpackhi_ps,
        _mm512_unpacklo_ps,
    };

    use fearless_simd::{f32x8, f32x16, kernel, prelude::*};

    kernel!(
        #[cfg_attr(optimized, inline(always))]
        pub(super) fn prefetch(_simd: Sse2, start: *const i8, bytes: usize) {
            for line in 0..bytes.div_ceil(64) {
                _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(64 * line));
            }
        }
    );

    kernel!(
        #[cfg_attr(optimized, inline(always))]
        pub(super) fn zip_512(simd: Avx512, arrays: [[f32; 16]; 2]) -> [[f32; 16]; 2] {
            let [a, b] = each!(k in 0 1 => f32x16::load_array(simd, arrays[k]).into());
            let zipped = [_mm512_unpacklo_ps(a, b), _mm512_unpackhi_ps(a, b)];
            each!(k in 0 1 => f32x16::simd_from(simd, zipped[k]).to_array())
        }
    );

    kernel!(
        #[cfg_attr(optimized, inline(always))]
        pub(super) fn zip_256(simd: Avx2, arrays: [[f32; 16]; 2]) -> [[f32; 16]; 2] {
            let [a, b] = each!(k in 0 1 => f32x16::load_array(simd, arrays[k]).split());
            let low =
                [_mm256_unpacklo_ps(a.0.into(), b.0.into()), _mm256_unpacklo_ps(a.1.into(), b.1.into())];
            let high =
                [_mm256_unpackhi_ps(a.0.into(), b.0.into()), _mm256_unpackhi_ps(a.1.into(), b.1.into())];
            each!(k in 0 1 => f32x8::simd_from(simd, [low, high][k][0]).combine([low, high][k][1]).to_array())
        }
    );
}

impl<S: Simd> F32<S> {
    /// The row of `table` that each lane numbers, or zeros past its end. Only the first 2²⁴ rows
    /// can be reached.
    #[cfg_attr(optimized, inline(always))]
    pub fn lookup<const N: usize>(self, table: &[[f32; N]]) -> [Self; N] {
        rows(self.simd(), table, &[self.clamp(0.0, 16_777_216.0).truncate()])[0]
    }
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
    let mut out = [[0.0.lanes(simd); N]; K];
    for (k, &index) in indices.iter().enumerate() {
        // A point or a line repeats its last corner.
        if k > 0 && index.simd_eq(indices[k - 1]).all_true() {
            out[k] = out[k - 1];
        } else if read_on(simd, table, index, &mut out[k]).is_none() {
            out[k] = one_by_one(simd, table, &index);
        }
    }
    out
}

/// Reading on into the next row makes each a single load, which the table's end cannot take.
#[cfg_attr(optimized, inline(always))]
fn read_on<S: Simd, const N: usize>(
    simd: S,
    table: &[[f32; N]],
    index: I32<S>,
    out: &mut [F32<S>; N],
) -> Option<()> {
    let most = (i32::MAX as usize / N.max(1)) as u32;
    index.cast_unsigned().simd_lt(most).all_true().then_some(())?;
    let starts = spill(index * N as i32);
    for first in (0..N).step_by(4) {
        let flat = table.as_flattened().get(first..)?;
        let last = flat.len().checked_sub(4)?;
        let four = columns!(lane => {
            let start = starts[lane] as u32 as usize;
            (start <= last).then_some(())?;
            f32x4::load_array_ref(simd, flat[start..].first_chunk()?)
        });
        let count = (N - first).min(4);
        out[first..first + count].copy_from_slice(&four[..count]);
    }
    Some(())
}

#[cold]
#[inline(never)]
fn one_by_one<S: Simd, const N: usize>(simd: S, table: &[[f32; N]], index: &[i32; LANES]) -> [F32<S>; N] {
    let mut columns = Stored([[0.0; LANES]; N]);
    for (lane, &index) in index.iter().enumerate() {
        if let Some(row) = table.get(index as u32 as usize) {
            columns.0.iter_mut().zip(row).for_each(|(column, &value)| column[lane] = value);
        }
    }
    columns.load(simd)
}

/// Lanes as an array in memory. Left to itself the compiler extracts them one by one, which takes
/// the vector units that the rest of a kernel needs.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn spill<S: Simd>(lanes: I32<S>) -> [i32; LANES] {
    std::hint::black_box(lanes.to_array())
}

/// Asks for memory that will be needed soon.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn prefetch<S: Simd, T>(simd: S, values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        x86::prefetch(sse2, values.as_ptr().cast(), size_of_val(values));
    }
    let _ = (simd, values);
}
