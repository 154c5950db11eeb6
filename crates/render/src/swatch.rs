//! A coarse copy of a colour map, to read single colours from outside a shader.

use nearplane_model::Image;
use nearplane_raster::linear_from_srgb;

use crate::glam::{Vec2, Vec3};

const MOST_SIDE: usize = 64;

pub(crate) struct Swatch {
    size: [usize; 2],
    texels: Vec<[u8; 4]>,
}

impl Swatch {
    pub(crate) fn new(image: &Image) -> Self {
        let whole = [image.width, image.height].map(|side| side as usize);
        let size = whole.map(|side| side.min(MOST_SIDE));
        let middle = |cell: usize, axis: usize| (2 * cell + 1) * whole[axis] / (2 * size[axis]);
        let texel = |k: usize| image.texels.get(middle(k / size[0], 1) * whole[0] + middle(k % size[0], 0));
        Self { size, texels: (0..size[0] * size[1]).filter_map(texel).copied().collect() }
    }

    /// Linear. The map is taken to repeat.
    pub(crate) fn color(&self, uv: Vec2) -> Vec3 {
        let [x, y] = [0, 1]
            .map(|axis| ((uv[axis] - libm::floorf(uv[axis])) * (self.size[axis] as f32 - 0.01)) as usize);
        let [r, g, b, _] = self.texels.get(y * self.size[0] + x).copied().unwrap_or_default();
        [r, g, b].map(linear_from_srgb).into()
    }
}
