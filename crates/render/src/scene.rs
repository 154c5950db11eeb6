//! A model, prepared once for any number of frames.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use nearplane_model::{Mesh, Model, Topology};
use nearplane_raster as raster;
use rayon::prelude::*;

use crate::Error;
use crate::glam::{DMat4, DVec3, Vec3};
use crate::material::Materials;

/// Vertices that one task takes in a pass over all of them.
const VERTICES_IN_TASK: usize = 1 << 15;

/// A model, prepared once for any number of frames.
pub struct Scene {
    pub(crate) parts: Vec<Part>,
    pub(crate) materials: Materials,
    /// Positions are kept near zero and near unit size, where `f32` serves any model alike.
    /// This one is scene space's zero, in the file's coordinates.
    pub(crate) origin: DVec3,
    /// The length of scene space's unit, a power of two.
    pub(crate) unit: f64,
    /// A sphere around the model, in the file's coordinates.
    pub(crate) centre: DVec3,
    pub(crate) radius: f64,
    pub(crate) up: DVec3,
    bounds: [DVec3; 2],
    warnings: Vec<String>,
}

/// A mesh in scene space, and its primitives as the rasterizer wants them.
pub(crate) struct Part {
    pub(crate) mesh: Mesh,
    pub(crate) primitives: raster::Mesh,
    edges: OnceLock<Result<raster::Mesh, raster::Error>>,
}

impl Scene {
    /// Loads and prepares an OBJ, STL, PLY or glTF file. [`Model::load_with`] has options.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Model::load(path)?)
    }

    /// Prepares a model.
    pub fn new(mut model: Model) -> Result<Self, Error> {
        let bounds @ [low, high] =
            model.bounds().filter(|b| b[0].is_finite() && b[1].is_finite()).ok_or(Error::Empty)?;
        let centre = (low + high) / 2.0;
        // A lone point still needs a distance to be seen from.
        let radius =
            Some(low.distance(high) / 2.0).filter(|&r| r > 0.0).unwrap_or(1e-3 * centre.length() + 1.0);
        let far_off = centre.distance(model.origin) > 2.0 * radius;
        let shift = if far_off { (centre - model.origin).as_vec3().as_dvec3() } else { DVec3::ZERO };
        let unit = libm::ldexp(1.0, libm::frexp(radius).1);

        let meshes = std::mem::take(&mut model.meshes);
        let (parts, materials) = rayon::join(
            || meshes.into_par_iter().map(|mesh| Part::new(mesh, shift, unit)).collect::<Result<_, _>>(),
            || Materials::new(model.materials, model.images),
        );
        let (origin, up, warnings) = (model.origin + shift, model.up, model.warnings);
        Ok(Self { parts: parts?, materials: materials?, origin, unit, centre, radius, up, bounds, warnings })
    }

    /// The least and the greatest corner of the model's box, in the file's own coordinates.
    pub fn bounds(&self) -> [DVec3; 2] {
        self.bounds
    }

    /// What was missing or had to be guessed when the model was loaded.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn world_from_scene(&self) -> DMat4 {
        DMat4::from_translation(self.origin) * DMat4::from_scale(DVec3::splat(self.unit))
    }

    pub(crate) fn to_scene(&self, point: DVec3) -> DVec3 {
        (point - self.origin) / self.unit
    }

    /// The largest `direction · point` over the model, in the file's coordinates.
    pub(crate) fn support(&self, direction: DVec3) -> f64 {
        let towards = direction.as_vec3();
        self.largest(|point| point.dot(towards)) * self.unit + direction.dot(self.origin)
    }

    /// The same over all that the model sweeps through as it turns about the unit `axis` at `pivot`.
    pub(crate) fn swept_support(&self, pivot: DVec3, axis: DVec3, direction: DVec3) -> f64 {
        let (along, across) = (direction.dot(axis) as f32, direction.cross(axis).length() as f32);
        let (middle, axis) = (self.to_scene(pivot).as_vec3(), axis.as_vec3());
        let reach = self.largest(|point| {
            (point - middle).dot(axis) * along + (point - middle).cross(axis).length() * across
        });
        reach * self.unit + direction.dot(pivot)
    }

    fn largest(&self, value: impl Fn(Vec3) -> f32 + Sync) -> f64 {
        let of_chunk =
            |points: &[[f32; 3]]| points.iter().map(|&point| value(point.into())).fold(f32::MIN, f32::max);
        let chunks = self.parts.par_iter().flat_map(|part| part.mesh.positions.par_chunks(VERTICES_IN_TASK));
        // Adding zero settles the sign of a zero, which `max` leaves open.
        f64::from(chunks.map(of_chunk).reduce(|| f32::MIN, f32::max)) + 0.0
    }
}

impl Part {
    fn new(mut mesh: Mesh, shift: DVec3, unit: f64) -> Result<Self, Error> {
        let scale = 1.0 / unit;
        mesh.positions.par_iter_mut().with_min_len(VERTICES_IN_TASK).for_each(|position| {
            *position = ((Vec3::from(*position).as_dvec3() - shift) * scale).as_vec3().into();
        });
        let primitives = match mesh.topology {
            Topology::Triangles => raster::Mesh::triangles(&mesh.positions, &mesh.indices),
            Topology::Lines => raster::Mesh::lines(&mesh.positions, &mesh.indices),
            _ => raster::Mesh::points(&mesh.positions, &mesh.indices),
        };
        Ok(Self { primitives: primitives?, mesh, edges: OnceLock::new() })
    }

    pub(crate) fn is_surface(&self) -> bool {
        self.mesh.topology == Topology::Triangles
    }

    /// The edges of the file's polygons as lines, each once.
    pub(crate) fn edges(&self) -> Result<&raster::Mesh, Error> {
        let build = || {
            let mut pairs = Vec::with_capacity(self.mesh.indices.len());
            for (triangle, corners) in self.mesh.indices.chunks_exact(3).enumerate() {
                let diagonals = self.mesh.diagonals.get(triangle).copied().unwrap_or(0);
                let ends =
                    (0..3).filter(|k| diagonals >> k & 1 == 0).map(|k| (corners[k], corners[(k + 1) % 3]));
                pairs.extend(ends.map(|(a, b)| [a.min(b), a.max(b)]));
            }
            pairs.par_sort_unstable();
            pairs.dedup();
            raster::Mesh::lines(&self.mesh.positions, pairs.as_flattened())
        };
        // Built outside the lock: a thread that waits for rayon may pick up another frame of this scene.
        let edges = self.edges.get().unwrap_or_else(|| {
            let built = build();
            self.edges.get_or_init(|| built)
        });
        Ok(edges.as_ref().map_err(Clone::clone)?)
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene")
            .field("meshes", &self.parts.len())
            .field("bounds", &self.bounds)
            .finish_non_exhaustive()
    }
}
