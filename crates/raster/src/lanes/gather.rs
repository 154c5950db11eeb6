//! Loading a row for each lane. One 128-bit load a lane and a transpose beat four gathers.

use fearless_simd::{f32x4, prelude::*};
use fearless_simd_macros::simd;

use crate::lanes::level::Simd;
use crate::lanes::run::runs;
use crate::lanes::vector::{F32, I32, LANES};

/// Four vectors from a row of four for each lane of a run: lane `k` of the result's `j`th is element
/// `j` of row `k`.
macro_rules! columns {
    ($lane:ident => $row:expr) => {{
        let low = each!($lane in 0 1 2 3 4 5 6 7 => $row);
        let high = if $crate::lanes::run::run_length::<S>() == 16 { each!($lane in 8 9 10 11 12 13 14 15 => $row) } else { low };
        $crate::lanes::gather::transpose(each!(k in 0 1 2 3 => $crate::lanes::gather::join([low[k], low[k + 4], high[k], high[k + 4]])))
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
        let mut row = [[self; N]];
        rows(self.simd(), table, &[self.clamp(0.0, 16_777_216.0).truncate()], &mut row);
        row[0]
    }

    /// The `N` values of `table` that start at each lane's index, with zeros past its end. Only the
    /// first 2²⁴ starts can be reached.
    #[cfg_attr(optimized, inline(always))]
    pub fn window<const N: usize>(self, table: &[f32]) -> [Self; N] {
        let mut values = [self; N];
        windows(self.simd(), table, &self.clamp(0.0, 16_777_216.0).truncate(), &mut values);
        values
    }
}

/// Loads the row of `table` that each lane names, or zeros where there is none, for `K` sets of lanes.
///
/// Shaders call it in many places, and inlining each would multiply their size and compile time.
#[simd]
#[inline(never)]
pub(crate) fn rows<S: Simd, const N: usize, const K: usize>(
    simd: S,
    table: &[[f32; N]],
    indices: &[I32<S>; K],
    out: &mut [[F32<S>; N]; K],
) {
    // A point is all three of its corners.
    let same =
        K == 3 && ((indices[0] ^ indices[K / 2]) | (indices[0] ^ indices[K - 1])).simd_eq(0).all_true();
    for (indices, out) in indices.iter().zip(&mut *out).take(if same { 1 } else { K }) {
        load::<S, N, N>(simd, table.as_flattened(), indices, out);
    }
    if same && let [first, second, third] = out.as_mut_slice() {
        (*second, *third) = (*first, *first);
    }
}

#[simd]
#[inline(never)]
fn windows<S: Simd, const N: usize>(simd: S, table: &[f32], indices: &I32<S>, out: &mut [F32<S>; N]) {
    load::<S, N, 1>(simd, table, indices, out);
}

/// Loads the `N` values that start at `STEP` times each lane's index.
#[cfg_attr(optimized, inline(always))]
fn load<S: Simd, const N: usize, const STEP: usize>(
    simd: S,
    table: &[f32],
    indices: &[i32; LANES],
    out: &mut [F32<S>; N],
) {
    if read_on::<S, N, STEP>(simd, table, indices, out).is_none() {
        one_by_one(table, STEP, indices, out);
    }
}

/// Reading on to a multiple of four values makes each four a single load, which fails at the table's end.
#[cfg_attr(optimized, inline(always))]
fn read_on<S: Simd, const N: usize, const STEP: usize>(
    simd: S,
    table: &[f32],
    indices: &[i32; LANES],
    out: &mut [F32<S>; N],
) -> Option<()> {
    for run in runs(simd) {
        for first in (0..N).step_by(4) {
            let windows = Windows::<4>::new(table.get(first..)?)?;
            let four = columns!(lane => {
                f32x4::load_array_ref(simd, windows.at((run.of(indices)[lane] as u32 as usize).checked_mul(STEP)?)?)
            });
            for k in first..N.min(first + 4) {
                run.set(out[k].array_mut(), four[k - first]);
            }
        }
    }
    Some(())
}

#[cold]
#[inline(never)]
fn one_by_one<S: Simd>(table: &[f32], step: usize, indices: &[i32; LANES], out: &mut [F32<S>]) {
    for (lane, &index) in indices.iter().enumerate() {
        let values = table.get((index as u32 as usize).saturating_mul(step)..).unwrap_or_default();
        for (k, column) in out.iter_mut().enumerate() {
            column.array_mut()[lane] = values.get(k).copied().unwrap_or(0.0);
        }
    }
}

/// Each `N` neighbours of a slice, for one comparison where indexing takes two.
#[derive(Clone, Copy)]
pub(crate) struct Windows<'a, const N: usize> {
    values: &'a [f32],
    last: usize,
}

impl<'a, const N: usize> Windows<'a, N> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new(values: &'a [f32]) -> Option<Self> {
        Some(Self { values, last: values.len().checked_sub(N)? })
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn at(self, start: usize) -> Option<&'a [f32; N]> {
        if start <= self.last { self.values[start..].first_chunk() } else { None }
    }
}

/// Lanes as an array in memory. Left to itself the compiler extracts them one by one, which takes
/// the vector units that the rest of a kernel needs.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn spill<S: Simd>(lanes: &I32<S>) -> &[i32; LANES] {
    std::hint::black_box(lanes.as_array())
}

/// Asks for the rows that [`rows`] will be asked for.
#[inline(never)]
pub(crate) fn prefetch_rows<S: Simd, T>(simd: S, table: &[T], indices: &[I32<S>]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        for indices in indices {
            for &index in indices.as_array() {
                x86::prefetch(sse2, table.as_ptr().wrapping_add(index as u32 as usize).cast(), 1);
            }
        }
    }
    let _ = (simd, table, indices);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::level::SimdLevel;

    #[test]
    fn tables_give_their_values_and_zeros_past_the_end() {
        let table = Vec::from_iter((1..=90u8).map(f32::from));
        let at = |index: usize| table.get(index).copied().unwrap_or(0.0);
        for level in SimdLevel::ALL.iter().filter_map(|level| level.level()) {
            for step in [0, 1, 2, 6] {
                let indices: [f32; LANES] = std::array::from_fn(|lane| (lane * step) as f32);
                let (window, row) = fearless_simd::dispatch!(level, simd => {
                    let indices = F32::load(simd, &indices);
                    (indices.window::<5>(&table).map(F32::to_array), indices.lookup::<3>(table.as_chunks().0).map(F32::to_array))
                });
                assert_eq!(window, [0, 1, 2, 3, 4].map(|k| std::array::from_fn(|lane| at(lane * step + k))));
                assert_eq!(row, [0, 1, 2].map(|k| std::array::from_fn(|lane| at(3 * lane * step + k))));
            }
        }
    }
}
