//! What a depth camera would see of a model, as a point cloud: `point_cloud MODEL OUT.ply`.

use nearplane_render::glam::DVec3;
use nearplane_render::projection::Viewport;
use nearplane_render::{Scene, Settings, write_file};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().collect();
    let [_, model, output] = arguments.as_slice() else {
        return Err("usage: point_cloud MODEL OUT.ply".into());
    };

    let (scene, settings, viewport) =
        (Scene::open(model)?, Settings::new(400, 300), Viewport::new(400, 300)?);
    let (camera, depth, frame) =
        (scene.camera(&settings)?, scene.surfaces(&settings)?.depth, scene.render(&settings)?);

    // Each pixel that shows something goes back along its ray, and keeps its colour.
    let mut points = Vec::new();
    for (index, (&depth, &[r, g, b, _])) in (0..).zip(depth.iter().zip(frame.pixels())) {
        if depth > 0.0 {
            let pixel = DVec3::new(f64::from(index % 400) + 0.5, f64::from(index / 400) + 0.5, depth.into());
            let DVec3 { x, y, z } = camera.unproject(viewport, pixel);
            points.push(format!("{x} {y} {z} {r} {g} {b}"));
        }
    }

    Ok(write_file(output, |file| {
        writeln!(file, "ply\nformat ascii 1.0\nelement vertex {}", points.len())?;
        writeln!(file, "property double x\nproperty double y\nproperty double z")?;
        writeln!(file, "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header")?;
        writeln!(file, "{}", points.join("\n"))
    })?)
}
