//! Triangle set-up, sixteen at a time: bounds, facing, edge functions and planes.

use fearless_simd::prelude::*;

use crate::geometry::draw::{Coverage, Cull, Placed, SUBPIXELS};
use crate::geometry::screen::TILE;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, I32, LANES, Mask, max_int, min_int};
use crate::visibility::cover::{Outcome, draw_rest, draw_small};
use crate::visibility::depth::Layout;
use crate::visibility::record::{Judge, Record};
use crate::visibility::tile::Tile;
use crate::visibility::walk::{Setup, Walk};

/// An edge function is at most twice the area of the box around its triangle's cells. Up to this
/// area in fixed point, it fits in 32 bits.
const SHORT_AREA: f32 = (1 << 29) as f32;

/// Up to this many pixels, walking a whole bounding box is faster than sorting its patches.
const SMALL_AREA: i32 = 768;

/// Sixteen triangles on the screen. Each array is by corner.
pub(crate) struct Triangles<S: Simd> {
    /// The lanes that hold one.
    pub(crate) lanes: u64,
    /// Whole fixed-point units, within the guard band.
    pub(crate) x: [F32<S>; 3],
    pub(crate) y: [F32<S>; 3],
    pub(crate) z: [F32<S>; 3],
    pub(crate) inverse_w: [F32<S>; 3],
    /// The weights of the unclipped primitive's second and third corners.
    pub(crate) weights: [[F32<S>; 3]; 2],
}

/// A tile, while one draw's triangles go into it.
pub(crate) struct Target<'a> {
    pub(crate) tile: &'a mut Tile,
    pub(crate) placed: &'a Placed<'a>,
    pub(crate) draw: u32,
    pub(crate) coverage: Coverage,
    pub(crate) shaders: &'a dyn Judge,
}

impl Target<'_> {
    #[cfg_attr(optimized, inline(always))]
    pub(crate) fn draw<S: Simd>(
        &mut self,
        simd: S,
        triangles: &Triangles<S>,
        vertices: &[[i32; LANES]; 3],
        primitives: &[i32; LANES],
    ) {
        let Triangles { x, y, z, inverse_w, weights, .. } = *triangles;
        let tile = &mut *self.tile;

        // Drop what has no sample of the tile in its bounding box.
        let corners =
            each!(axis in 0 1 => each!(k in 0 1 2 => [x, y][axis][k].truncate() - tile.fixed[axis]));
        let least =
            each!(axis in 0 1 => min_int(min_int(corners[axis][0], corners[axis][1]), corners[axis][2]));
        let most =
            each!(axis in 0 1 => max_int(max_int(corners[axis][0], corners[axis][1]), corners[axis][2]));
        let [first_sample, last_sample] = tile.pattern.span;
        let low = each!(axis in 0 1 => max_int((least[axis] + (255 - 16 * last_sample)) >> 8, 0));
        let high = each!(axis in 0 1 => min_int((most[axis] - 16 * first_sample) >> 8, tile.size[axis] - 1));
        let mut lanes = triangles.lanes & (low[0].simd_le(high[0]) & low[1].simd_le(high[1])).to_bitmask();
        if lanes == 0 {
            return;
        }

        // Drop empty triangles and culled faces. With y down, a front face has a negative area.
        let sides = Sides::new(x, y);
        let (front, back) = (sides.area.lt(0.0), sides.area.gt(0.0));
        lanes &= match self.placed.cull {
            Cull::None => (front | back).bits(),
            Cull::Back => front.bits(),
            Cull::Front => back.bits(),
        };
        if lanes == 0 {
            return;
        }

        // Edge functions, with the top-left rule as a bias.
        let [cx, cy] = corners;
        let a = each!(k in 0 1 2 => negate_where(front, cy[k] - cy[(k + 1) % 3]));
        let b = each!(k in 0 1 2 => negate_where(front, cx[(k + 1) % 3] - cx[k]));
        let bias = each!(k in 0 1 2 => (a[k] - 1 - b[k].simd_gt(0).to_vector()) >> 31);

        let [width, height] = each!(axis in 0 1 => F32::from_int(most[axis] - least[axis]) + 8.0 * SUBPIXELS);
        let short = (width * height).le(SHORT_AREA).0;
        let small =
            (short & ((high[0] - low[0] + 1) * (high[1] - low[1] + 1)).simd_le(SMALL_AREA)).to_bitmask();
        // A long thin triangle's box reaches many tiles that the triangle misses.
        if lanes & !small != 0 {
            for k in 0..3 {
                let [a, b] = each!(axis in 0 1 => F32::from_int([a, b][axis][k]));
                let [x, y] = each!(axis in 0 1 => {
                    let slope = [a, b][axis];
                    slope * (slope.gt(0.0).select(TILE as f32 * SUBPIXELS, 0.0) - F32::from_int(corners[axis][k]))
                });
                lanes &= (x + y).ge(-1e-6 * (x.abs() + y.abs())).bits();
            }
            if lanes == 0 {
                return;
            }
        }

        let Layout { shift, stride } = tile.depth.layout;
        let cell = each!(axis in 0 1 => low[axis] >> shift[axis]);
        let start = each!(axis in 0 1 => cell[axis] << (8 + shift[axis]));
        let edges =
            each!(k in 0 1 2 => (a[k] * (start[0] - cx[k]) + b[k] * (start[1] - cy[k]) + bias[k]) >> 4);

        // Depth starts from the farthest corner, where it has the most precision to lose.
        let mut anchor = [F32::from_int(cx[0]), F32::from_int(cy[0]), z[0]];
        for k in 1..3 {
            let (farther, corner) = (z[k].lt(anchor[2]), [F32::from_int(cx[k]), F32::from_int(cy[k]), z[k]]);
            anchor = each!(axis in 0 1 2 => farther.select(corner[axis], anchor[axis]));
        }
        let nearest = z[0].max(z[1]).max(z[2]);
        let setup = Setup {
            low,
            high,
            a,
            b,
            x: cx,
            y: cy,
            bias,
            steps: each!(axis in 0 1 => each!(k in 0 1 2 => [a, b][axis][k] << (4 + shift[axis]))),
            first_cell: cell[1] * stride as i32 + cell[0],
            cells: each!(axis in 0 1 => (high[axis] >> shift[axis]) - cell[axis] + 1),
            from_anchor: each!(axis in 0 1 => F32::from_int(start[axis]) - anchor[axis]),
            edges,
            anchor,
            slope: sides.slope(z),
            nearest,
        };

        let (first_id, coverage) = (tile.records.next_id(), self.coverage);
        let walk = Walk { setup: &setup, lanes, small, first_id };

        // Small opaque triangles go first: where all are hidden, no record is needed.
        let quick = (coverage == Coverage::Opaque).then(|| draw_small(simd, tile, &walk));
        if quick == Some(Outcome::Hidden) && lanes & !small == 0 {
            return;
        }

        // Keep what shading needs.
        let second = each!(k in 0 1 2 => weights[0][k] * inverse_w[k]);
        let third = each!(k in 0 1 2 => weights[1][k] * inverse_w[k]);
        let record = Record {
            origin: each!(axis in 0 1 => F32::from_int(corners[axis][0]) * (1.0 / SUBPIXELS) + tile.origin[axis] as f32),
            planes: each!(k in 0 1 2 => {
                let values = [second, third, inverse_w][k];
                let [dx, dy] = sides.slope(values);
                [values[0], dx * SUBPIXELS, dy * SUBPIXELS]
            }),
            vertices: each!(k in 0 1 2 => I32::load_array_ref(simd, &vertices[k])),
            draw: I32::splat(simd, self.draw as i32),
            primitive: Record::with_facing(I32::load_array_ref(simd, primitives), front),
        };
        tile.records.push(&record);

        if !draw_rest(simd, tile, &walk, quick, coverage, self.shaders) {
            tile.records.truncate(first_id);
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn negate_where<S: Simd>(mask: Mask<S>, value: I32<S>) -> I32<S> {
    mask.0.select(-value, value)
}

/// The two sides that meet at the first corner.
struct Sides<S: Simd> {
    x: [F32<S>; 2],
    y: [F32<S>; 2],
    /// Twice the signed area.
    area: F32<S>,
}

impl<S: Simd> Sides<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(x: [F32<S>; 3], y: [F32<S>; 3]) -> Self {
        let (x, y) = ([x[1] - x[0], x[2] - x[0]], [y[1] - y[0], y[2] - y[0]]);
        // The products have up to 47 bits, so in f64 the sign is exact.
        let [x0, x1, y0, y1] = each!(k in 0 1 2 3 => [x[0], x[1], y[0], y[1]][k].0.widen());
        let area = F32((x0.0 * y1.0 - x1.0 * y0.0).narrow(x0.1 * y1.1 - x1.1 * y0.1));
        Self { x, y, area }
    }

    /// The change for each fixed-point unit along x and y, of the plane through the corners' values.
    #[cfg_attr(optimized, inline(always))]
    fn slope(&self, values: [F32<S>; 3]) -> [F32<S>; 2] {
        let (first, second, scale) = (values[1] - values[0], values[2] - values[0], 1.0 / self.area);
        [(first * self.y[1] - second * self.y[0]) * scale, (second * self.x[0] - first * self.x[1]) * scale]
    }
}
