//! A grid whose every fourth column lies side by side, so that texels four apart make a vector.

use nearplane_raster::SimdLevel;
use rayon::prelude::*;

pub(super) const LANES: usize = 16;

/// The columns that the four runs of a block cover together.
pub(super) const BLOCK: usize = 4 * LANES;

/// Texels four columns apart.
pub(super) type Run = [f32; LANES];

#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// A whole number of blocks wide.
    pub(super) size: [usize; 2],
    /// How many texels each of a row's four planes has beyond either end.
    pub(super) margin: usize,
}

pub(super) struct Planes {
    shape: Shape,
    /// With one more row, which stands for all that are outside.
    values: Vec<f32>,
}

impl Shape {
    fn plane(&self) -> usize {
        self.size[0] / 4 + 2 * self.margin
    }
}

impl Planes {
    /// Of zeros, with each run that `run` gives for the column and row where it starts.
    ///
    /// `run` must be inlined, so that its loops become vectors of the `simd` level.
    #[inline(always)]
    pub(super) fn new(
        shape: Shape,
        simd: SimdLevel,
        run: impl Fn(usize, usize) -> Option<Run> + Sync,
    ) -> Self {
        let mut values = vec![0.0; 4 * shape.plane() * (shape.size[1] + 1)];
        let rows = values.par_chunks_mut(4 * shape.plane()).take(shape.size[1]).enumerate();
        rows.with_min_len(8).for_each(|(y, row)| {
            simd.vectorize(
                #[inline(always)]
                || {
                    for (phase, plane) in row.chunks_mut(shape.plane()).enumerate() {
                        let runs = plane[shape.margin..].as_chunks_mut::<LANES>().0;
                        for (block, slot) in runs.iter_mut().take(shape.size[0] / BLOCK).enumerate() {
                            if let Some(run) = run(block * BLOCK + phase, y) {
                                *slot = run;
                            }
                        }
                    }
                },
            )
        });
        Self { shape, values }
    }

    /// The run that starts `offset` from a column and row. Beyond the grid it has zeros.
    #[inline(always)]
    pub(super) fn run(&self, [x, y]: [usize; 2], offset: [isize; 2]) -> &Run {
        let (x, y) =
            ((x + 4 * self.shape.margin).wrapping_add_signed(offset[0]), y.wrapping_add_signed(offset[1]));
        let start = (4 * y.min(self.shape.size[1]) + x % 4) * self.shape.plane() + x / 4;
        self.values.get(start..).and_then(<[f32]>::first_chunk).unwrap_or(&[0.0; LANES])
    }
}
