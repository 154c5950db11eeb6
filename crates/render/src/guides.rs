//! The axes in the picture's corner: a line and a letter for each.

use nearplane_projection::{Camera, Viewport};
use nearplane_raster::Mesh;

use crate::Error;
use crate::glam::{DMat4, DVec3, Vec2, Vec3};
use crate::item::Item;

/// X, Y and Z, as strokes in a box of ±1.
const LETTERS: [&[[f32; 4]]; 3] = [
    &[[-0.8, -1.0, 0.8, 1.0], [-0.8, 1.0, 0.8, -1.0]],
    &[[-0.8, 1.0, 0.0, 0.0], [0.8, 1.0, 0.0, 0.0], [0.0, 0.0, 0.0, -1.0]],
    &[[-0.8, 1.0, 0.8, 1.0], [0.8, 1.0, -0.8, -1.0], [-0.8, -1.0, 0.8, -1.0]],
];

const COLORS: [[f32; 4]; 3] = [[0.9, 0.07, 0.07, 1.0], [0.15, 0.62, 0.05, 1.0], [0.08, 0.28, 1.0, 1.0]];

pub(crate) struct Axes {
    lines: Mesh,
    colors: Vec<[f32; 4]>,
    matrix: DMat4,
    width: f32,
}

impl Axes {
    pub(crate) fn new(camera: &Camera, viewport: Viewport) -> Result<Self, Error> {
        let (mut positions, mut colors) = (Vec::new(), Vec::new());
        for (k, letter) in LETTERS.into_iter().enumerate() {
            let tip = Vec3::from(camera.axes().map(|axis| axis[k] as f32));
            let label = tip + (tip.truncate().normalize_or(Vec2::NEG_ONE.normalize()) * 0.28).extend(0.0);
            positions.extend([Vec3::ZERO, tip].map(<[f32; 3]>::from));
            let ends = letter.iter().flat_map(|stroke| stroke.as_chunks().0);
            positions.extend(ends.map(|&[x, y]| (label + Vec3::new(x, y, 0.0) * 0.13).to_array()));
            colors.resize(positions.len(), COLORS[k]);
        }
        let indices: Vec<u32> = (0..positions.len() as u32).collect();

        // In the bottom left corner, and just behind the near plane, in front of everything.
        let size = DVec3::new(viewport.width().into(), viewport.height().into(), 0.0);
        let length = (0.065 * size.x.min(size.y)).max(16.0);
        let scale = (2.0 * length / size).with_z(1e-6);
        let matrix =
            DMat4::from_translation((1.7 * scale - 1.0).with_z(1.0 - 2e-6)) * DMat4::from_scale(scale);
        Ok(Self {
            lines: Mesh::lines(&positions, &indices)?,
            colors,
            matrix,
            width: (length as f32 / 22.0).max(1.5),
        })
    }

    pub(crate) fn item(&self) -> Item<'_, &[[f32; 4]]> {
        Item { width: self.width, ..Item::guide(&self.lines, &self.colors[..], self.matrix) }
    }
}
