//! One shader for all the tests, and the ways to run it.

use nearplane_raster::glam::DMat4;
use nearplane_raster::{
    Coverage, Draw, F32, Fragments, Mesh, Pass, Sampler, Samples, Shader, Simd, SimdLevel, Texture, Viewport,
};

pub(crate) const ALL_SAMPLES: [Samples; 3] = [Samples::One, Samples::Four, Samples::Sixteen];

pub(crate) enum Paint {
    /// RGBA at each vertex.
    Colors(Vec<[f32; 4]>),
    /// RGBA at each vertex, and a rank for each primitive.
    Ranked(Vec<[f32; 4]>, Vec<u64>),
    /// The light that it adds, and the share of each channel that it lets through.
    Tint([f32; 3], [f32; 3]),
    /// A texture, and coordinates at each vertex.
    Map(Box<Texture>, Sampler, Vec<[f32; 2]>),
}

impl Shader for Paint {
    #[inline(always)]
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        match self {
            Self::Colors(colors) | Self::Ranked(colors, _) => fragments.interpolate(colors),
            Self::Tint([r, g, b], _) => [*r, *g, *b, 0.0].map(|value| fragments.splat(value)),
            Self::Map(texture, sampler, uvs) => {
                let uv = fragments.gradient(uvs);
                let [r, g, b] = texture.sample(*sampler, &uv);
                [r, g, b, texture.sample_alpha(*sampler, &uv)]
            }
        }
    }

    #[inline(always)]
    fn passes<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 3] {
        if let Self::Tint(_, passes) = self { *passes } else { [0.0; 3] }.map(|value| fragments.splat(value))
    }

    fn rank(&self, primitive: u32) -> u64 {
        if let Self::Ranked(_, ranks) = self { ranks[primitive as usize] } else { 0 }
    }
}

/// A mesh and its paint.
pub(crate) struct Thing(pub(crate) Mesh, pub(crate) Paint);

impl Thing {
    /// Triangles of one colour, from their corners in threes.
    pub(crate) fn new(corners: &[[f32; 3]], color: [f32; 4]) -> Self {
        Self(unindexed(corners), Paint::Colors(vec![color; corners.len()]))
    }

    /// All of the picture, at a depth on its left and one on its right.
    pub(crate) fn sheet(left: f32, right: f32, color: [f32; 4]) -> Self {
        let [a, b, c, d] = [[-1.0, -1.0, left], [1.0, -1.0, right], [1.0, 1.0, right], [-1.0, 1.0, left]];
        Self::new(&[a, b, c, a, c, d], color)
    }

    pub(crate) fn draw(&self, coverage: Coverage) -> Draw<'_, Paint> {
        let mut draw = Draw::new(&self.0, &self.1, DMat4::IDENTITY);
        draw.coverage = coverage;
        draw
    }
}

pub(crate) fn unindexed(corners: &[[f32; 3]]) -> Mesh {
    Mesh::triangles(corners, &Vec::from_iter(0..corners.len() as u32)).unwrap()
}

pub(crate) fn pass(width: u32, height: u32, samples: Samples) -> Pass {
    let mut pass = Pass::new(Viewport::new(width, height).unwrap());
    pass.samples = samples;
    pass
}

/// Draws on every SIMD level and with several thread counts, and checks that all give the same bytes.
pub(crate) fn render(mut pass: Pass, draws: &[Draw<Paint>]) -> Vec<[u8; 4]> {
    let count = (pass.viewport.width() * pass.viewport.height()) as usize;
    let mut expected = vec![[1; 4]; count];
    pass.draw(draws, &mut expected).unwrap();
    for &level in SimdLevel::ALL.iter().filter(|level| level.is_available()) {
        for threads in [1, 3] {
            let mut pixels = vec![[2; 4]; count];
            pass.simd = level;
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| pass.draw(draws, &mut pixels)).unwrap();
            assert!(pixels == expected, "{level} on {threads} threads differs");
        }
    }
    expected
}

/// Linear light as an sRGB level, by the standard's formula.
pub(crate) fn srgb(linear: f64) -> f64 {
    255.0 * if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055 }
}

#[track_caller]
pub(crate) fn assert_color(pixel: [u8; 4], linear: [f64; 3], slack: f64) {
    let expected = linear.map(srgb);
    assert!(
        (0..3).all(|k| (f64::from(pixel[k]) - expected[k]).abs() <= 0.52 + slack),
        "{pixel:?} is not {expected:?}"
    );
}

/// From -1 to 1.
pub(crate) fn signed(random: &mut fastrand::Rng) -> f32 {
    2.0 * random.f32() - 1.0
}
