//! Data outputs: what is at the centre of each pixel.
//!
//! The rasterizer only says which triangle that is. Depth and normal come from meeting its plane
//! with the pixel's ray in `f64`, so snapping and interpolation leave no mark on them.

use nearplane_model::{Mesh, Topology};
use nearplane_raster::Hit;
use rayon::prelude::*;

use crate::draw::draws;
use crate::glam::{DVec3, Vec3};
use crate::look::Shot;
use crate::picture::zeroed;
use crate::{Error, Scene, Settings};

/// Glass counts as a surface; only what is next to invisible does not.
const LEAST_ALPHA: f32 = 0.01;

/// What is at the centre of each pixel, in rows from the top. All are zero where nothing is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surfaces {
    /// Distance along the view axis, in the model's units.
    pub depth: Vec<f32>,
    /// The unit normal in the file's axes, on the side that is seen, before any normal map.
    pub normals: Vec<[f32; 3]>,
    /// One more than the index into [`Model::objects`](nearplane_model::Model::objects).
    pub ids: Vec<u32>,
}

impl Scene {
    /// Depth, normals and object ids. They are never blended, whatever the settings' samples.
    pub fn surfaces(&self, settings: &Settings) -> Result<Surfaces, Error> {
        let (viewport, camera) = (settings.viewport()?, self.camera(settings)?);
        let shot = Shot::new(self, settings, &camera, viewport);
        let items = self.solid_items(&shot, shot.clip_from_scene, LEAST_ALPHA);
        let mut values: Vec<[f32; 5]> = zeroed(viewport)?;
        settings.pass(viewport).trace(&draws(&items), &mut values, |pixel, hit| {
            hit.map_or([0.0; 5], |hit| {
                let mesh = &self.parts[hit.draw].mesh;
                let (depth, normal) = self.measure(&shot, mesh, pixel, hit);
                let [x, y, z] = (normal.as_vec3() + 0.0).to_array();
                [depth as f32, x, y, z, f32::from_bits((mesh.object as u32).wrapping_add(1))]
            })
        })?;
        Ok(Surfaces {
            depth: values.par_iter().map(|value| value[0]).collect(),
            normals: values.par_iter().map(|&[_, x, y, z, _]| [x, y, z]).collect(),
            ids: values.par_iter().map(|value| value[4].to_bits()).collect(),
        })
    }

    fn measure(&self, shot: &Shot, mesh: &Mesh, pixel: [u32; 2], hit: Hit) -> (f64, DVec3) {
        let (camera, viewport) = (shot.camera, shot.viewport);
        let centre = DVec3::new(f64::from(pixel[0]) + 0.5, f64::from(pixel[1]) + 0.5, hit.depth.into());
        let at = |depth: f64| self.to_scene(camera.unproject(viewport, centre.with_z(depth * self.unit)));
        let (start, ray, back) = (at(0.0), at(1.0) - at(0.0), camera.axes()[2]);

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

        // A pixel that only snapping brought inside a triangle stays within its corners' depths.
        let face = (b - a).cross(c - a);
        let depths = [a, b, c].map(|corner| (start - corner).dot(back));
        let [least, most] = [f64::min, f64::max].map(|pick| depths.into_iter().reduce(pick).unwrap_or(0.0));
        let exact = (a - start).dot(face) / ray.dot(face);
        let drawn = || -camera.frustum().view_from_ndc(viewport.ndc_from_pixel(centre)).z / self.unit;
        let depth = if exact.is_finite() { exact } else { drawn() }.max(least).min(most);

        let point = start + ray * depth;
        let weights =
            [(b, c), (c, a), (a, b)].map(|(from, to)| (to - from).cross(point - from).dot(face).max(0.0));
        let smooth = normals[0] * weights[0] + normals[1] * weights[1] + normals[2] * weights[2];
        let outward = face.try_normalize().map_or(-ray.normalize(), |face| face * -face.dot(ray).signum());
        let normal = if count == 3 && shot.settings.flat {
            None
        } else {
            smooth.try_normalize().or(normals[0].try_normalize())
        };
        let normal = normal.unwrap_or(outward);
        (depth * self.unit, if normal.dot(outward) < 0.0 { -normal } else { normal })
    }
}
