//! Binning a cluster that reaches many tiles, primitive by primitive.
//!
//! Its box says little about any one tile: slivers miss most of the tiles in it, and their depth
//! there is far from the box's. So its packets are listed only where they pass, each with its own depth.

use fearless_simd_macros::simd;

use crate::geometry::boxes::{Entry, ROUNDING, Window};
use crate::geometry::draw::Placed;
use crate::geometry::mesh::Part;
use crate::geometry::project::{Homogeneous, Sides};
use crate::geometry::screen::{Rect, Rects, SUBPIXELS, TILE, middle};
use crate::lanes::ints::negative;
use crate::lanes::level::Simd;
use crate::lanes::vector::{F32, Mask};

/// A function `a x + b y + c` in each lane.
#[derive(Clone, Copy)]
struct Linear<S: Simd>([F32<S>; 3]);

impl<S: Simd> Linear<S> {
    /// At a point, this is the most that `a x + b y + c` comes to within `radius` along each axis.
    #[cfg_attr(optimized, inline(always))]
    fn most_near([a, b, c]: [F32<S>; 3], radius: f32) -> Self {
        Self([a, b, c + (a.abs() + b.abs()) * radius])
    }

    #[cfg_attr(optimized, inline(always))]
    fn at(self, [x, y]: [f32; 2]) -> F32<S> {
        self.0[0] * x + (self.0[1] * y + self.0[2])
    }
}

/// Adds to `found` an entry for each packet of a cluster in each tile that it may touch.
#[simd]
#[inline(never)]
pub(crate) fn scatter<S: Simd>(
    simd: S,
    placed: &Placed,
    cluster: &Entry,
    window: &Window,
    found: &mut Vec<Entry>,
) {
    let (mesh, origin) = (placed.mesh, middle(window.viewport));
    let from_middle = Rect {
        low: each!(k in 0 1 => window.pixels.low[k] - origin[k]),
        high: each!(k in 0 1 => window.pixels.high[k] - origin[k]),
    };
    for index in mesh.packets_of(cluster.part) {
        let part = |lanes: u64| Part::Packet { index: index as u32, lanes: lanes as u16 };
        let clip = Homogeneous::new(simd, placed, &mesh.packets[index]);
        let mut lanes = mesh.lanes_of(cluster.part, index);
        if !cluster.inside {
            let cut = lanes & !clip.inside();
            lanes &= !cut;
            match cut & !clip.outside(placed, from_middle) {
                0 => {}
                cut => found.push(Entry { part: part(cut), ..*cluster }),
            }
        }

        let corners = clip.divided();
        let [x, y] = corners.snapped();
        let (sides, margin) = (Sides::new([x, y]), placed.overhang() + 2.0);
        let fixed = Rects::around(
            &each!(axis in 0 1 => each!(k in 0 1 2 => [x, y][axis][k].truncate() + (origin[axis] << 8))),
        );
        let fixed = Rects {
            low: each!(k in 0 1 => fixed.low[k] - margin as i32),
            high: each!(k in 0 1 => fixed.high[k] + margin as i32),
        };
        let rects = fixed.pixels(window.span(), window.pixels);
        lanes &= rects.filled() & if mesh.corners == 3 { sides.kept(placed.cull) } else { !0 };
        if lanes == 0 {
            continue;
        }

        // From a tile's middle to its edge, and a pixel on for rounding.
        let radius = (TILE / 2 + 1) as f32 * SUBPIXELS + margin;
        let inward = sides.area.lt(0.0).select(-1.0, 1.0);
        let edges = each!(k in 0 1 2 => {
            let (a, b) = ((y[k] - y[(k + 1) % 3]) * inward, (x[(k + 1) % 3] - x[k]) * inward);
            Linear::most_near([a, b, -(a * x[k] + b * y[k])], radius)
        });
        let depth = Linear::most_near(depth_bound([x, y], corners.z, sides.area, placed.radius), radius);
        let nearest = corners.z[0].max(corners.z[1]).max(corners.z[2]);

        let all = rects.union(Mask::from_bits(simd, lanes));
        for row in all.tiles(1) {
            for column in all.tiles(0) {
                let tile = Rect::square([column as i32 * TILE, row as i32 * TILE], TILE);
                let centre = each!(k in 0 1 => (tile.low[k] + TILE / 2 - origin[k]) as f32 * SUBPIXELS);
                let [across, down] =
                    each!(k in 0 1 => (rects.high[k] - tile.low[k]) | (-rects.low[k] + tile.high[k]));
                let least = edges[0].at(centre).min(edges[1].at(centre)).min(edges[2].at(centre));
                let here = lanes & !negative(across | down) & least.ge(0.0).bits();
                if here != 0 {
                    let nearest = depth.at(centre).min(nearest).most(Mask::from_bits(simd, here));
                    found.push(Entry {
                        rect: all.within(tile),
                        nearest,
                        draw: cluster.draw,
                        part: part(here),
                        inside: true,
                    });
                }
            }
        }
    }
}

/// A plane that no point of a primitive is nearer than. It slopes only along the longest side,
/// since across a sliver the true plane can be as steep as it likes.
#[cfg_attr(optimized, inline(always))]
fn depth_bound<S: Simd>([x, y]: [[F32<S>; 3]; 2], z: [F32<S>; 3], area: F32<S>, radius: f32) -> [F32<S>; 3] {
    let sides = each!(k in 0 1 2 => {
        let [dx, dy, dz] = each!(axis in 0 1 2 => [x, y, z][axis][(k + 1) % 3] - [x, y, z][axis][k]);
        [dx, dy, dz, (dx * dx + dy * dy).max(1.0)]
    });
    let mut longest = sides[0];
    for side in &sides[1..] {
        let longer = side[3].gt(longest[3]);
        longest = each!(k in 0 1 2 3 => longer.select(side[k], longest[k]));
    }
    let [dx, dy, dz, squared] = longest;
    let (a, b) = (dz * dx / squared, dz * dy / squared);
    let offsets = each!(k in 0 1 2 => z[k] - (a * x[k] + b * y[k]));

    // The thinner a primitive is, the more rounding can tilt the plane that it is drawn with.
    let rise = sides[0][2].abs() + sides[1][2].abs();
    let thinness = squared / (area.abs() + squared.sqrt() * radius).max(1.0);
    let error = (rise * thinness + z[0].abs() + rise) * ROUNDING;
    [a, b, offsets[0].max(offsets[1]).max(offsets[2]) + error]
}
