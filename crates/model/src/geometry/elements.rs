//! A file's own faces, polylines or lists of points, and the primitives that they become.

use std::iter::repeat_n;
use std::ops::Range;

use rayon::prelude::*;

use super::Triangulator;
use crate::{Mesh, Topology};

/// Polygons in one task.
const TASK: usize = 4096;

#[derive(Default)]
pub(crate) struct Elements {
    /// The vertices of one element after another.
    pub(crate) corners: Vec<u32>,
    /// Each one's number of corners. Empty while all have the `usual` number, which is the first's.
    sizes: Vec<u32>,
    usual: u32,
    /// Each one's number in the file. Empty while they count from 0.
    numbers: Vec<u32>,
    count: u32,
}

impl Elements {
    /// One element for each of these vertices.
    pub(crate) fn points(corners: Vec<u32>) -> Self {
        Self { count: corners.len() as u32, usual: 1, corners, ..Self::default() }
    }

    pub(crate) fn count(&self) -> usize {
        self.count as usize
    }

    /// Notes the next element, which has enough corners for a primitive. The caller adds those.
    #[inline]
    pub(crate) fn push(&mut self, size: u32, number: u32) {
        if !self.is_usual(size, number) {
            self.list(size, number);
        }
        self.count += 1;
    }

    /// The same for several of one size.
    pub(crate) fn push_run(&mut self, size: u32, numbers: Range<u32>) {
        if self.is_usual(size, numbers.start) {
            self.count += numbers.len() as u32;
        } else {
            numbers.for_each(|number| self.push(size, number));
        }
    }

    /// Whether the next element needs no entry in a list.
    #[inline]
    fn is_usual(&self, size: u32, number: u32) -> bool {
        size == self.usual && number == self.count && self.sizes.is_empty() && self.numbers.is_empty()
    }

    fn list(&mut self, size: u32, number: u32) {
        if self.count == 0 {
            self.usual = size;
        }
        if size != self.usual || !self.sizes.is_empty() {
            self.sizes.resize(self.count as usize, self.usual);
            self.sizes.push(size);
        }
        if number != self.count || !self.numbers.is_empty() {
            self.numbers.extend(self.numbers.len() as u32..self.count);
            self.numbers.push(number);
        }
    }

    /// The size and the number of each.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        let or = |values: &[u32], k: u32, usual: u32| values.get(k as usize).copied().unwrap_or(usual);
        (0..self.count).map(move |k| (or(&self.sizes, k, self.usual), or(&self.numbers, k, k)))
    }

    /// The corners of each.
    fn each(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = self.corners.as_slice();
        self.iter().filter_map(move |(size, _)| rest.split_off(..size as usize))
    }

    /// Gives a mesh that has only vertices its indices, diagonals and faces.
    pub(crate) fn into_mesh(mut self, mut mesh: Mesh) -> Mesh {
        let spare = mesh.topology.corners() - 1;
        let primitives = self.corners.len() - spare * self.count();
        if primitives == self.count() {
            self.corners.shrink_to_fit();
            self.numbers.shrink_to_fit();
            return Mesh { indices: self.corners, faces: self.numbers, ..mesh };
        }
        mesh.indices.reserve_exact(mesh.topology.corners() * primitives);
        mesh.faces.reserve_exact(primitives);
        self.iter().for_each(|(size, number)| mesh.faces.extend(repeat_n(number, size as usize - spare)));
        match mesh.topology {
            Topology::Triangles if self.count() > TASK => self.triangulate(&mut mesh, primitives),
            Topology::Triangles => {
                let mut triangulator = Triangulator::default();
                self.each().for_each(|polygon| triangulator.add(&mut mesh, polygon));
            }
            Topology::Lines => mesh.indices.extend(self.each().flat_map(|line| line.windows(2)).flatten()),
            Topology::Points => mesh.indices.extend(self.corners),
        }
        mesh
    }

    /// A polygon always gives two triangles fewer than its corners, so each task knows where its own go.
    fn triangulate(mut self, mesh: &mut Mesh, triangles: usize) {
        self.sizes.resize(self.count(), self.usual);
        mesh.indices.resize(3 * triangles, 0);
        mesh.diagonals.resize(triangles, 0);
        let (mut corners, mut indices, mut diagonals) =
            (self.corners.as_slice(), mesh.indices.as_chunks_mut().0, mesh.diagonals.as_mut_slice());
        let task = |sizes: &[u32]| {
            let length: usize = sizes.iter().map(|&size| size as usize).sum();
            let made = ..length - 2 * sizes.len();
            Some((corners.split_off(..length)?, indices.split_off_mut(made)?, diagonals.split_off_mut(made)?))
        };
        let tasks: Vec<_> = self.sizes.chunks(TASK).filter_map(task).collect();
        tasks.into_par_iter().zip(self.sizes.par_chunks(TASK)).for_each(|(task, sizes)| {
            let (mut corners, indices, diagonals) = task;
            let (mut triangulator, mut places) = (Triangulator::default(), indices.iter_mut().zip(diagonals));
            for polygon in sizes.iter().filter_map(|&size| corners.split_off(..size as usize)) {
                for (made, (triangle, bits)) in triangulator.cut(&mesh.positions, polygon).zip(&mut places) {
                    (*triangle, *bits) = made;
                }
            }
        });
    }
}
