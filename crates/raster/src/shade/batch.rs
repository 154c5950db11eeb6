//! Running each lane's shader on its triangle.
//!
//! Only this file is compiled for each shader. The rest of the pipeline reaches it through
//! [`Shaders`], with plain arrays, and is compiled once.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::geometry::draw::Draw;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, Stored, most_of};
use crate::shade::shader::{Fragments, Shader};
use crate::visibility::record::Records;
use crate::visibility::ties::Judge;

/// Sixteen points to shade.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    /// x and y in the picture.
    pub(crate) points: Stored<2>,
    /// Each one's triangle, unless all share `only`.
    pub(crate) ids: [i32; LANES],
    pub(crate) only: Option<i32>,
}

impl Batch {
    pub(crate) const BLANK: Self = Self { points: Stored([[0.0; LANES]; 2]), ids: [0; LANES], only: None };

    /// The other lanes than `lanes`, of which there must be one, get a triangle that exists.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn new<S: Simd>(ids: I32<S>, lanes: Mask<S>, points: [F32<S>; 2]) -> Self {
        let id = most_of(lanes, ids);
        let ids = lanes.0.select(ids, I32::splat(ids.simd, id));
        Self {
            points: Stored::new(points),
            ids: ids.to_array(),
            only: ids.simd_eq(id).all_true().then_some(id),
        }
    }
}

/// The shaders of a pass.
pub(crate) trait Shaders: Judge {
    /// Writes RGBA for each batch.
    fn shade(&self, level: Level, records: &Records, batches: &[Batch], colors: &mut [Stored<4>]);
}

impl<T: Shader> Shaders for &[Draw<'_, T>] {
    fn shade(&self, level: Level, records: &Records, batches: &[Batch], colors: &mut [Stored<4>]) {
        dispatch!(level, simd => for (batch, color) in batches.iter().zip(colors) {
            let mut fragments = match batch.only {
                Some(id) => Fragments::on_one(simd, records, id, &batch.points),
                None => Fragments::on_many(simd, records, &batch.ids, &batch.points),
            };
            shade_each_draw(simd, self, &mut fragments, color);
        });
    }
}

/// Nearly always the lanes share one draw, and one call does.
#[cfg_attr(optimized, inline(always))]
fn shade_each_draw<S: Simd, T: Shader>(
    simd: S,
    draws: &[Draw<T>],
    fragments: &mut Fragments<S>,
    color: &mut Stored<4>,
) {
    let (mut left, mut vertices) = (0xffff_u64, None);
    while left != 0 {
        let first = left.trailing_zeros() as usize % LANES;
        let draw = fragments.draws[first];
        let own = if fragments.uniform { 0xffff } else { fragments.draws.simd_eq(draw).to_bitmask() };
        if own != 0xffff {
            // Another mesh's vertices would be past the end of this one's, which is slow.
            let (all, own) = (vertices.get_or_insert(fragments.vertices), Mask::from_bits(simd, own));
            fragments.vertices = each!(k in 0 1 2 => all[k] & own.0.to_vector());
        }
        let shaded = draws[draw as usize].shader.shade(fragments);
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
        dispatch!(level, simd => shader.keeps(&Fragments::on_one(simd, records, id, points)).bits())
    }

    fn rank(&self, draw: usize, primitive: u32) -> u64 {
        self[draw].shader.rank(primitive)
    }
}
