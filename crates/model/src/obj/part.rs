//! The elements of one object, material and kind, and the mesh that they become.
//!
//! OBJ numbers positions, texture coordinates and normals apart. A mesh has one index for all three.

use super::corners::Corner;
use super::piece::NO_COLOR;
use crate::error::Result;
use crate::geometry::{Draft, Elements, FLAT};
use crate::{Mesh, Topology, limits};

/// How many vertices at one position are looked through for an equal one. A miss only costs a copy.
const SEARCHED: usize = 16;

/// The file's lists.
#[derive(Default)]
pub(super) struct Vertices {
    pub(super) positions: Vec<[f32; 3]>,
    /// Up to the last vertex that has one.
    pub(super) colors: Vec<[f32; 3]>,
    pub(super) uvs: Vec<[f32; 2]>,
    pub(super) normals: Vec<[f32; 3]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) object: usize,
    pub(super) material: Option<usize>,
    pub(super) topology: Topology,
}

pub(super) struct Part {
    pub(super) key: Key,
    /// Their corners are the numbers of positions, from 1.
    elements: Elements,
    /// The `vt` and the `vn` of the corners.
    links: [Link; 2],
    /// Each triangle's smoothing group, up to the last that has one.
    groups: Vec<u32>,
    /// Whether any element came after an `s`.
    pub(super) has_groups: bool,
}

enum Link {
    Absent,
    /// Each has the number of its position, as programs that hold meshes as we do write them.
    Same,
    Listed(Vec<u32>),
}

impl Link {
    /// Adds this `part` of each of the `corners`, which follow those with the `earlier` positions.
    fn extend(&mut self, part: usize, corners: &[Corner], earlier: &[u32]) {
        let all =
            |holds: fn(u32, u32) -> bool| corners.iter().fold(true, |all, at| all & holds(at[0], at[part]));
        let mut list = match self {
            Self::Absent if all(|_, index| index == 0) => return,
            Self::Absent if earlier.is_empty() && all(|position, index| index == position) => {
                return *self = Self::Same;
            }
            Self::Same if all(|position, index| index == position) => return,
            Self::Absent => vec![0; earlier.len()],
            Self::Same => earlier.to_vec(),
            Self::Listed(list) => std::mem::take(list),
        };
        list.extend(corners.iter().map(|corner| corner[part]));
        *self = Self::Listed(list);
    }

    #[inline]
    fn at(&self, corner: usize, position: u32) -> u32 {
        match self {
            Self::Absent => 0,
            Self::Same => position,
            Self::Listed(list) => list[corner],
        }
    }
}

impl Part {
    pub(super) fn new(key: Key) -> Self {
        let links = [Link::Absent, Link::Absent];
        Self { key, elements: Elements::default(), links, groups: Vec::new(), has_groups: false }
    }

    /// Each of a file's vertices as a point.
    pub(super) fn cloud(key: Key, count: usize, has_normals: bool) -> Self {
        let links = [Link::Absent, if has_normals { Link::Same } else { Link::Absent }];
        Self { elements: Elements::points((1..=count as u32).collect()), links, ..Self::new(key) }
    }

    /// Adds elements of these `sizes`, whose numbers in their object begin at `first`.
    pub(super) fn add(
        &mut self,
        sizes: impl Iterator<Item = u32>,
        corners: &[Corner],
        first: u32,
        group: Option<u32>,
    ) {
        let triangles = |elements: &Elements| elements.corners.len().saturating_sub(2 * elements.count());
        let before = triangles(&self.elements);
        for (part, link) in (1..).zip(&mut self.links) {
            link.extend(part, corners, &self.elements.corners);
        }
        self.elements.corners.extend(corners.iter().map(|corner| corner[0]));
        sizes.zip(0..).for_each(|(size, k)| self.elements.push(size, first.saturating_add(k)));

        self.has_groups |= group.is_some();
        if let Some(group) = group.filter(|&group| group != FLAT && self.key.topology == Topology::Triangles)
        {
            self.groups.resize(before, FLAT);
            self.groups.resize(triangles(&self.elements), group);
        }
    }

    /// The mesh's `material` counts the names that `usemtl` gave, and its colours are the file's own.
    /// In a file that `has_groups`, smoothing is off until the first one.
    pub(super) fn into_draft(mut self, vertices: &Vertices, has_groups: bool) -> Result<Draft> {
        for (link, listed) in self.links.iter_mut().zip([vertices.uvs.len(), vertices.normals.len()]) {
            if listed == 0 {
                *link = Link::Absent;
            }
        }
        let corners = &mut self.elements.corners;
        let (low, high) = corners.iter().fold((u32::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
        let is_dense = ((high - low) as usize) < 2 * corners.len();

        let mesh = if is_dense && !self.links.iter().any(|link| matches!(link, Link::Listed(_))) {
            // The file's own order will do. Vertices that it does not use are dropped later.
            corners.iter_mut().for_each(|position| *position -= low);
            self.gather(vertices, (low..high + 1).map(|position| corner(&self.links, 0, position)))?
        } else {
            limits::check_room(32 * corners.len())?;
            let distinct = if is_dense {
                number(corners, &self.links, (high - low) as usize + 1, |position| (position - low) as usize)
            } else {
                let slots = corners.len();
                let scatter =
                    |position: u32| (u64::from(position.wrapping_mul(0x9e37_79b1)) * slots as u64) >> 32;
                number(corners, &self.links, slots, |position| scatter(position) as usize)
            };
            self.gather(vertices, distinct.iter().map(|(corner, _)| *corner))?
        };

        let mesh = self.elements.into_mesh(mesh);
        if has_groups && mesh.topology == Topology::Triangles {
            self.groups.resize(mesh.count(), FLAT);
        }
        Ok(Draft { groups: self.groups, ..mesh.into() })
    }

    /// A mesh with these vertices. Zeros stand for the coordinates or normal that one of them lacks.
    fn gather(
        &self,
        vertices: &Vertices,
        corners: impl ExactSizeIterator<Item = Corner> + Clone,
    ) -> Result<Mesh> {
        fn pick<T: Copy, U>(
            list: &[T],
            numbers: impl ExactSizeIterator<Item = u32>,
            make: impl Fn(Option<T>) -> U,
        ) -> Result<Vec<U>> {
            let mut picked = limits::room_for(numbers.len())?;
            picked.extend(numbers.map(|number| make(list.get((number as usize).wrapping_sub(1)).copied())));
            Ok(picked)
        }
        let numbers = |part: usize| corners.clone().map(move |corner| corner[part]);
        let Key { object, material, topology } = self.key;
        let mut mesh = Mesh { object, material, topology, ..Mesh::default() };
        mesh.positions = pick(&vertices.positions, numbers(0), Option::unwrap_or_default)?;
        if !matches!(self.links[0], Link::Absent) {
            mesh.uvs = vec![pick(&vertices.uvs, numbers(1), Option::unwrap_or_default)?];
        }
        if !matches!(self.links[1], Link::Absent) {
            mesh.normals = pick(&vertices.normals, numbers(2), Option::unwrap_or_default)?;
        }
        if !vertices.colors.is_empty() {
            let opaque = |[r, g, b]: [f32; 3]| [r, g, b, 1.0];
            mesh.colors = pick(&vertices.colors, numbers(0), |color| opaque(color.unwrap_or(NO_COLOR)))?;
        }
        Ok(mesh)
    }
}

#[inline]
fn corner([uvs, normals]: &[Link; 2], index: usize, position: u32) -> Corner {
    [position, uvs.at(index, position), normals.at(index, position)]
}

/// Replaces each of the `positions` with the number of its whole corner, and returns the distinct
/// corners. Those whose positions share a `slot` form a chain, from the latest back.
fn number(
    positions: &mut [u32],
    links: &[Link; 2],
    slots: usize,
    slot: impl Fn(u32) -> usize,
) -> Vec<(Corner, u32)> {
    const END: u32 = u32::MAX;
    let (mut latest, mut distinct) = (vec![END; slots], Vec::<(Corner, u32)>::new());
    for (index, position) in positions.iter_mut().enumerate() {
        let (wanted, latest) = (corner(links, index, *position), &mut latest[slot(*position)]);
        let link = |vertex: u32| Some(vertex).filter(|&vertex| vertex != END);
        let chain = std::iter::successors(link(*latest), |&vertex| link(distinct[vertex as usize].1));
        let known = chain.take(SEARCHED).find(|&vertex| distinct[vertex as usize].0 == wanted);
        *position = known.unwrap_or_else(|| {
            distinct.push((wanted, *latest));
            *latest = distinct.len() as u32 - 1;
            *latest
        });
    }
    distinct
}
