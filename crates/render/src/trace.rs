//! Data outputs: what is at the centre of each pixel.

use std::fmt;

use nearplane_model::Mesh;
use nearplane_raster::{Hit, Viewport};
use rayon::prelude::*;

use crate::item::draws;
use crate::picture::zeroed;
use crate::probe::{Corners, Meeting, Probe};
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

/// Which primitive is at the centre of each pixel, from [`Scene::trace`] or [`Scene::render_traced`].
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
    /// What is at the centre of each pixel, with no picture.
    pub fn trace(&self, settings: &Settings) -> Result<Trace, Error> {
        Trace::alone(&Shot::new(&*self.subject(settings)?, settings)?)
    }

    /// Depth, normals and object ids. They are never blended, whatever the settings' samples.
    pub fn surfaces(&self, settings: &Settings) -> Result<Surfaces, Error> {
        let trace = self.trace(settings)?;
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
        self.ids(0, |placed, primitive| placed.object_id(primitive))
    }

    /// Which of the file's own faces it is, counted from 0 in its object; -1 where nothing is, and on a
    /// section's cap.
    pub fn face_ids(&self) -> Result<Vec<i32>, Error> {
        self.ids(-1, |placed, primitive| placed.part().face_of(primitive) as i32)
    }

    pub(crate) fn empty(shot: &Shot) -> Result<Self, Error> {
        let (probe, viewport) = (Probe::new(&shot.camera, shot.viewport), shot.viewport);
        let (scene, flat) = (shot.scene.clone(), shot.settings.flat);
        Ok(Self { scene, probe, viewport, flat, keys: Vec::new(), spots: zeroed(viewport)? })
    }

    /// The instance and the primitive at the first pixel.
    pub(crate) fn first(&self) -> Option<(Placed<'_>, u32)> {
        let [draw, primitive] = self.spots[0];
        Some((self.scene.placed(self.keys[draw.checked_sub(1)? as usize]), primitive))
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

    fn measure<'a, T: Copy + Default + PartialEq + Send + Sync>(
        &'a self,
        value: impl Fn(Meeting) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let of_draw = |placed: Placed<'a>| (placed.mesh(), placed.world_from_part());
        let of_primitive = |(mesh, _): &(&Mesh, _), primitive| Corners::of(mesh, primitive);
        self.each(T::default(), of_draw, of_primitive, |(mesh, matrix), corners, run, [x, y]| {
            let facet = self.probe.facet(mesh, matrix, corners);
            (x..).zip(run).for_each(|(x, slot)| *slot = value(self.probe.meet(&facet, [x, y])));
        })
    }

    fn ids<T: Copy + Default + PartialEq + Send + Sync>(
        &self,
        empty: T,
        id: impl Fn(&Placed, u32) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        self.each(empty, |placed| placed, id, |_, id, run, _| run.fill(*id))
    }

    /// A value for each pixel. `fill` is given each run of one primitive, with its first pixel.
    ///
    /// A row's primitives are all looked up before any is used, so that their waits for memory overlap.
    fn each<'a, D, P, T: Copy + Default + PartialEq + Send + Sync>(
        &'a self,
        empty: T,
        of_draw: impl Fn(Placed<'a>) -> D + Sync,
        of_primitive: impl Fn(&D, u32) -> P + Sync,
        fill: impl Fn(&D, &P, &mut [T], [u32; 2]) + Sync,
    ) -> Result<Vec<T>, Error> {
        let (mut values, width) = (zeroed(self.viewport)?, self.viewport.width() as usize);
        let rows = values.par_chunks_mut(width).zip(self.spots.par_chunks(width)).enumerate();
        let scratch = || (vec![0; width + 1], Vec::new());
        rows.with_min_len(8).for_each_init(scratch, |(starts, found), (y, (row, spots))| {
            let (starts, mut done) = (run_starts(spots, starts), 0);
            for group in starts[..starts.len() - 1].chunk_by(|&a, &b| spots[a][0] == spots[b][0]) {
                let runs = starts[done..=done + group.len()].windows(2);
                done += group.len();
                if let Some(draw) = spots[group[0]][0].checked_sub(1) {
                    let draw = of_draw(self.scene.placed(self.keys[draw as usize]));
                    found.extend(group.iter().map(|&x| of_primitive(&draw, spots[x][1])));
                    for (run, primitive) in runs.zip(found.drain(..)) {
                        fill(&draw, &primitive, &mut row[run[0]..run[1]], [run[0] as u32, y as u32]);
                    }
                } else if empty != T::default() {
                    row[group[0]..starts[done]].fill(empty);
                }
            }
        });
        Ok(values)
    }
}

/// Where each run of equal spots starts, and then the row's end. It has no branch to mispredict.
fn run_starts<'a>(spots: &[[u32; 2]], starts: &'a mut [usize]) -> &'a [usize] {
    let mut count = 1;
    for (x, pair) in (1..).zip(spots.windows(2)) {
        starts[count] = x;
        count += usize::from(pair[0] != pair[1]);
    }
    starts[count] = spots.len();
    &starts[..=count]
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").field("viewport", &self.viewport).finish_non_exhaustive()
    }
}
