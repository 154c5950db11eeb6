//! Reading what is at the centre of each pixel.

use crate::geometry::screen::PATCH;
use crate::lanes::ints::SetBits;
use crate::visibility::ties::EMPTY;
use crate::visibility::tile::Tile;

/// What is seen at the centre of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The index of the draw.
    pub draw: usize,
    /// The index of the triangle, line or point in its mesh.
    pub primitive: u32,
    /// 1 on the near plane and 0 on the far one.
    pub depth: f32,
    /// Whether a triangle is seen counter-clockwise.
    pub front: bool,
}

/// Writes a tile's part of each row. The tile has one sample in each pixel, and no solid patch.
pub(crate) fn write_hits<V>(tile: &Tile, rows: &mut [&mut [V]], value: impl Fn([u32; 2], Option<Hit>) -> V) {
    let (side, [left, top]) = (PATCH as usize, tile.origin.map(|pixel| pixel as u32));
    for (y, (row, samples)) in rows.iter_mut().zip(&tile.depth.planes[0].0).enumerate() {
        let mut open = tile.depth.open >> (y / side * 8) & 255;
        for (first, slots) in (0..).step_by(side).zip(row.chunks_mut(side)) {
            let at = |x: usize| [left + (first + x) as u32, top + y as u32];
            if open & 1 == 0 {
                slots.iter_mut().enumerate().for_each(|(x, slot)| *slot = value(at(x), None));
            } else {
                let samples = samples[0][first..].iter().zip(&samples[1][first..]);
                for (x, (slot, (&depth, id))) in slots.iter_mut().zip(samples).enumerate() {
                    let id = id.to_bits() as i32;
                    let hit = (id != EMPTY).then(|| {
                        let (draw, primitive) = tile.records.source(id);
                        Hit { draw, primitive, depth, front: tile.records.is_front(id) }
                    });
                    *slot = value(at(x), hit);
                }
            }
            open >>= 1;
        }
    }
}

/// The same for depths alone.
pub(crate) fn write_depths(tile: &Tile, rows: &mut [&mut [f32]]) {
    const SIDE: usize = PATCH as usize;
    for (y, (row, [depths, _])) in rows.iter_mut().zip(&tile.depth.planes[0].0).enumerate() {
        let open = tile.depth.open >> (y / SIDE * 8) & 255;
        if open != 255 {
            row.fill(0.0);
        }
        for first in SetBits(open).map(|patch| patch * SIDE) {
            let (slots, depths) = (row.get_mut(first..).unwrap_or_default(), &depths[first..first + SIDE]);
            let copy = |(slot, &depth): (&mut f32, &f32)| *slot = if depth > 0.0 { depth } else { 0.0 };
            match slots.first_chunk_mut::<SIDE>() {
                Some(whole) => whole.iter_mut().zip(depths).for_each(copy),
                None => slots.iter_mut().zip(depths).for_each(copy),
            }
        }
    }
}
