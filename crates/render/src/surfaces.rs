//! Data outputs: what is at the centre of each pixel.

use rayon::prelude::*;

use crate::draw::draws;

use crate::look::Shot;
use crate::picture::zeroed;
use crate::probe::{Measured, Probe};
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
        let (probe, mut values) = (Probe::new(self, &shot, viewport), zeroed::<[f32; 5]>(viewport)?);
        settings.pass(viewport).trace(&draws(&items), &mut values, |pixel, hit| {
            hit.map_or([0.0; 5], |hit| {
                let Measured { depth, normal, .. } = probe.measure(pixel, hit);
                let [x, y, z] = (normal.as_vec3() + 0.0).to_array();
                let id = (self.parts[hit.draw].mesh.object as u32).wrapping_add(1);
                [(depth * self.unit) as f32, x, y, z, f32::from_bits(id)]
            })
        })?;
        Ok(Surfaces {
            depth: values.par_iter().map(|value| value[0]).collect(),
            normals: values.par_iter().map(|&[_, x, y, z, _]| [x, y, z]).collect(),
            ids: values.par_iter().map(|value| value[4].to_bits()).collect(),
        })
    }
}
