//! Draws a box in a frustum, its projection onto the near plane, and both in the NDC cube:
//! `frustum FOLDER`. The pictures illustrate docs/projection.md.

use std::path::Path;

use nearplane_render::glam::DVec3;
use nearplane_render::model::{Mesh, Model, Topology};
use nearplane_render::projection::{Frustum, ndc_from_clip};
use nearplane_render::{Samples, Scene, Settings, Shading};

const GREY: [f32; 4] = [0.15, 0.15, 0.17, 1.0];
const PALE: [f32; 4] = [0.6, 0.6, 0.62, 1.0];
const BLUE: [f32; 4] = [0.0, 0.15, 0.8, 1.0];
const RED: [f32; 4] = [0.8, 0.03, 0.02, 1.0];

type Corners = [DVec3; 8];
type Outcome = Result<(), Box<dyn std::error::Error>>;

fn main() -> Outcome {
    let folder = std::env::args_os().nth(1).ok_or("usage: frustum FOLDER")?;
    let (folder, near) = (Path::new(&folder), -2.0);
    let frustum = Frustum::symmetric(0.9, 0.65, near, -5.5)?;

    let cube: Corners =
        std::array::from_fn(|k| DVec3::from([1, 2, 4].map(|bit| if k & bit == 0 { -1.0 } else { 1.0 })));
    let volume = cube.map(|corner| frustum.view_from_ndc(corner));
    let object = cube.map(|corner| corner * DVec3::new(0.55, 0.45, 0.65) + DVec3::new(0.25, 0.1, -3.8));
    let to_eye = |points: &[DVec3]| lines(points.iter().map(|&point| [DVec3::ZERO, point]), PALE);

    let scene = || vec![to_eye(&volume[4..]), edges(volume, GREY), edges(object, BLUE)];
    draw(scene(), &folder.join("frustum.png"))?;

    // By similar triangles, a point lands on the near plane at n x / z and n y / z.
    let landed = object.map(|point| point * near / point.z);
    let rays = lines(object.into_iter().zip(landed).map(Into::into), [0.9, 0.5, 0.45, 1.0]);
    draw(scene().into_iter().chain([rays, edges(landed, RED)]).collect(), &folder.join("near-plane.png"))?;

    // The matrix makes those rays parallel, and the frustum a cube.
    let ndc = |points: Corners| {
        points.map(|point| ndc_from_clip(frustum.matrix() * point.extend(1.0)).unwrap_or_default())
    };
    let rays = lines(ndc(object).into_iter().zip(ndc(landed)).map(Into::into), [0.9, 0.5, 0.45, 1.0]);
    draw(
        vec![edges(ndc(volume), GREY), edges(ndc(object), BLUE), edges(ndc(landed), RED), rays],
        &folder.join("ndc.png"),
    )
}

/// The twelve edges between corners whose indices differ in one bit.
fn edges(corners: Corners, color: [f32; 4]) -> Mesh {
    let pairs = (0..8).flat_map(|k| [1, 2, 4].map(|bit| (k, k | bit))).filter(|(from, to)| from != to);
    lines(pairs.map(|(from, to)| [corners[from], corners[to]]), color)
}

fn lines(ends: impl Iterator<Item = [DVec3; 2]>, color: [f32; 4]) -> Mesh {
    let positions: Vec<[f32; 3]> = ends.flatten().map(|point| point.as_vec3().into()).collect();
    let count = positions.len();
    let mut mesh = Mesh::new(Topology::Lines, positions, (0..count as u32).collect());
    mesh.colors = vec![color; count];
    mesh
}

fn draw(meshes: Vec<Mesh>, path: &Path) -> Outcome {
    let mut settings = Settings::new(400, 320);
    (settings.shading, settings.samples, settings.background) = (Shading::Unlit, Samples::Sixteen, [255; 4]);
    (settings.view.azimuth, settings.line_width) = (22.0, 2.0);
    Ok(Scene::new(Model::from_meshes(meshes)?)?.render(&settings)?.save(path)?)
}
