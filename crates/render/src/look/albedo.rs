//! How much a lobe reflects in all, by the angle of view and the roughness. Each table is integrated once.

use std::f32::consts::PI;
use std::sync::LazyLock;

use nearplane_raster::{F32, Simd};

use crate::table;

/// Points along each side of a table, and steps along each angle of an integral.
const SIDE: usize = 24;
const STEPS: usize = 16;

/// Below this, sheen's lobe is too narrow to be seen or summed.
pub(super) const SMOOTHEST_SHEEN: f32 = 0.07;

static GGX: LazyLock<Vec<f32>> = LazyLock::new(|| tabulate(ggx_integral));
static SHEEN: LazyLock<Vec<f32>> = LazyLock::new(|| tabulate(sheen_integral));

/// The factors on head-on and on grazing reflectance, for light that bounces once.
#[inline(always)]
pub(super) fn ggx<S: Simd>(facing: F32<S>, roughness: F32<S>) -> [F32<S>; 2] {
    table::bilinear::<S, 2, 4>(&GGX, facing.splat(0.0), facing.splat(SIDE as f32), place(facing, roughness))
}

/// For a white sheen.
#[inline(always)]
pub(super) fn sheen<S: Simd>(facing: F32<S>, roughness: F32<S>) -> F32<S> {
    table::bilinear::<S, 1, 2>(&SHEEN, facing.splat(0.0), facing.splat(SIDE as f32), place(facing, roughness))
        [0]
}

/// By the cosine's root, since reflection changes most at grazing angles.
#[inline(always)]
fn place<S: Simd>(facing: F32<S>, roughness: F32<S>) -> [F32<S>; 2] {
    let (scale, last) = ((SIDE - 1) as f32, table::last(SIDE));
    [(facing.sqrt() * scale).clamp(0.0, last), (roughness * scale).clamp(0.0, last)]
}

/// `integrand` takes the cosine to the eye, the roughness, a number from 0 to 1 and the cosine of an azimuth.
fn tabulate<const N: usize>(integrand: fn(f32, f32, f32, f32) -> [f32; N]) -> Vec<f32> {
    let steps = || (0..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32);
    let azimuths: Vec<f32> = steps().map(|share| libm::cosf(PI * share)).collect();
    let mean = |k: usize| {
        let [root, roughness] = [k % SIDE, k / SIDE].map(|step| step as f32 / (SIDE - 1) as f32);
        let samples = steps().flat_map(|share| {
            azimuths.iter().map(move |&azimuth| integrand((root * root).max(0.01), roughness, share, azimuth))
        });
        let sums = samples.fold([0.0; N], |sums, sample| std::array::from_fn(|k| sums[k] + sample[k]));
        sums.map(|sum| (sum / (STEPS * STEPS) as f32).min(1.0))
    };
    (0..SIDE * SIDE).flat_map(mean).collect()
}

/// Half vectors are taken as often as GGX has them, with height-correlated masking.
fn ggx_integral(facing: f32, roughness: f32, share: f32, azimuth: f32) -> [f32; 2] {
    let alpha_squared = roughness * roughness * roughness * roughness;
    let half = ((1.0 - share) / (1.0 + (alpha_squared - 1.0) * share)).min(1.0).sqrt();
    let eye_half = ((1.0 - half * half) * (1.0 - facing * facing)).sqrt() * azimuth + half * facing;
    let lit = 2.0 * eye_half * half - facing;
    if lit <= 0.0 {
        return [0.0; 2];
    }
    let masked = |a: f32, b: f32| a * (b * b * (1.0 - alpha_squared) + alpha_squared).sqrt();
    let (weight, rest) =
        (2.0 * lit * eye_half / (half * (masked(lit, facing) + masked(facing, lit))), 1.0 - eye_half);
    let grazing = rest * rest * rest * rest * rest;
    [weight * (1.0 - grazing), weight * grazing]
}

/// The "Charlie" distribution with Ashikhmin's visibility, over light whose cosine is `lit`.
fn sheen_integral(facing: f32, roughness: f32, lit: f32, azimuth: f32) -> [f32; 1] {
    let exponent = 1.0 / (roughness.max(SMOOTHEST_SHEEN) * roughness.max(SMOOTHEST_SHEEN));
    let between = ((1.0 - lit * lit) * (1.0 - facing * facing)).sqrt() * azimuth + lit * facing;
    let sine_squared = (1.0 - (lit + facing) * (lit + facing) / (2.0 + 2.0 * between)).max(0.0);
    [(2.0 + exponent) * libm::powf(sine_squared, exponent / 2.0) * lit
        / (4.0 * (lit + facing - lit * facing))]
}
