//! What is at one pixel.

use nearplane_projection::Frustum;

use crate::glam::DVec3;
use crate::probe::{Corners, Probe};
use crate::scene::Part;
use crate::{Error, Scene, Settings};

/// The surface, line or point at the centre of a pixel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The id of its object.
    pub object: u32,
    /// That object's name; empty where the file gives none.
    pub name: String,
    /// Its material's name; empty where it has none.
    pub material: String,
    /// The file's own face, counted from 0 in the object; `None` on a section's cap.
    pub face: Option<u32>,
    /// In the files' own coordinates.
    pub point: DVec3,
}

impl Scene {
    /// What is in this column and row of the picture, from its top left. It takes far less than a frame.
    pub fn pick(&self, settings: &Settings, pixel: [u32; 2]) -> Result<Option<Pick>, Error> {
        // A picture of that one pixel.
        let (camera, viewport) = (self.camera(settings)?, settings.viewport()?);
        let ([l, r, b, t, near, far], [x, y]) = (camera.frustum().planes(), pixel.map(f64::from));
        let (across, down) = ((r - l) / f64::from(viewport.width()), (b - t) / f64::from(viewport.height()));
        let make = if camera.frustum().is_orthographic() { Frustum::orthographic } else { Frustum::new };
        let (left, top) = (l + across * x, t + down * y);
        let narrow = make(left, left + across, top + down, top, near, far.max(1e30 * -near.abs()))?;
        let camera = camera.with_frustum(narrow);
        let settings = Settings { size: [1, 1], ..settings.with_camera(camera) };

        let (trace, probe) = (self.trace(&settings)?, Probe::new(&camera, settings.viewport()?));
        Ok(trace.first().map(|(placed, primitive)| {
            let facet =
                probe.facet(placed.mesh(), &placed.world_from_part(), &Corners::of(placed.mesh(), primitive));
            Pick {
                object: placed.object_id(primitive),
                name: placed.object_name(primitive).into(),
                material: placed.finish().material.name.clone(),
                face: Some(placed.part().face_of(primitive)).filter(|&face| face != Part::NO_FACE),
                point: camera.eye() + probe.meet(&facet, [0, 0]).point(),
            }
        }))
    }
}
