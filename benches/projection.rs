//! Building cameras, and taking points to pixels.

use std::hint::black_box;

use criterion::Criterion;
use nearplane_render::glam::DVec3;
use nearplane_render::projection::{Camera, Frustum, Viewport};

pub(crate) fn run(criterion: &mut Criterion) {
    let camera = || {
        let frustum = Frustum::from_fov(black_box(40.0), 1.5, 0.1, 100.0).unwrap();
        Camera::look_at(black_box(DVec3::new(1.0, 2.0, 9.0)), DVec3::ZERO, DVec3::Y, frustum).unwrap()
    };
    let mut group = criterion.benchmark_group("projection");
    group.bench_function("matrix", |bencher| bencher.iter(|| camera().clip_from_world()));
    let (camera, viewport) = (camera(), Viewport::new(1500, 1000).unwrap());
    group.bench_function("point", |bencher| bencher.iter(|| camera.project(viewport, black_box(DVec3::ONE))));
    group.bench_function("fit", |bencher| {
        bencher.iter(|| camera.fit_bounds(DVec3::ZERO, black_box(DVec3::ONE), 0.9))
    });
}
