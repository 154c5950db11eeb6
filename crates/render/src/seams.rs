//! How far each part of an atlas is from the edge of its island.
//!
//! A mip level mixes whatever lies side by side in the image. Near an island's edge that is another
//! island or the background, so there a shader narrows its footprint until it stays on its own side.

use nearplane_model::{Mesh, Topology};
use nearplane_raster::{Gradient, Simd};

use crate::glam::Vec2;
use crate::table;

/// Cells along each side of the image.
const SIDE: usize = 128;

/// A footprint of so many texels is always left as it is.
const NARROWEST: f32 = 2.0;

/// Trilinear filtering reaches about so many footprints from its middle.
const REACH: f32 = 2.0;

pub(crate) struct Seams {
    /// The widest footprint at each cell, in texture coordinates.
    widest: Vec<f32>,
    narrowest: f32,
}

impl Seams {
    /// For the meshes that use one image, `texels` a side. `None` if they repeat it, or it is one island.
    pub(crate) fn new<'a>(
        meshes: impl Iterator<Item = &'a Mesh>,
        uv_set: usize,
        texels: u32,
    ) -> Option<Self> {
        // An edge within an island is drawn twice, which undoes it.
        let mut marks = vec![0u32; SIDE * SIDE];
        for mesh in meshes.filter(|mesh| mesh.topology == Topology::Triangles) {
            let uvs = mesh.uvs.get(uv_set).filter(|uvs| uvs.len() == mesh.positions.len())?;
            if !uvs.as_flattened().iter().all(|value| (-0.01..=1.01).contains(value)) {
                return None;
            }
            for triangle in mesh.indices.as_chunks::<3>().0 {
                let [a, b, c] = triangle.map(|vertex| Vec2::from(uvs[vertex as usize]) + 0.0);
                [(a, b), (b, c), (c, a)].into_iter().for_each(|(from, to)| mark(&mut marks, from, to));
            }
        }

        // The image's own border has nothing beyond it to bleed.
        let inner = |cell: usize| [cell % SIDE, cell / SIDE].iter().all(|step| (1..SIDE - 1).contains(step));
        let mut distances: Vec<f32> = (0..SIDE * SIDE)
            .map(|cell| if marks[cell] != 0 && inner(cell) { 0.0 } else { SIDE as f32 })
            .collect();
        if !distances.contains(&0.0) {
            return None;
        }
        for _ in 0..2 {
            sweep(&mut distances);
            distances.reverse();
        }
        let widest = distances.iter().map(|cells| (cells - 0.5) / (REACH * SIDE as f32)).collect();
        Some(Self { widest, narrowest: NARROWEST / texels as f32 })
    }

    /// The same point, with a footprint that stays within its island.
    #[inline(always)]
    pub(crate) fn narrow<S: Simd>(&self, Gradient { value, dx, dy }: Gradient<S, 2>) -> Gradient<S, 2> {
        let squared = (dx[0] * dx[0] + dx[1] * dx[1]).max(dy[0] * dy[0] + dy[1] * dy[1]);
        let wide = squared.gt(self.narrowest * self.narrowest);
        if !wide.any() {
            return Gradient { value, dx, dy };
        }
        let (x, y) = (
            (value[0] * SIDE as f32 - 0.5).clamp(0.0, table::last(SIDE)),
            (value[1] * SIDE as f32 - 0.5).clamp(0.0, table::last(SIDE)),
        );
        let [widest] = table::bilinear::<S, 1, 2>(&self.widest, x.splat(0.0), x.splat(SIDE as f32), [x, y]);
        let scale = wide.select((widest.max(self.narrowest) / squared.sqrt()).min(1.0), 1.0);
        Gradient { value, dx: [dx[0] * scale, dx[1] * scale], dy: [dy[0] * scale, dy[1] * scale] }
    }
}

/// Flips a number of the edge's own in each cell along it, alike from either end.
fn mark(marks: &mut [u32], from: Vec2, to: Vec2) {
    if from == to {
        return;
    }
    let rising = (from.x < to.x) | (from.x == to.x) & (from.y < to.y);
    let (from, to) = std::hint::select_unpredictable(rising, (from, to), (to, from));
    let hash = [from.x, from.y, to.x, to.y]
        .iter()
        .fold(1u32, |hash, value| (hash ^ value.to_bits()).wrapping_mul(0x9e37_79b1).rotate_left(15));
    let mut flip = |step: u32, share: f32| {
        let cell = |at: f32| usize::from((at * SIDE as f32) as u8).min(SIDE - 1);
        let point = from.lerp(to, share);
        marks[cell(point.y) * SIDE + cell(point.x)] ^= hash.wrapping_add(step);
    };
    let cells = (to - from).abs().max_element() * SIDE as f32;
    if cells < 1.0 {
        return flip(0, 0.5);
    }
    let steps = cells as u32 + 1;
    (0..steps).for_each(|step| flip(step, (step as f32 + 0.5) / steps as f32));
}

/// Lowers each cell to one more than its neighbours above and to the left.
fn sweep(distances: &mut [f32]) {
    let mut above = [f32::MAX; SIDE + 2];
    for row in distances.chunks_mut(SIDE) {
        let mut left = f32::MAX;
        for (cell, over) in row.iter_mut().zip(above.windows(3)) {
            *cell = cell.min(over[0].min(over[1]).min(over[2]).min(left) + 1.0);
            left = *cell;
        }
        above[1..=SIDE].copy_from_slice(row);
    }
}
