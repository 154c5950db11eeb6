//! What shading needs to know of a triangle: sixteen words, kept while its tile is drawn.

use fearless_simd::{f32x4, prelude::*};

use crate::lanes::gather::{Windows, columns, transpose};
use crate::lanes::ints::lane_grid;
use crate::lanes::level::Simd;
use crate::lanes::run::runs;
use crate::lanes::vector::{F32, I32, LANES, Mask, Operand};

/// Sixteen triangles' records, field by field.
#[derive(Clone, Copy)]
pub(crate) struct Record<S: Simd> {
    /// Where the planes start from, in pixels.
    pub(crate) origin: [F32<S>; 2],
    /// The second corner's weight over w, the third's, and 1/w: each as a value and two slopes.
    pub(crate) planes: [[F32<S>; 3]; 3],
    pub(crate) vertices: [I32<S>; 3],
    pub(crate) draw: I32<S>,
    /// With the sign bit set on a front face.
    pub(crate) primitive: I32<S>,
}

impl<S: Simd> Record<S> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn with_facing(primitive: I32<S>, front: Mask<S>) -> I32<S> {
        front.0.select(primitive | i32::MIN, primitive)
    }

    #[cfg_attr(optimized, inline(always))]
    fn to_words(self) -> [[F32<S>; 4]; 4] {
        let ([x, y], [p, q, r], [a, b, c]) = (self.origin, self.planes, self.vertices);
        let [a, b, c, draw, primitive] =
            each!(k in 0 1 2 3 4 => F32::from_bits([a, b, c, self.draw, self.primitive][k]));
        [[x, y, p[0], p[1]], [p[2], q[0], q[1], q[2]], [r[0], r[1], r[2], primitive], [a, b, c, draw]]
    }

    #[cfg_attr(optimized, inline(always))]
    fn words_mut(&mut self) -> [[&mut [f32; LANES]; 4]; 4] {
        let Self {
            origin: [x, y],
            planes: [[p0, p1, p2], [q0, q1, q2], [r0, r1, r2]],
            vertices: [a, b, c],
            draw,
            primitive,
        } = self;
        [
            [x.array_mut(), y.array_mut(), p0.array_mut(), p1.array_mut()],
            [p2.array_mut(), q0.array_mut(), q1.array_mut(), q2.array_mut()],
            [r0.array_mut(), r1.array_mut(), r2.array_mut(), as_floats(primitive)],
            [as_floats(a), as_floats(b), as_floats(c), as_floats(draw)],
        ]
    }

    #[cfg_attr(optimized, inline(always))]
    fn from_words(words: [[F32<S>; 4]; 4]) -> Self {
        let [[x, y, p0, p1], [p2, q0, q1, q2], [r0, r1, r2, primitive], [a, b, c, draw]] = words;
        Self {
            origin: [x, y],
            planes: [[p0, p1, p2], [q0, q1, q2], [r0, r1, r2]],
            vertices: [a.to_bits(), b.to_bits(), c.to_bits()],
            draw: draw.to_bits(),
            primitive: primitive.to_bits(),
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn as_floats<S: Simd>(ints: &mut I32<S>) -> &mut [f32; LANES] {
    bytemuck::cast_mut(ints.as_mut_array())
}

/// The records of one packet: each quarter of their words, as [`transpose`] leaves it.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Page([[[f32; 4]; LANES]; 4]);

/// One triangle's record.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    page: &'a Page,
    slot: usize,
}

impl Line<'_> {
    #[cfg_attr(optimized, inline(always))]
    fn quarter(&self, quarter: usize) -> &[f32; 4] {
        &self.page.0[quarter][self.slot % LANES]
    }

    #[cfg_attr(optimized, inline(always))]
    fn draw(self) -> usize {
        self.quarter(3)[3].to_bits() as usize
    }

    #[cfg_attr(optimized, inline(always))]
    fn primitive(self) -> u32 {
        self.quarter(2)[3].to_bits() & i32::MAX as u32
    }

    /// The same record in every lane.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn splat<S: Simd>(self, simd: S) -> Record<S> {
        Record::from_words(
            each!(quarter in 0 1 2 3 => each!(k in 0 1 2 3 => self.quarter(quarter)[k].lanes(simd))),
        )
    }
}

/// A tile's records. A sample holds an id, which says where in them its triangle's is.
#[derive(Default)]
pub(crate) struct Records {
    pages: Vec<Page>,
    /// The draw and the primitives of the packet that is being drawn, which has no page yet.
    pending: (u32, [i32; LANES]),
}

/// From one page's ids to the next's. An id counts words from the first page's.
const PAGE_IDS: usize = 4 * QUARTER;

/// From one quarter of a record to the next.
const QUARTER: usize = 4 * LANES;

impl Records {
    /// Makes the packet that is being drawn known to [`source`](Self::source).
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn expect(&mut self, draw: u32, primitives: &[i32; LANES]) {
        self.pending = (draw, *primitives);
    }

    /// The id that each lane of a packet has if its records are pushed next.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn next_ids<S: Simd>(&self, simd: S) -> I32<S> {
        let [column, row] = lane_grid::<S, 4>(simd);
        column * 16 + row * 4 + (self.pages.len() * PAGE_IDS) as i32
    }

    /// A triangle's draw and primitive.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn source(&self, id: i32) -> (usize, u32) {
        let slot = id as usize / 4 % LANES;
        match self.pages.get(id as u32 as usize / PAGE_IDS) {
            Some(page) => (Line { page, slot }.draw(), Line { page, slot }.primitive()),
            None => (self.pending.0 as usize, self.pending.1[slot % 4 * 4 + slot / 4] as u32),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn is_front(&self, id: i32) -> bool {
        let page = self.pages.get(id as u32 as usize / PAGE_IDS);
        page.is_some_and(|page| Line { page, slot: id as usize / 4 }.quarter(2)[3].is_sign_negative())
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn get(&self, id: i32) -> Line<'_> {
        Line { page: &self.pages[id as u32 as usize / PAGE_IDS], slot: id as usize / 4 }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn push<S: Simd>(&mut self, record: &Record<S>) {
        let words = record.to_words();
        self.pages.push(Page(each!(quarter in 0 1 2 3 => {
            let transposed = transpose(words[quarter]);
            bytemuck::cast(each!(k in 0 1 2 3 => transposed[k].to_array()))
        })));
    }

    /// Takes back the last push.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn pop(&mut self) {
        self.pages.pop();
    }

    pub(crate) fn clear(&mut self) {
        self.pages.clear();
    }

    /// Loads each lane's vertices.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn gather_vertices<S: Simd>(
        &self,
        simd: S,
        ids: &[i32; LANES],
        vertices: &mut [I32<S>; 3],
    ) -> Option<()> {
        let windows = Windows::<4>::new(bytemuck::cast_slice(&self.pages).get(3 * QUARTER..)?)?;
        for run in runs(simd) {
            let words =
                columns!(lane => f32x4::load_array_ref(simd, windows.at(run.of(ids)[lane] as u32 as usize)?));
            each!(k in 0 1 2 => run.set(as_floats(&mut vertices[k]), words[k]));
        }
        Some(())
    }

    /// Loads each lane's record.
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn gather<S: Simd>(&self, simd: S, ids: &[i32; LANES], record: &mut Record<S>) -> Option<()> {
        let windows = Windows::<{ 3 * QUARTER + 4 }>::new(bytemuck::cast_slice(&self.pages))?;
        for run in runs(simd) {
            each!(quarter in 0 1 2 3 => {
                let words = columns!(lane => {
                    f32x4::from_slice(simd, &windows.at(run.of(ids)[lane] as u32 as usize)?[quarter * QUARTER..][..4])
                });
                each!(k in 0 1 2 3 => run.set(record.words_mut()[quarter][k], words[k]));
            });
        }
        Some(())
    }
}
