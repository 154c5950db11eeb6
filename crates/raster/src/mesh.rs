//! Positions, laid out for the geometry stage.
//!
//! Each primitive has its own copy of its corners. That takes 52 bytes, and in return transforming
//! sixteen of them needs no gather and is cheap enough to repeat in every tile that they touch.

use std::fmt;

use rayon::prelude::*;

use crate::Error;
use crate::cluster::{CLUSTER, spatial_order};
use crate::lanes::LANES;

/// Triangles, lines or points, prepared once for drawing many times.
#[derive(Clone)]
pub struct Mesh {
    /// Corners of a primitive: 3, 2 or 1.
    pub(crate) corners: usize,
    pub(crate) count: usize,
    pub(crate) packets: Vec<Packet>,
    pub(crate) bounds: Vec<Bounds>,
    /// The usual magnitude of a coordinate along each axis: a median, which a stray vertex cannot move.
    pub(crate) typical: [f32; 3],
}

/// Sixteen primitives. A line or a point repeats its last corner, and spare lanes the last primitive.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(crate) struct Packet {
    /// By corner, then by axis.
    pub(crate) positions: [[[f32; LANES]; 3]; 3],
    pub(crate) vertices: [[i32; LANES]; 3],
    /// Each one's place in the order that the user gave.
    pub(crate) primitives: [i32; LANES],
}

/// The boxes of sixteen clusters, by axis.
#[derive(Clone, Default)]
pub(crate) struct Bounds {
    pub(crate) centre: [[f32; LANES]; 3],
    pub(crate) half: [[f32; LANES]; 3],
}

const PACKETS_IN_CLUSTER: usize = CLUSTER / LANES;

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
        if let Some(index) = indices.iter().copied().max().filter(|&index| index as usize >= positions.len())
        {
            return Err(Error::Index { index, vertices: positions.len() });
        }
        let vertices =
            |primitive: u32| [0, 1, 2].map(|k| indices[primitive as usize * corners + k.min(corners - 1)]);

        let order = spatial_order(count as u32, |primitive| {
            let [a, b, c] = vertices(primitive).map(|vertex| positions[vertex as usize]);
            let centre = [0, 1, 2].map(|axis| a[axis] * 0.25 + b[axis] * 0.25 + c[axis] * 0.25);
            centre.iter().all(|value| value.is_finite()).then_some(centre)
        });

        let pack = |primitives: &[u32]| {
            let mut packet = Packet::default();
            for lane in 0..LANES {
                let primitive = primitives[lane.min(primitives.len() - 1)];
                packet.primitives[lane] = primitive as i32;
                for (corner, vertex) in vertices(primitive).into_iter().enumerate() {
                    packet.vertices[corner][lane] = vertex as i32;
                    for (axis, value) in positions[vertex as usize].into_iter().enumerate() {
                        packet.positions[corner][axis][lane] = value;
                    }
                }
            }
            packet
        };
        let packets: Vec<Packet> = order.par_chunks(LANES).with_min_len(256).map(pack).collect();
        let bounds: Vec<Bounds> =
            packets.par_chunks(LANES * PACKETS_IN_CLUSTER).with_min_len(16).map(Bounds::around).collect();
        let typical = [0, 1, 2].map(|axis| {
            let sample =
                packets.iter().step_by(packets.len() / 4 + 1).flat_map(|packet| packet.positions[0][axis]);
            let mut sizes: Vec<f32> = sample.map(f32::abs).collect();
            sizes.sort_by(f32::total_cmp);
            sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
        });
        Ok(Self { corners, count: order.len(), packets, bounds, typical })
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn cluster(&self, index: u32) -> &[Packet] {
        let first = index as usize * PACKETS_IN_CLUSTER;
        &self.packets[first..self.packets.len().min(first + PACKETS_IN_CLUSTER)]
    }

    pub(crate) fn clusters(&self) -> usize {
        self.count.div_ceil(CLUSTER)
    }
}

impl Bounds {
    fn around(packets: &[Packet]) -> Self {
        let mut bounds = Self::default();
        for (lane, cluster) in packets.chunks(PACKETS_IN_CLUSTER).enumerate() {
            for axis in 0..3 {
                let (mut low, mut high) = ([f32::MAX; LANES], [f32::MIN; LANES]);
                for corner in cluster.iter().flat_map(|packet| &packet.positions) {
                    for (k, &value) in corner[axis].iter().enumerate() {
                        low[k] = if value < low[k] { value } else { low[k] };
                        high[k] = if value > high[k] { value } else { high[k] };
                    }
                }
                let low = low.into_iter().fold(f32::MAX, f32::min) / 2.0;
                let high = high.into_iter().fold(f32::MIN, f32::max) / 2.0;
                (bounds.centre[axis][lane], bounds.half[axis][lane]) = (high + low, high - low);
            }
        }
        bounds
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
