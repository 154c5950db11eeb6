//! The exact point and normal behind a pixel.
//!
//! The rasterizer only says which triangle is there. The rest comes from meeting its plane with the
//! pixel's ray in `f64`, so snapping and interpolation leave no mark on it.

use nearplane_model::Topology;
use nearplane_projection::Viewport;
use nearplane_raster::Hit;

use crate::Scene;
use crate::glam::{DMat3, DVec3, Vec3};
use crate::look::Shot;

/// In scene space.
pub(crate) struct Measured {
    pub(crate) point: DVec3,
    /// Along the view axis.
    pub(crate) depth: f64,
    /// Of unit length, on the side that is seen.
    pub(crate) normal: DVec3,
}

pub(crate) struct Probe<'a> {
    scene: &'a Scene,
    shot: &'a Shot<'a>,
    viewport: Viewport,
    /// From a pixel's x, y and 1: where its ray is at depth 0, and how it moves for each unit of depth.
    start: DMat3,
    ray: DMat3,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(scene: &'a Scene, shot: &'a Shot, viewport: Viewport) -> Self {
        let [start, next] = [0.0, scene.unit].map(|depth| {
            let (width, height) = (f64::from(viewport.width()), f64::from(viewport.height()));
            let at = |x, y| scene.to_scene(shot.camera.unproject(viewport, DVec3::new(x, y, depth)));
            DMat3::from_cols(
                (at(width, 0.0) - at(0.0, 0.0)) / width,
                (at(0.0, height) - at(0.0, 0.0)) / height,
                at(0.0, 0.0),
            )
        });
        Self { scene, shot, viewport, start, ray: next - start }
    }

    /// `hit` must be from a pass whose draws are the scene's parts.
    pub(crate) fn measure(&self, pixel: [u32; 2], hit: Hit) -> Measured {
        let (mesh, camera) = (&self.scene.parts[hit.draw].mesh, self.shot.camera);
        let centre = DVec3::new(f64::from(pixel[0]) + 0.5, f64::from(pixel[1]) + 0.5, 1.0);
        let (start, ray) = (self.start * centre, self.ray * centre);

        let count = match mesh.topology {
            Topology::Triangles => 3,
            Topology::Lines => 2,
            _ => 1,
        };
        let vertices =
            [0, 1, 2].map(|k| mesh.indices[hit.primitive as usize * count + k.min(count - 1)] as usize);
        let [a, b, c] = vertices.map(|vertex| Vec3::from(mesh.positions[vertex]).as_dvec3());
        let normals = vertices
            .map(|vertex| mesh.normals.get(vertex).map_or(DVec3::ZERO, |&n| Vec3::from(n).as_dvec3()));

        // Lines and points have no plane, and keep the depth that they were drawn at.
        let face = (b - a).cross(c - a);
        let mut depth = (a - start).dot(face) / ray.dot(face);
        if !depth.is_finite() {
            let ndc = self.viewport.ndc_from_pixel(centre.with_z(hit.depth.into()));
            depth = -camera.frustum().view_from_ndc(ndc).z / self.scene.unit;
        }
        // A pixel that only snapping brought inside a triangle stays within its corners' depths.
        let depths = DVec3::from([a, b, c].map(|corner| (start - corner).dot(camera.axes()[2])));
        let depth = depth.max(depths.min_element()).min(depths.max_element());

        let point = start + ray * depth;
        let weights =
            [(b, c), (c, a), (a, b)].map(|(from, to)| (to - from).cross(point - from).dot(face).max(0.0));
        let smooth = normals[0] * weights[0] + normals[1] * weights[1] + normals[2] * weights[2];
        let outward = if face == DVec3::ZERO { -ray } else { face * -face.dot(ray).signum() };
        let given = || smooth.try_normalize().or_else(|| normals[0].try_normalize());
        let normal = if count == 3 && self.shot.settings.flat { None } else { given() };
        let normal = normal.unwrap_or_else(|| outward.normalize_or_zero());
        Measured { point, depth, normal: if normal.dot(outward) < 0.0 { -normal } else { normal } }
    }
}
