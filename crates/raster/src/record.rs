//! What shading needs to know of a triangle: one cache line, kept while its tile is drawn.

use fearless_simd::{f32x4, prelude::*};

use crate::gather::{columns, join, split, transpose};
use crate::lanes::{I32, LANES};
use crate::{F32, Mask, Operand, Simd};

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
    #[inline(always)]
    pub(crate) fn with_facing(primitive: I32<S>, front: Mask<S>) -> I32<S> {
        front.0.select(primitive | i32::MIN, primitive)
    }

    #[inline(always)]
    fn to_words(self) -> [[F32<S>; 4]; 4] {
        let ([x, y], [p, q, r], [a, b, c]) = (self.origin, self.planes, self.vertices);
        let [a, b, c, draw, primitive] =
            each!(k in 0 1 2 3 4 => F32::from_bits([a, b, c, self.draw, self.primitive][k]));
        [[x, y, p[0], p[1]], [p[2], q[0], q[1], q[2]], [r[0], r[1], r[2], primitive], [a, b, c, draw]]
    }

    #[inline(always)]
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

/// One triangle's record.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Line([[f32; 4]; 4]);

impl Line {
    #[inline(always)]
    pub(crate) fn draw(&self) -> usize {
        self.0[3][3].to_bits() as usize
    }

    #[inline(always)]
    pub(crate) fn primitive(&self) -> u32 {
        self.0[2][3].to_bits() & i32::MAX as u32
    }

    #[inline(always)]
    pub(crate) fn is_front(&self) -> bool {
        self.0[2][3].is_sign_negative()
    }

    /// The same record in every lane.
    #[inline(always)]
    pub(crate) fn splat<S: Simd>(&self, simd: S) -> Record<S> {
        Record::from_words(each!(row in 0 1 2 3 => each!(k in 0 1 2 3 => self.0[row][k].lanes(simd))))
    }
}

/// A tile's records. A sample holds an index into them, its id.
#[derive(Default)]
pub(crate) struct Records {
    /// Longer than `count`, so that a packet is stored without a branch for each lane.
    lines: Vec<Line>,
    count: usize,
}

impl Records {
    #[inline(always)]
    pub(crate) fn get(&self, id: i32) -> &Line {
        &self.lines[id as u32 as usize]
    }

    /// Whether triangle `a` was submitted before `b`.
    pub(crate) fn is_earlier(&self, a: i32, b: i32) -> bool {
        let (a, b) = (self.get(a), self.get(b));
        (a.draw(), a.primitive()) < (b.draw(), b.primitive())
    }

    /// Appends the `lanes` of a record, and gives the first one's id.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(&mut self, record: &Record<S>, lanes: u64) -> i32 {
        let first = self.count;
        if self.lines.len() < first + LANES {
            self.lines.resize(2 * first + LANES, Line::default());
        }
        let words = record.to_words();
        let quarters = each!(row in 0 1 2 3 => {
            let transposed = transpose(words[row]);
            each!(k in 0 1 2 3 => split(transposed[k]))
        });
        let (lines, mut count) = (&mut self.lines[first..first + LANES], 0);
        each!(lane in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => {
            let line = join(each!(row in 0 1 2 3 => quarters[row][lane % 4][lane / 4]));
            line.0.store_slice(lines[count].0.as_flattened_mut());
            count += (lanes >> lane & 1) as usize;
        });
        self.count += count;
        first as i32
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, count: i32) {
        self.count = count as usize;
    }

    /// Each lane's record.
    #[inline(always)]
    pub(crate) fn gather<S: Simd>(&self, simd: S, ids: &[i32; LANES]) -> Record<S> {
        let lines = each!(lane in 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 => self.get(ids[lane]));
        Record::from_words(
            each!(row in 0 1 2 3 => columns!(lane => f32x4::load_array_ref(simd, &lines[lane].0[row]))),
        )
    }
}
