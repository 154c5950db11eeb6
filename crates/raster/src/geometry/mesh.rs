//! Positions, laid out for the geometry stage.
//!
//! Each primitive has its own copy of its corners. That takes 52 bytes, and in return transforming
//! sixteen of them needs no gather and is cheap enough to repeat in every tile that they touch.

use std::fmt;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use crate::error::Error;
use crate::geometry::cluster::{CLUSTER, Leaf, spatial_order};
use crate::lanes::gather::{prefetch, rows};
use crate::lanes::level::Simd;
use crate::lanes::vector::{I32, LANES, Operand};

/// Triangles, lines or points, prepared once for drawing many times.
#[derive(Clone)]
pub struct Mesh {
    /// Corners of a primitive: 3, 2 or 1.
    pub(crate) corners: usize,
    count: usize,
    /// The largest index, unless there is none.
    pub(crate) last_vertex: Option<u32>,
    pub(crate) packets: Vec<Packet>,
    /// Boxes by level: first those of the clusters, then one for each sixteen of the level before,
    /// until sixteen hold all.
    pub(crate) tree: Vec<Vec<Bounds>>,
    /// The usual magnitude of a coordinate along each axis: a median, which a stray vertex cannot move.
    pub(crate) typical: [f32; 3],
}

/// Sixteen primitives. A line or a point repeats its last corner, and spare lanes the last primitive.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(crate) struct Packet {
    /// By corner, then by axis. All NaN for a primitive that is not finite.
    pub(crate) positions: [[[f32; LANES]; 3]; 3],
    pub(crate) vertices: [[i32; LANES]; 3],
    /// Each one's place in the order that the user gave.
    pub(crate) primitives: [i32; LANES],
}

/// Sixteen boxes, by axis. One that holds nothing has a negative size.
#[derive(Clone)]
pub(crate) struct Bounds {
    pub(crate) centre: [[f32; LANES]; 3],
    pub(crate) half: [[f32; LANES]; 3],
}

const PACKETS_IN_CLUSTER: usize = CLUSTER / LANES;

/// Some of a mesh's primitives.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// All that is in sixteen boxes of the tree.
    Node {
        level: u8,
        index: u32,
    },
    Cluster(u32),
    Packet {
        index: u32,
        lanes: u16,
    },
}

impl Mesh {
    /// Three indices make a triangle, counter-clockwise from the front.
    ///
    /// Here as for lines and points, one with a position that is not finite is never drawn.
    pub fn triangles(positions: &[[f32; 3]], indices: &[u32]) -> Result<Self, Error> {
        Self::new(positions, indices, 3)
    }

    /// Two indices make a line.
    pub fn lines(positions: &[[f32; 3]], indices: &[u32]) -> Result<Self, Error> {
        Self::new(positions, indices, 2)
    }

    /// Each index is a point.
    pub fn points(positions: &[[f32; 3]], indices: &[u32]) -> Result<Self, Error> {
        Self::new(positions, indices, 1)
    }

    fn new(positions: &[[f32; 3]], indices: &[u32], corners: usize) -> Result<Self, Error> {
        let count =
            i32::try_from(indices.len() / corners).ok().filter(|_| indices.len().is_multiple_of(corners));
        let count = count.ok_or(Error::IndexCount(indices.len()))?;
        let last_vertex = indices.par_chunks(1 << 16).filter_map(|part| part.iter().copied().max()).max();
        check_index(last_vertex, positions)?;
        let vertices =
            |primitive: u32| [0, 1, 2].map(|k| indices[primitive as usize * corners + k.min(corners - 1)]);

        let order = spatial_order(count as u32, |primitive| {
            let [a, b, c] = vertices(primitive).map(|vertex| positions[vertex as usize]);
            [0, 1, 2].map(|axis| a[axis] * 0.25 + b[axis] * 0.25 + c[axis] * 0.25)
        });

        let pack = |leaves: &[Leaf]| {
            let mut packet = Packet::default();
            for lane in 0..LANES {
                let primitive = leaves[lane.min(leaves.len() - 1)].primitive;
                packet.primitives[lane] = primitive as i32;
                for (corner, vertex) in vertices(primitive).into_iter().enumerate() {
                    packet.vertices[corner][lane] = vertex as i32;
                }
            }
            packet
        };
        let packets: Vec<Packet> = order.par_chunks(LANES).with_min_len(256).map(pack).collect();
        let leaves = packets.len().div_ceil(LANES * PACKETS_IN_CLUSTER).max(1);
        let levels = std::iter::successors(Some(leaves), |&count| (count > 1).then(|| count.div_ceil(LANES)));
        let tree = levels.map(|count| vec![Bounds::EMPTY; count]).collect();
        let mut mesh = Self { corners, count: order.len(), last_vertex, packets, tree, typical: [0.0; 3] };
        mesh.move_vertices(positions)?;
        Ok(mesh)
    }

    /// Gives the vertices new positions. The pixels are those of a mesh built afresh.
    ///
    /// Primitives stay in their clusters, so this is many times quicker than building. Drawing slows
    /// down only if neighbours move far apart.
    pub fn move_vertices(&mut self, positions: &[[f32; 3]]) -> Result<(), Error> {
        check_index(self.last_vertex, positions)?;
        let level = Level::new();
        let groups = self.packets.par_chunks_mut(LANES * PACKETS_IN_CLUSTER).zip(&mut self.tree[0]);
        groups.with_min_len(4).for_each(|(packets, bounds)| {
            dispatch!(level, simd => place(simd, positions, packets, bounds));
        });
        for level in 1..self.tree.len() {
            let (below, above) = self.tree.split_at_mut(level);
            let groups = below[level - 1].par_chunks(LANES).zip(&mut above[0]);
            groups.with_min_len(64).for_each(|(children, bounds)| bounds.enclose(children));
        }
        self.typical = [0, 1, 2].map(|axis| {
            let sample = self.packets.iter().step_by(self.packets.len() / 4 + 1);
            let sizes = sample.flat_map(|packet| packet.positions[0][axis]).map(f32::abs);
            let mut sizes = Vec::from_iter(sizes.filter(|size| size.is_finite()));
            sizes.sort_unstable_by(f32::total_cmp);
            sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
        });
        Ok(())
    }

    pub(crate) fn root(&self) -> Part {
        Part::Node { level: self.tree.len() as u8 - 1, index: 0 }
    }

    /// The packets of a part that is not a node.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn packets_of(&self, part: Part) -> Range<usize> {
        match part {
            Part::Node { .. } => 0..0,
            Part::Cluster(index) => {
                let first = index as usize * PACKETS_IN_CLUSTER;
                first..self.packets.len().min(first + PACKETS_IN_CLUSTER)
            }
            Part::Packet { index, .. } => index as usize..index as usize + 1,
        }
    }

    /// The lanes of a packet that belong to a part.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn lanes_of(&self, part: Part, packet: usize) -> u64 {
        match part {
            Part::Packet { lanes, .. } => lanes.into(),
            _ => (1 << (self.count - packet * LANES).min(LANES)) - 1,
        }
    }
}

impl Packet {
    /// Asks for the positions of primitives with this many corners.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn prefetch<S: Simd>(&self, simd: S, corners: usize) {
        if corners == 1 { prefetch(simd, &self.positions[0]) } else { prefetch(simd, &self.positions) }
    }
}

impl Bounds {
    const EMPTY: Self = Self { centre: [[0.0; LANES]; 3], half: [[-1.0; LANES]; 3] };

    /// Fits a box around each of `children`.
    fn enclose(&mut self, children: &[Self]) {
        for (lane, child) in children.iter().enumerate() {
            for axis in 0..3 {
                // Halved first, the ends cannot overflow.
                let boxes = child.centre[axis].iter().zip(child.half[axis]).filter(|(_, half)| *half >= 0.0);
                let (low, high) =
                    boxes.fold((f32::MAX / 2.0, f32::MIN / 2.0), |(low, high), (centre, half)| {
                        (low.min(centre / 2.0 - half / 2.0), high.max(centre / 2.0 + half / 2.0))
                    });
                (self.centre[axis][lane], self.half[axis][lane]) = (high + low, high - low);
            }
        }
    }
}

fn check_index(index: Option<u32>, positions: &[[f32; 3]]) -> Result<(), Error> {
    match index {
        Some(index) if index as usize >= positions.len() => {
            Err(Error::Index { index, vertices: positions.len() })
        }
        _ => Ok(()),
    }
}

/// Copies the corners of up to sixteen clusters from `positions`, and fits their boxes.
#[simd]
fn place<S: Simd>(simd: S, positions: &[[f32; 3]], packets: &mut [Packet], bounds: &mut Bounds) {
    for (lane, cluster) in packets.chunks_mut(PACKETS_IN_CLUSTER).enumerate() {
        let (mut low, mut high) = ([f32::MAX.lanes(simd); 3], [f32::MIN.lanes(simd); 3]);
        for packet in cluster {
            let vertices = each!(k in 0 1 2 => I32::load_array_ref(simd, &packet.vertices[k]));
            let mut corners = [low; 3];
            rows(simd, positions, &vertices, &mut corners);
            let [a, b, c] =
                each!(k in 0 1 2 => corners[k][0] * 0.0 + corners[k][1] * 0.0 + corners[k][2] * 0.0);
            let finite = (a + b + c).eq(0.0);
            for (stored, corner) in packet.positions.iter_mut().zip(corners) {
                for axis in 0..3 {
                    let value = finite.select(corner[axis], f32::NAN);
                    (low[axis], high[axis]) = (value.min(low[axis]), value.max(high[axis]));
                    stored[axis] = value.to_array();
                }
            }
        }
        for axis in 0..3 {
            let (low, high) = (low[axis].0.reduce_min() / 2.0, high[axis].0.reduce_max() / 2.0);
            (bounds.centre[axis][lane], bounds.half[axis][lane]) = (high + low, high - low);
        }
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh")
            .field("corners", &self.corners)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}
