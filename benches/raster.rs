//! The rasterizer alone: clipping, small and large triangles, and texturing.

use criterion::Criterion;
use nearplane_raster::glam::{DMat4, DVec3};
use nearplane_raster::{
    Draw, Encoding, F32, Fragments, Mesh, Pass, Sampler, Samples, Shader, Simd, Texture, Viewport,
};
use nearplane_render::projection::{Convention, Frustum};

use crate::scenes::{SIZE, grid, pattern};

/// White, or a texture.
struct Paint<'a>(Option<&'a Texture>, Vec<[f32; 2]>);

impl Shader for Paint<'_> {
    #[inline(always)]
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        let one = fragments.splat(1.0);
        let Some(texture) = self.0 else { return [one; 4] };
        let [r, g, b] = texture.sample(Sampler::default(), &fragments.gradient(&self.1));
        [r, g, b, one]
    }
}

pub(crate) fn run(criterion: &mut Criterion) {
    let texture = Texture::new(1024, 1024, &pattern(1024), Encoding::Srgb).unwrap();
    let perspective =
        Frustum::from_fov(60.0, 16.0 / 9.0, -1.0, -900.0).unwrap().clip_from_view(Convention::Nearplane);
    let sheet = |cells| grid(cells, |u, v| DVec3::new(2.0 * u - 1.0, 2.0 * v - 1.0, 0.0));
    let floor = grid(1, |u, v| DVec3::new(400.0 * u - 200.0, -1.0, 10.0 - 400.0 * v));
    // Pleats, so that every triangle crosses the near plane.
    let pleats =
        grid(100, |u, v| DVec3::new(2.0 * u - 1.0, v - 0.5, -0.9 - 0.2 * ((100.0 * u).round() % 2.0)));

    let cases = [
        ("clipping/20k-cut", pleats, perspective, None),
        ("triangles/small-2m", sheet(1000), DMat4::IDENTITY, None),
        ("triangles/middling-20k", sheet(100), DMat4::IDENTITY, None),
        ("triangles/large-2", sheet(1), DMat4::IDENTITY, None),
        ("texturing/magnified", sheet(1), DMat4::IDENTITY, Some((&texture, 1.0))),
        ("texturing/floor", floor, perspective, Some((&texture, 100.0))),
    ];
    let mut pixels = vec![[0; 4]; (SIZE[0] * SIZE[1]) as usize];
    for (name, source, matrix, map) in cases {
        let mesh = Mesh::triangles(&source.positions, &source.indices).unwrap();
        let repeats = map.map_or(1.0, |map| map.1);
        let paint = Paint(
            map.map(|map| map.0),
            source.uvs[0].iter().map(|uv| uv.map(|value| value * repeats)).collect(),
        );
        for samples in [Samples::One, Samples::Four] {
            let mut pass = Pass::new(Viewport::new(SIZE[0], SIZE[1]).unwrap());
            pass.samples = samples;
            criterion.bench_function(&format!("{name}/{}", samples.count()), |bencher| {
                bencher.iter(|| pass.draw(&[Draw::new(&mesh, &paint, matrix)], &mut pixels).unwrap());
            });
        }
    }
    let texels = pattern(1024);
    criterion.bench_function("texturing/mip-levels", |bencher| {
        bencher.iter(|| Texture::new(1024, 1024, &texels, Encoding::Srgb))
    });
}
