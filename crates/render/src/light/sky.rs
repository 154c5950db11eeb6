//! An environment as it lies in one frame's world.

use nearplane_raster::{F32, Simd};

use super::shadow::Shadow;
use crate::bearings::world_from_sky;
use crate::environment::{Prepared, Sun};
use crate::glam::Vec3;
use crate::shot::Shot;
use crate::vector::V3;
use crate::{Environment, Error};

pub(crate) struct Sky<'a> {
    prepared: &'a Prepared,
    /// The columns of the matrix from the world's axes to its own.
    turn: [Vec3; 3],
    /// With its direction in the world.
    pub(crate) sun: Sun,
    pub(crate) shadow: Option<Shadow>,
}

impl<'a> Sky<'a> {
    pub(super) fn new(shot: &Shot, environment: &'a Environment) -> Result<Self, Error> {
        let (prepared, matrix) = (&*environment.0, world_from_sky(shot.settings, shot.up)?);
        let direction = matrix * prepared.sun.direction.as_dvec3();
        Ok(Self {
            prepared,
            turn: [0, 1, 2].map(|k| matrix.row(k).as_vec3()),
            sun: Sun { direction: direction.as_vec3(), ..prepared.sun },
            shadow: shot.settings.casts_shadows().then(|| Shadow::of_sun(shot, direction)).transpose()?,
        })
    }

    /// What a surface of a perceptual roughness mirrors along a direction, the sun aside.
    #[inline(always)]
    pub(crate) fn radiance<S: Simd>(&self, direction: V3<S>, roughness: F32<S>) -> V3<S> {
        self.prepared.levels.radiance(direction.times(&self.turn), roughness)
    }

    /// What a white matte surface gets, the sun aside.
    #[inline(always)]
    pub(crate) fn irradiance<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        self.prepared.levels.irradiance(normal.times(&self.turn))
    }

    /// What is seen in a direction.
    #[inline(always)]
    pub(crate) fn picture<S: Simd>(&self, direction: V3<S>) -> V3<S> {
        self.prepared.picture.at(direction.times(&self.turn))
    }
}
