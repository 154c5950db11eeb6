//! Running each lane's shader on its triangle.
//!
//! Only this file is compiled for each shader. The rest of the pipeline reaches it through
//! [`Shaders`], with plain arrays, and is compiled once.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::geometry::draw::{Coverage, Draw};
use crate::lanes::ints::lane_grid;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Stored};
use crate::shade::fragments::Fragments;
use crate::shade::shader::Shader;
use crate::visibility::record::Records;
use crate::visibility::ties::Judge;

/// With more vertices than this, a mesh's attributes are fetched from memory this many batches ahead.
const CACHED_VERTICES: u32 = 1 << 16;
const AHEAD: usize = 2;

/// Sixteen points to shade.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    /// Unless they are scattered: the first pixel of the block whose centres they are.
    block: Option<[i32; 2]>,
    /// The first one's triangle, and whether all share it.
    first: i32,
    shared: bool,
    /// For scattered points, each one's x and y in the picture, and its triangle.
    points: Stored<2>,
    ids: [i32; LANES],
}

impl Batch {
    pub(crate) const BLANK: Self =
        Self { block: None, first: 0, shared: false, points: Stored([[0.0; LANES]; 2]), ids: [0; LANES] };

    /// A block that one triangle covers.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn set_block(&mut self, id: i32, corner: [i32; 2]) {
        (self.block, self.first) = (Some(corner), id);
    }

    /// A lane whose id is negative gets another's triangle, of which there must be one.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn set<S: Simd>(&mut self, mut ids: I32<S>, points: [F32<S>; 2]) {
        let empty = ids.simd_lt(0);
        if empty.any_true() {
            ids = empty.select(I32::splat(ids.simd, ids.reduce_max()), ids);
        }
        (self.points, self.ids) = (Stored::new(points), ids.to_array());
        (self.block, self.first, self.shared) = (None, ids[0], ids.simd_eq(ids[0]).all_true());
    }
}

/// The centres of the pixels of the block at `corner`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn centres<S: Simd>(simd: S, corner: [i32; 2]) -> [F32<S>; 2] {
    each!(k in 0 1 => F32::from_int(lane_grid::<S, 4>(simd)[k] + corner[k]) + 0.5)
}

/// The shaders of a pass.
pub(crate) trait Shaders: Judge {
    /// Writes RGBA for each batch.
    fn shade(&self, level: Level, records: &Records, batches: &[Batch], colors: &mut [Stored<4>]);

    /// Writes what glass lets through of each channel, and last whether the lane is glass, as 1 or 0.
    fn passes(&self, level: Level, records: &Records, batch: &Batch, shares: &mut Stored<4>);
}

impl<T: Shader> Shaders for &[Draw<'_, T>] {
    fn shade(&self, level: Level, records: &Records, batches: &[Batch], colors: &mut [Stored<4>]) {
        let Some(first) = batches.first() else { return };
        dispatch!(level, simd => {
            let mut fragments = Fragments::on_one(simd, records, first.first, first.points.load(simd));
            for (index, (batch, color)) in batches.iter().zip(colors).enumerate() {
                match batch.block {
                    Some(corner) => fragments.move_to_one(simd, records, batch.first, centres(simd, corner)),
                    None if batch.shared => fragments.move_to_one(simd, records, batch.first, batch.points.load(simd)),
                    None => {
                        fragments.move_to_many(simd, records, &batch.ids, &batch.points);
                        fragments.later_corners = 0;
                        let mesh = self[fragments.record.draw[0] as usize].mesh;
                        if mesh.last_vertex > Some(CACHED_VERTICES) && let Some(later) = batches.get(index + AHEAD) && later.block.is_none() {
                            fragments.look_ahead(simd, records, &later.ids, mesh.corners);
                        }
                    }
                }
                for_each_draw::<_, T, false>(simd, self, &mut fragments, color);
            }
        });
    }

    fn passes(&self, level: Level, records: &Records, batch: &Batch, shares: &mut Stored<4>) {
        dispatch!(level, simd => {
            let mut fragments = Fragments::on_one(simd, records, batch.first, batch.points.load(simd));
            if !batch.shared {
                fragments.move_to_many(simd, records, &batch.ids, &batch.points);
            }
            for_each_draw::<_, T, true>(simd, self, &mut fragments, shares);
        });
    }
}

/// Asks each lane's shader for its colour, or what it `PASSES`. Nearly always the lanes
/// share one draw, and one call does.
#[cfg_attr(optimized, inline(always))]
fn for_each_draw<S: Simd, T: Shader, const PASSES: bool>(
    simd: S,
    draws: &[Draw<T>],
    fragments: &mut Fragments<S>,
    color: &mut Stored<4>,
) {
    let (mut left, mut vertices) = (0xffff_u64, None);
    while left != 0 {
        let first = left.trailing_zeros() as usize % LANES;
        let draw = fragments.record.draw[first];
        let own =
            if fragments.only.is_some() { 0xffff } else { fragments.record.draw.simd_eq(draw).to_bitmask() };
        if own != 0xffff {
            // Another mesh's vertices would be past the end of this one's, which is slow.
            let (all, own) = (vertices.get_or_insert(fragments.record.vertices), Mask::from_bits(simd, own));
            fragments.record.vertices = each!(k in 0 1 2 => all[k] & own.0.to_vector());
        }
        let draw = &draws[draw as usize];
        let shaded = if !PASSES {
            draw.shader.shade(fragments)
        } else if draw.coverage == Coverage::Glass {
            let [r, g, b] = draw.shader.passes(fragments);
            [r, g, b, fragments.splat(1.0)]
        } else {
            [fragments.splat(0.0); 4]
        };
        if left == 0xffff {
            *color = Stored::new(shaded);
        } else {
            let (own, before) = (Mask::from_bits(simd, own), color.load(simd));
            *color = Stored::new(each!(k in 0 1 2 3 => own.select(shaded[k], before[k])));
        }
        left &= !own;
    }
}

impl<T: Shader> Judge for &[Draw<'_, T>] {
    fn keeps(&self, level: Level, records: &Records, id: i32, points: &Stored<2>) -> u64 {
        let shader = self[records.source(id).0].shader;
        dispatch!(level, simd => shader.keeps(&Fragments::on_one(simd, records, id, points.load(simd))).bits())
    }

    fn rank(&self, draw: usize, primitive: u32) -> u64 {
        self[draw].shader.rank(primitive)
    }
}
