//! Models and settings that the tests share.

use std::f32::consts::TAU;

use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::{Material, Mesh, Model, Topology};
use nearplane_render::{Environment, Frame, Lens, Scene, Settings, Shading};

/// Two triangles with their diagonal marked, counter-clockwise about `across × up`.
pub(crate) fn quad(centre: Vec3, across: Vec3, up: Vec3) -> Mesh {
    let corners =
        [-across - up, across - up, across + up, up - across].map(|corner| (centre + corner).to_array());
    let mut mesh = Mesh::new(Topology::Triangles, corners.into(), vec![0, 1, 2, 0, 2, 3]);
    mesh.uvs = vec![vec![[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]];
    mesh.diagonals = vec![0b100, 0b001];
    mesh
}

/// The square from -1 to 1 that faces +Z.
pub(crate) fn square() -> Mesh {
    quad(Vec3::ZERO, Vec3::X, Vec3::Y)
}

pub(crate) fn cuboid(centre: Vec3, half: Vec3) -> Vec<Mesh> {
    let axes = [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| axis * half);
    let face =
        |k: usize, sign: f32| quad(centre + axes[k] * sign, axes[(k + 1) % 3] * sign, axes[(k + 2) % 3]);
    (0..3).flat_map(|k| [face(k, 1.0), face(k, -1.0)]).collect()
}

pub(crate) fn scene(meshes: Vec<Mesh>) -> Scene {
    Scene::new(Model::from_meshes(meshes).unwrap()).unwrap()
}

/// One mesh, with a material and images that `paint` sets up.
pub(crate) fn painted(mesh: Mesh, paint: impl FnOnce(&mut Material, &mut Model)) -> Scene {
    let (mut model, mut material) = (Model::from_meshes(vec![mesh]).unwrap(), Material::default());
    paint(&mut material, &mut model);
    (model.materials, model.meshes[0].material) = (vec![material], Some(0));
    Scene::new(model).unwrap()
}

/// An orthographic view down -Z that shows -2 to 2 in 40 pixels, on a transparent background.
pub(crate) fn head_on(shading: Shading) -> Settings {
    let mut settings = Settings::new(40, 40);
    (settings.shading, settings.background) = (shading, [0; 4]);
    (settings.view.eye, settings.view.target) = (Some(DVec3::Z * 5.0), Some(DVec3::ZERO));
    (settings.view.lens, settings.view.orthographic) = (Lens::Planes([-2.0, 2.0, -2.0, 2.0, 1.0, 9.0]), true);
    settings
}

pub(crate) fn at(frame: &Frame, x: usize, y: usize) -> [u8; 4] {
    frame.pixels()[y * frame.size()[0] as usize + x]
}

pub(crate) fn middle(scene: &Scene, settings: &Settings) -> [u8; 4] {
    at(&scene.render(settings).unwrap(), 20, 20)
}

/// Linear light as an sRGB level, by the standard's formula.
pub(crate) fn srgb(linear: f64) -> u8 {
    (255.0
        * if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055 }
        + 0.5) as u8
}

/// The margins around what is not transparent: left, top, right and bottom.
pub(crate) fn margins(frame: &Frame) -> [usize; 4] {
    let [width, height] = frame.size().map(|side| side as usize);
    let seen = frame
        .pixels()
        .iter()
        .enumerate()
        .filter(|(_, pixel)| pixel[3] > 0)
        .map(|(k, _)| (k % width, k / width));
    seen.fold([usize::MAX; 4], |[l, t, r, b], (x, y)| {
        [l.min(x), t.min(y), r.min(width - 1 - x), b.min(height - 1 - y)]
    })
}

/// The unit sphere, with its normals.
pub(crate) fn ball() -> Mesh {
    let point = |k: u32| {
        let [(x, z), (radius, y)] = [k % 65, k / 65].map(|step| libm::sincosf(step as f32 * TAU / 64.0));
        [x * radius, y, z * radius]
    };
    let corners = (0..32 * 65).filter(|k| k % 65 < 64).flat_map(|k| [k, k + 65, k + 66, k, k + 66, k + 1]);
    let mut mesh = Mesh::new(Topology::Triangles, (0..33 * 65).map(point).collect(), corners.collect());
    mesh.normals = mesh.positions.clone();
    mesh
}

pub(crate) fn uniform_sky(light: f32) -> Environment {
    Environment::new(2, 1, vec![[light; 3]; 2]).unwrap()
}

/// [`head_on`], lit by a sky alone.
pub(crate) fn under(sky: Environment) -> Settings {
    let mut settings = head_on(Shading::Studio);
    settings.environment = Some(sky);
    settings
}

/// The light that made a grey pixel below the highlights: sRGB and Khronos PBR Neutral, undone.
pub(crate) fn light_of([level, ..]: [u8; 4]) -> f64 {
    let share = f64::from(level) / 255.0;
    let linear = if share <= 0.04045 { share / 12.92 } else { libm::pow((share + 0.055) / 1.055, 2.4) };
    if linear < 0.04 { (linear / 6.25).sqrt() } else { linear + 0.04 }
}
