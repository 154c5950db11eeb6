//! Visibility: testing and writing the samples that triangles cover.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::geometry::cluster::ordered_bits;
use crate::geometry::draw::Coverage;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, Mask, Stored};
use crate::visibility::depth::{Cell, Order};
use crate::visibility::record::Judge;
use crate::visibility::tile::Tile;
use crate::visibility::walk::{Grid, Patches, Triangle, Walk};

/// An opaque triangle that covers this many whole patches is worth postponing.
const POSTPONED_PATCHES: u32 = 4;

/// The depth test with nothing else in its loop. Ties are rare, so it only notes that there were some.
struct Quick<S: Simd> {
    drawn: Mask<S>,
    tied: Mask<S>,
}

impl<S: Simd> Quick<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(simd: S) -> Self {
        Self { drawn: Mask::from_bits(simd, 0), tied: Mask::from_bits(simd, 0) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn visit(&mut self, cell: &mut Cell, covered: Mask<S>, z: F32<S>, id: i32) {
        let depth = F32::load(z.simd(), &cell.depth);
        let closer = covered & z.gt(depth);
        cell.write(closer, z, id);
        (self.drawn, self.tied) = (self.drawn | closer, self.tied | (covered & z.eq(depth)));
    }
}

/// How the quick test went.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Hidden,
    Drawn,
    Tied,
}

/// Draws a packet's small triangles, which must be opaque, but for their ties.
#[simd]
#[inline(never)]
pub(crate) fn draw_small<S: Simd>(simd: S, tile: &mut Tile, walk: &Walk<S>) -> Outcome {
    let mut quick = Quick::new(simd);
    walk.small(
        &Grid::new(simd, tile.pattern),
        &mut tile.depth,
        &mut inlined(
            #[cfg_attr(optimized, inline(always))]
            |cell, _, covered, z, id| quick.visit(cell, covered, z, id),
        ),
    );
    match (quick.tied.any(), quick.drawn.any()) {
        (true, _) => Outcome::Tied,
        (false, true) => Outcome::Drawn,
        (false, false) => Outcome::Hidden,
    }
}

/// Draws what [`draw_small`] left of a packet, and tells whether its records are still needed.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn draw_rest<S: Simd>(
    simd: S,
    tile: &mut Tile,
    walk: &Walk<S>,
    quick: Option<Outcome>,
    coverage: Coverage,
    shaders: &dyn Judge,
) -> bool {
    let Some(quick) = quick else { return careful(simd, tile, walk, coverage, shaders) };
    if quick == Outcome::Tied {
        // Drawing a triangle again changes nothing but its ties.
        careful(simd, tile, walk, coverage, shaders);
    }
    let mut needed = quick != Outcome::Hidden;
    for lane in walk.large() {
        needed |= large(simd, tile, &walk.triangle(lane), shaders, true);
    }
    needed
}

/// A triangle that covers much of a tile first only promises its depth. It is then drawn where
/// nothing has been promised or drawn in front of it, so layers cost no overdraw in any order.
#[simd]
#[inline(never)]
fn large<S: Simd>(
    simd: S,
    tile: &mut Tile,
    triangle: &Triangle,
    shaders: &dyn Judge,
    may_postpone: bool,
) -> bool {
    let mut patches: Patches<S> = triangle.patches(simd, &tile.depth);
    if may_postpone && patches.whole.count_ones() >= POSTPONED_PATCHES {
        tile.depth.promise(patches.whole, &patches.farthest);
        tile.postponed.push(*triangle);
        return true;
    }
    tile.depth.refresh(simd, patches.seen);
    patches.seen &= !tile.depth.hidden(&patches.nearest);
    patches.whole &= patches.seen;

    let (grid, mut quick) = (Grid::new(simd, tile.pattern), Quick::new(simd));
    triangle.scan_patches(
        &grid,
        &mut tile.depth,
        &patches,
        &mut inlined(
            #[cfg_attr(optimized, inline(always))]
            |cell, _, covered, z, id| quick.visit(cell, covered, z, id),
        ),
    );
    if quick.tied.any() {
        let order = Order { records: &tile.records, shaders };
        triangle.scan_patches(
            &grid,
            &mut tile.depth,
            &patches,
            &mut inlined(
                #[cfg_attr(optimized, inline(always))]
                |cell: &mut Cell, _, covered, z, id| cell.write(cell.test(covered, z, id, order), z, id),
            ),
        );
    }
    (quick.drawn | quick.tied).any()
}

/// Draws the triangles that were postponed, nearest first.
pub(crate) fn draw_postponed<S: Simd>(simd: S, tile: &mut Tile, shaders: &dyn Judge) {
    tile.postponed.sort_unstable_by_key(|triangle| ordered_bits(triangle.nearest));
    while let Some(triangle) = tile.postponed.pop() {
        large(simd, tile, &triangle, shaders, false);
    }
}

/// The general case, which settles ties as it goes.
///
/// A cut-out's shader is asked at every sample, so that a cut edge is as smooth as a triangle's.
/// A blended triangle leaves the depth buffer as it is, and is noted where it is in front.
#[simd]
#[inline(never)]
fn careful<S: Simd>(
    simd: S,
    tile: &mut Tile,
    walk: &Walk<S>,
    coverage: Coverage,
    shaders: &dyn Judge,
) -> bool {
    let Tile { depth, records, layers, origin, pattern, .. } = tile;
    let (grid, layout, mut drawn) = (Grid::new(simd, pattern), depth.layout, false);
    let offsets = each!(k in 0 1 => F32::from_int(I32::load_array_ref(simd, &pattern.lanes[k])) / 16.0);
    let visit = &mut inlined(
        #[cfg_attr(optimized, inline(always))]
        |cell: &mut Cell, index: usize, covered, z, id| {
            let mut passed = cell.test(covered, z, id, Order { records, shaders });
            if coverage == Coverage::Cutout && passed.any() {
                let at = [index % layout.stride, index / layout.stride];
                let points =
                    each!(k in 0 1 => offsets[k] + (origin[k] + ((at[k] as i32) << layout.shift[k])) as f32);
                passed = passed
                    & Mask::from_bits(
                        simd,
                        shaders.keeps(simd.level(), records.get(id), &Stored::new(points)),
                    );
            }
            if passed.any() {
                if coverage == Coverage::Blend {
                    layers.push(index, passed, z, id)
                } else {
                    cell.write(passed, z, id)
                }
                drawn = true;
            }
        },
    );
    walk.small(&grid, depth, visit);
    for lane in walk.large().filter(|_| coverage != Coverage::Opaque) {
        let triangle = walk.triangle(lane);
        let patches = triangle.patches(simd, depth);
        triangle.scan_patches(&grid, depth, &patches, visit);
    }
    drawn
}

/// An attribute can stand on a closure only where that is an argument.
#[cfg_attr(optimized, inline(always))]
fn inlined<S: Simd, F: FnMut(&mut Cell, usize, Mask<S>, F32<S>, i32)>(closure: F) -> F {
    closure
}
