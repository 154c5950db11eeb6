//! The instruction sets that the kernels are compiled for, and the choice among them.

use std::fmt;

use fearless_simd::{Level, dispatch};

mod sealed {
    pub trait Backend: fearless_simd::Simd {}
    impl<S: fearless_simd::Simd> Backend for S {}
}

/// An instruction set. A shader is generic over it, and is compiled once for each.
pub trait Simd: sealed::Backend {}

impl<S: sealed::Backend> Simd for S {}

/// An instruction set to draw with. It changes the speed and never a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimdLevel {
    /// What every CPU of the architecture has: SSE2 on x86-64, and NEON on AArch64.
    Baseline,
    /// x86-64-v2.
    Sse42,
    /// x86-64-v3.
    Avx2,
    /// AVX-512 as Ice Lake and Zen 4 have it.
    Avx512,
}

impl SimdLevel {
    /// Every level, slowest first.
    pub const ALL: &[Self] = &[Self::Baseline, Self::Sse42, Self::Avx2, Self::Avx512];

    /// The fastest level that this CPU has.
    pub fn best() -> Self {
        Self::ALL.iter().copied().rfind(|level| level.is_available()).unwrap_or(Self::Baseline)
    }

    /// Whether this CPU has the level.
    pub fn is_available(self) -> bool {
        self.level().is_some()
    }

    /// Runs `work`, which must be marked `#[inline(always)]`, compiled for this level, or for the
    /// baseline if the CPU lacks it. It is for plain loops that the compiler can vectorize.
    #[cfg_attr(optimized, inline(always))]
    pub fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        dispatch!(self.level().unwrap_or(Level::baseline()), _simd => work())
    }

    pub(crate) fn level(self) -> Option<Level> {
        match self {
            Self::Baseline => Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse42 => Level::new().as_sse4_2().map(Level::Sse4_2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
            _ => None,
        }
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Baseline => "baseline",
            Self::Sse42 => "sse4.2",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        })
    }
}
