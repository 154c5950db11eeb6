//! Data outputs: what is at the centre of each pixel.

use std::fmt;

use nearplane_raster::{Hit, Viewport};
use rayon::prelude::*;

use crate::item::draws;
use crate::picture::zeroed;
use crate::probe::{Facet, Meeting, Probe};
use crate::scene::Placed;
use crate::shot::Shot;
use crate::surface::Surface;
use crate::{Error, Scene, Settings};

/// Glass counts as a surface; only what is next to invisible does not.
pub(crate) const LEAST_ALPHA: f32 = 0.01;

/// What is at the centre of each pixel, in rows from the top. All are zero where nothing is.
///
/// A [`Trace`] has more, and comes with the picture.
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

/// Which primitive is at the centre of each pixel, from [`Scene::render_traced`].
///
/// Each list is worked out when it is asked for, in rows from the top, and fails only where there is
/// no memory for it. None is ever blended, whatever the settings' samples. It keeps the scene as it was.
#[derive(Clone)]
pub struct Trace {
    scene: Scene,
    probe: Probe,
    viewport: Viewport,
    flat: bool,
    /// The instance of each draw.
    keys: Vec<[u32; 2]>,
    spots: Vec<[u32; 2]>,
}

/// A pixel's draw plus one, and its primitive; zeros for nothing, as fresh memory has it.
#[inline]
pub(crate) fn spot(hit: Option<Hit>) -> [u32; 2] {
    hit.map_or([0; 2], |hit| [hit.draw as u32 + 1, hit.primitive])
}

impl Scene {
    /// Depth, normals and object ids. They are never blended, whatever the settings' samples.
    pub fn surfaces(&self, settings: &Settings) -> Result<Surfaces, Error> {
        let trace = Trace::alone(&Shot::new(self, settings)?)?;
        Ok(Surfaces { depth: trace.depth()?, normals: trace.normals()?, ids: trace.object_ids()? })
    }
}

impl Trace {
    /// Distance along the view axis, in the model's units; 0 where nothing is.
    pub fn depth(&self) -> Result<Vec<f32>, Error> {
        self.measure(|meeting| meeting.depth as f32)
    }

    /// The unit normal in the file's axes, on the side that is seen, before any normal map; else zero.
    pub fn normals(&self) -> Result<Vec<[f32; 3]>, Error> {
        self.measure(|meeting| (meeting.normal(self.flat).as_vec3() + 0.0).into())
    }

    /// The weights of the triangle's corners, in its own order, which sum to one; else zero.
    pub fn barycentrics(&self) -> Result<Vec<[f32; 3]>, Error> {
        self.measure(|meeting| (meeting.weights().as_vec3() + 0.0).into())
    }

    /// The object's id, from 1; 0 where nothing is.
    pub fn object_ids(&self) -> Result<Vec<u32>, Error> {
        self.each(0, |placed, primitive| placed.object_id(primitive), |id, _| *id)
    }

    /// Which of the file's own faces it is, counted from 0 in its object; -1 where nothing is.
    pub fn face_ids(&self) -> Result<Vec<i32>, Error> {
        self.each(-1, |placed, primitive| placed.part().face_of(primitive) as i32, |face, _| *face)
    }

    pub(crate) fn empty(shot: &Shot) -> Result<Self, Error> {
        let (probe, viewport) = (Probe::new(&shot.camera, shot.viewport), shot.viewport);
        let (scene, flat) = (shot.scene.clone(), shot.settings.flat);
        Ok(Self { scene, probe, viewport, flat, keys: Vec::new(), spots: zeroed(viewport)? })
    }

    /// From a pass of its own.
    pub(crate) fn alone(shot: &Shot) -> Result<Self, Error> {
        let (mut trace, items) = (Self::empty(shot)?, shot.solid_items(shot.viewport, LEAST_ALPHA));
        let spots = trace.fill(items.iter().map(|item| &item.shader));
        shot.settings.pass(shot.viewport).trace(&draws(&items), spots, |_, hit| spot(hit))?;
        Ok(trace)
    }

    /// The spots, for a pass whose first draws are these to fill.
    pub(crate) fn fill<'a>(&mut self, draws: impl Iterator<Item = &'a Surface<'a>>) -> &mut [[u32; 2]] {
        self.keys = draws.map(|surface| surface.placed.key()).collect();
        &mut self.spots
    }

    fn measure<T: Copy + Default + PartialEq + Send + Sync>(
        &self,
        value: impl Fn(Meeting) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let facet = |placed, primitive| self.probe.facet(placed, primitive);
        self.each(T::default(), facet, |facet: &Facet, pixel| value(self.probe.meet(facet, pixel)))
    }

    /// A value for each pixel, from what `look_up` finds once for each run of one primitive.
    fn each<'a, P, T: Copy + Default + PartialEq + Send + Sync>(
        &'a self,
        empty: T,
        look_up: impl Fn(Placed<'a>, u32) -> P + Sync,
        value: impl Fn(&P, [u32; 2]) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (mut values, width) = (zeroed(self.viewport)?, self.viewport.width() as usize);
        let rows = values.par_chunks_mut(width).zip(self.spots.par_chunks(width)).enumerate();
        rows.with_min_len(8).for_each(|(y, (row, spots))| {
            let mut run = 0..0;
            for same in spots.chunk_by(|a, b| a == b) {
                run = run.end..run.end + same.len();
                if let Some(draw) = same[0][0].checked_sub(1) {
                    let found = look_up(self.scene.placed(self.keys[draw as usize]), same[0][1]);
                    run.clone().for_each(|x| row[x] = value(&found, [x as u32, y as u32]));
                } else if empty != T::default() {
                    row[run.clone()].fill(empty);
                }
            }
        });
        Ok(values)
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").field("viewport", &self.viewport).finish_non_exhaustive()
    }
}
