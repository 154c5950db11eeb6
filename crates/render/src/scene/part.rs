//! A mesh, stored and clustered once however many instances use it.

use std::sync::{Arc, OnceLock};

use nearplane_model::{Mesh, Pose, Topology};
use nearplane_raster as raster;
use rayon::prelude::*;

use super::batch::Piece;
use super::normals::Smoothing;
use super::runs::Runs;
use super::{Aabb, Space};
use crate::Error;
use crate::glam::{DAffine3, DVec3, Vec3};

/// Vertices that one task takes in a pass over all of them.
const VERTICES_IN_TASK: usize = 1 << 15;

#[derive(Clone)]
pub(crate) struct Part {
    /// With its positions in `space`.
    pub(crate) mesh: Mesh,
    pub(crate) primitives: raster::Mesh,
    pub(super) space: Space,
    pub(super) pieces: Vec<Piece>,
    pub(super) bounds: Aabb,
    /// Whether its skin has turned it inside out.
    pub(super) mirrored: bool,
    /// Which pieces are hidden, and the positions with theirs as NaN, which nothing draws or fits.
    hidden: Option<(Vec<bool>, Vec<[f32; 3]>)>,
    runs: Runs,
    edges: OnceLock<Result<raster::Mesh, raster::Error>>,
    /// For each piece whose vertices have been set.
    smoothings: Vec<Option<Arc<Smoothing>>>,
}

/// A part in its place.
#[derive(Clone)]
pub(super) struct Instance {
    pub(super) part: usize,
    /// The tree's instance; for a part of fixed pieces, the first one's.
    pub(super) source: usize,
    /// `None` while it is hidden.
    pub(super) body_from_part: Option<DAffine3>,
}

impl Part {
    /// The face of a cap's triangles.
    pub(crate) const NO_FACE: u32 = u32::MAX;

    pub(super) fn new(mut mesh: Mesh, pieces: Vec<Piece>, space: Space) -> Result<Self, Error> {
        mesh.positions
            .par_iter_mut()
            .with_min_len(VERTICES_IN_TASK)
            .for_each(|position| *position = enter(&space, *position));
        let (primitives, runs) = (cluster(&mesh, &mesh.positions)?, Runs::new(&mesh.positions));
        let (bounds, edges) = (runs.bounds(), OnceLock::new());
        Ok(Self {
            mesh,
            primitives,
            space,
            pieces,
            bounds,
            mirrored: false,
            hidden: None,
            runs,
            edges,
            smoothings: Vec::new(),
        })
    }

    pub(crate) fn is_surface(&self) -> bool {
        self.mesh.topology == Topology::Triangles
    }

    /// The positions that count.
    pub(super) fn points(&self) -> &[[f32; 3]] {
        self.hidden.as_ref().map_or(&self.mesh.positions, |hidden| &hidden.1)
    }

    /// The largest value of a convex function over them.
    pub(super) fn largest(&self, value: impl Fn(Vec3) -> f32 + Sync) -> f64 {
        self.runs.largest(self.points(), value)
    }

    pub(super) fn piece_of(&self, primitive: u32) -> &Piece {
        let after = self.pieces.partition_point(|piece| piece.primitives.start <= primitive as usize);
        &self.pieces[after.saturating_sub(1)]
    }

    /// The file's number for the face that a primitive belongs to.
    pub(crate) fn face_of(&self, primitive: u32) -> u32 {
        let own = || primitive - self.piece_of(primitive).primitives.start as u32;
        self.mesh.faces.get(primitive as usize).copied().unwrap_or_else(own)
    }

    pub(super) fn hides(&self, pieces: &[bool]) -> bool {
        self.hidden.as_ref().map_or(!pieces.contains(&true), |hidden| hidden.0 == pieces)
    }

    /// Leaves out these pieces, and no others.
    pub(super) fn hide(&mut self, pieces: Vec<bool>) -> Result<(), Error> {
        self.hidden = pieces.contains(&true).then_some((pieces, Vec::new()));
        self.measure();
        (self.primitives, self.edges) = (cluster(&self.mesh, self.points())?, OnceLock::new());
        Ok(())
    }

    /// Takes the vertices that its morphs and skin give it in a pose.
    pub(super) fn deform(&mut self, pose: &Pose) -> Result<(), Error> {
        self.mirrored = pose.deform(self.pieces[0].mesh, self.space.inside_from_outside(), &mut self.mesh);
        self.refit()
    }

    /// Gives a piece new positions, numbered as its mesh was given, and normals to match.
    pub(super) fn set_vertices(&mut self, index: usize, positions: &[[f32; 3]]) -> Result<(), Error> {
        let Piece { vertices, primitives, .. } = self.pieces[index].clone();
        let sources = self.mesh.sources.get(vertices.clone());
        let needed = sources
            .map_or(vertices.len(), |sources| sources.iter().max().map_or(0, |&last| last as usize + 1));
        if positions.len() < needed || (sources.is_none() && positions.len() > needed) {
            return Err(Error::Argument(format!(
                "the mesh has {needed} vertices, and {} were given",
                positions.len()
            )));
        }
        if let Some(k) = positions.iter().position(|&position| !Vec3::from(position).is_finite()) {
            return Err(Error::Argument(format!("position {k} is not finite")));
        }

        let smooths = self.is_surface() && self.mesh.normals.len() == self.mesh.positions.len();
        self.smoothings.resize(self.pieces.len(), None);
        let smoothing = smooths.then(|| {
            let new = || Arc::new(Smoothing::new(&self.mesh, vertices.clone(), primitives));
            self.smoothings[index].get_or_insert_with(new).clone()
        });
        for (k, position) in self.mesh.positions[vertices].iter_mut().enumerate() {
            *position = enter(&self.space, positions[sources.map_or(k, |sources| sources[k] as usize)]);
        }
        smoothing.inspect(|smoothing| smoothing.apply(&mut self.mesh));
        self.refit()
    }

    /// Follows moved vertices with the clusters that it has.
    fn refit(&mut self) -> Result<(), Error> {
        self.measure();
        let points = self.hidden.as_ref().map_or(&self.mesh.positions, |hidden| &hidden.1);
        self.primitives.move_vertices(points)?;
        if let Some(Ok(edges)) = self.edges.get_mut() {
            edges.move_vertices(points)?;
        }
        Ok(())
    }

    fn measure(&mut self) {
        if let Some((hidden, points)) = &mut self.hidden {
            points.clone_from(&self.mesh.positions);
            let pieces = self.pieces.iter().zip(&*hidden).filter(|(_, hidden)| **hidden);
            pieces.for_each(|(piece, _)| points[piece.vertices.clone()].fill([f32::NAN; 3]));
        }
        self.runs = Runs::new(self.points());
        self.bounds = self.runs.bounds();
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
            raster::Mesh::lines(self.points(), pairs.as_flattened())
        };
        Ok(crate::once::get_or_make(&self.edges, build).as_ref().map_err(Clone::clone)?)
    }
}

fn enter(space: &Space, position: [f32; 3]) -> [f32; 3] {
    space.enter(DVec3::from(position.map(f64::from))).as_vec3().into()
}

fn cluster(mesh: &Mesh, positions: &[[f32; 3]]) -> Result<raster::Mesh, raster::Error> {
    match mesh.topology {
        Topology::Triangles => raster::Mesh::triangles(positions, &mesh.indices),
        Topology::Lines => raster::Mesh::lines(positions, &mesh.indices),
        _ => raster::Mesh::points(positions, &mesh.indices),
    }
}
