//! A `headlight` frame of each of the eight kinds of scene that are raced against llvmpipe.

use std::cell::LazyCell;
use std::f64::consts::{PI, TAU};

use criterion::Criterion;
use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::{Image, Map, Material, Mesh, Model, Topology};
use nearplane_render::{Cull, Frame, Lens, Samples, Scene, Settings, Shading, SimdLevel};

use crate::scenes::{SIZE, pattern, surface, torus};

/// A name, its meshes, and an eye, a target and a field of view.
type Kind = (&'static str, fn() -> Vec<Mesh>, [f64; 3], [f64; 3], f64);

const KINDS: [Kind; 8] = [
    ("model", || vec![smooth(torus(187))], [0.6, 3.2, 3.0], [0.0; 3], 40.0),
    ("crowd", || crowd(187).collect(), [4.0, 9.0, 15.0], [0.0, -0.8, 0.0], 40.0),
    ("hall", hall, [0.7, 1.2, 9.0], [0.0, 1.8, -6.0], 70.0),
    ("layers", layers, [0.1, 0.1, 3.0], [0.0; 3], 50.0),
    ("house", house, [-2.6, 2.6, 3.4], [0.0, 1.5, 0.0], 50.0),
    ("pipes", pipes, [9.0, 7.0, 13.0], [0.0; 3], 40.0),
    ("parts", parts, [60.0, 45.0, 80.0], [0.0; 3], 35.0),
    ("cloud", cloud, [4.0, 9.0, 15.0], [0.0, -0.8, 0.0], 40.0),
];

pub(crate) fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("race");
    for (name, meshes, eye, target, fov) in KINDS {
        let (scene, mut frame) = (LazyCell::new(|| prepare(meshes())), Frame::default());
        let mut settings = Settings::new(SIZE[0], SIZE[1]);
        (settings.shading, settings.background, settings.cull) =
            (Shading::Headlight, [0, 0, 0, 255], Some(Cull::None));
        (settings.view.eye, settings.view.target) = (Some(eye.into()), Some(target.into()));
        settings.view.lens = Lens::Fov(fov);
        // What CI runners have.
        if SimdLevel::Avx2.is_available() {
            settings.simd = SimdLevel::Avx2;
        }
        for samples in [Samples::One, Samples::Four] {
            settings.samples = samples;
            group.bench_function(format!("{name}/{}", samples.count()), |bencher| {
                let scene = &*scene;
                bencher.iter(|| scene.render_into(&settings, &mut frame).unwrap())
            });
        }
    }
}

fn prepare(meshes: Vec<Mesh>) -> Scene {
    let (mut model, mut material) = (Model::from_meshes(meshes).unwrap(), Material::default());
    model.images.extend(Image::new(1024, 1024, pattern(1024)));
    material.base_color_map = Some(Map::new(0));
    model.materials = vec![material];
    // Only the meshes that `textured` made keep their coordinates.
    for mesh in model.meshes.iter_mut().filter(|mesh| !mesh.uvs.is_empty()) {
        mesh.material = Some(0);
    }
    Scene::new(model).unwrap()
}

/// With normals, and without a texture.
fn smooth(mut mesh: Mesh) -> Mesh {
    let mut normals = vec![Vec3::ZERO; mesh.positions.len()];
    for corners in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|index| Vec3::from(mesh.positions[index as usize]));
        corners.iter().for_each(|&index| normals[index as usize] += (b - a).cross(c - a));
    }
    mesh.normals = normals.into_iter().map(|normal| normal.normalize_or(Vec3::Y).into()).collect();
    mesh.uvs.clear();
    mesh
}

/// With normals, and a texture that repeats so many times along u and v.
fn textured(mesh: Mesh, [across, down]: [f32; 2]) -> Mesh {
    let uvs = mesh.uvs[0].iter().map(|[u, v]| [u * across, v * down]).collect();
    let mut mesh = smooth(mesh);
    mesh.uvs = vec![uvs];
    mesh
}

/// An open tube of `cells` around and along, from `centre - axis` to `centre + axis`.
fn tube(cells: [u32; 2], centre: DVec3, axis: DVec3, radius: impl Fn(f64, f64) -> f64) -> Mesh {
    let (x, y) = axis.normalize().any_orthonormal_pair();
    surface(cells, |u, v| {
        let (sin, cos) = libm::sincos(TAU * u);
        centre + axis * (2.0 * v - 1.0) + (x * cos + y * sin) * radius(u, v)
    })
}

/// The same point in the cube from -1 to 1 for the same `seed`, with no pattern among seeds.
fn anywhere(seed: u32) -> DVec3 {
    DVec3::from(
        [12.9898, 78.233, 37.719].map(|step| (libm::sin(step * f64::from(seed + 1)) * 43_758.5).fract()),
    )
}

/// Thirty models, most of whose triangles are smaller than a pixel.
fn crowd(cells: u32) -> impl Iterator<Item = Mesh> {
    let model = smooth(torus(cells));
    (0..30).map(move |k| {
        let (mut mesh, place) = (model.clone(), [3.1 * (k % 6) as f32 - 7.75, 2.0 * (k / 6) as f32 - 4.0]);
        // Upright, so that they hide each other.
        mesh.positions
            .iter_mut()
            .for_each(|point| *point = [point[0] + place[0], point[2], place[1] - point[1]]);
        mesh.normals.iter_mut().for_each(|normal| *normal = [normal[0], normal[2], -normal[1]]);
        mesh
    })
}

/// A room from inside: clipping, mip levels, and triangles of every size.
fn hall() -> Vec<Mesh> {
    let floor = surface([2, 2], |u, v| DVec3::new(16.0 * u - 8.0, 0.0, 20.0 - 80.0 * v));
    let vault = surface([48, 40], |u, v| {
        DVec3::new(8.0 * libm::cos(PI * u), 9.0 * libm::sin(PI * u), 20.0 - 80.0 * v)
    });
    let columns = (0..76).map(|k| {
        let centre = DVec3::new([-5.5, -2.5, 2.5, 5.5][k % 4], 4.5, 4.0 * (k / 4) as f64 - 56.0);
        textured(
            tube([72, 24], centre, DVec3::Y * 4.5, |u, _| 0.45 + 0.03 * libm::cos(12.0 * TAU * u)),
            [1.0, 3.0],
        )
    });
    [textured(floor, [4.0, 20.0]), textured(vault, [5.0, 20.0])].into_iter().chain(columns).collect()
}

/// Sixteen sheets that each fill the picture, farthest first.
fn layers() -> Vec<Mesh> {
    let sheet = |depth: f64| surface([8, 8], |u, v| DVec3::new(24.0 * u - 12.0, 24.0 * v - 12.0, depth));
    (-15..=0).map(|k| textured(sheet(0.1 * f64::from(k)), [6.0; 2])).collect()
}

/// Some 1,500 triangles close up, under large texels: walls, and ledges on them.
fn house() -> Vec<Mesh> {
    let walls = tube([4, 1], DVec3::Y * 1.5, DVec3::Y * 1.8, |_, _| 1.3);
    let ledges = (0..190).map(|k| {
        let (sin, cos) = libm::sincos(TAU * f64::from(k % 19) / 19.0);
        let centre = DVec3::new(sin, 0.0, cos) * (1.3 / (sin.abs() + cos.abs()))
            + DVec3::Y * (0.33 * f64::from(k / 19));
        tube([4, 1], centre, DVec3::new(cos, 0.0, -sin) * 0.12, |_, _| 0.05)
    });
    ledges.chain([walls]).map(|mesh| textured(mesh, [0.1; 2])).collect()
}

/// Crossing tubes of 128 slivers each, as CAD programs tessellate them.
fn pipes() -> Vec<Mesh> {
    let pipe =
        |k: u32| tube([64, 1], 3.0 * anywhere(2 * k), 5.0 * anywhere(2 * k + 1).normalize(), |_, _| 0.12);
    (0..150).map(pipe).map(smooth).collect()
}

/// 40,000 objects of sixteen triangles.
fn parts() -> Vec<Mesh> {
    let part = |k: u32| {
        let size = 0.35 + 0.25 * anywhere(2 * k).x;
        smooth(tube([8, 1], 25.0 * anywhere(2 * k + 1), DVec3::Y * size, |_, _| size))
    };
    (0..40_000).map(part).collect()
}

/// A million coloured points.
fn cloud() -> Vec<Mesh> {
    let points = Vec::from_iter(crowd(182).flat_map(|mesh| mesh.positions));
    let color = |point: &[f32; 3]| {
        [0, 1, 2, 3].map(|k| point.get(k).map_or(1.0, |value| (value / 2.0).rem_euclid(1.0)))
    };
    let (colors, indices) = (points.iter().map(color).collect(), (0..points.len() as u32).collect());
    let mut mesh = Mesh::new(Topology::Points, points, indices);
    mesh.colors = colors;
    vec![mesh]
}
