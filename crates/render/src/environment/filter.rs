//! A sky under a GGX lobe, summed over a quadtree: texel by texel near the lobe's middle, and in ever
//! larger squares away from it. Nothing is sampled, so there is no noise.

use std::f32::consts::PI;

use super::panorama::{Panorama, luminance};
use crate::glam::{Vec3, Vec4};

/// Squares across the finest level, and across the coarsest.
pub(super) const WIDTH: usize = 512;
const ROOTS: usize = 16;

/// A square is opened while its side is more than this share of its distance from the lobe's middle.
const OPENING: f32 = 0.55;

#[derive(Clone, Copy, Default)]
struct Square {
    light: Vec3,
    area: f32,
    /// The unit vectors to its middle, and to that of its light. With the second, a lamp in a large
    /// square keeps its place; in an even sky the two agree, and no light is gained or lost.
    middle: Vec3,
    source: Vec3,
}

/// The finest level first.
pub(super) struct Quadtree(Vec<Vec<Square>>);

impl Quadtree {
    /// The panorama's width must be [`WIDTH`] times a power of two.
    pub(super) fn new(sky: &Panorama) -> Self {
        let (ratio, mut finest) = (sky.size[0] / WIDTH, vec![Square::default(); WIDTH * WIDTH / 2]);
        for (k, (texel, (direction, area))) in sky.texels.iter().zip(sky.directions()).enumerate() {
            let light = *texel * area;
            let square =
                Square { light, area, middle: direction * area, source: direction * luminance(light) };
            finest
                [(k >> sky.size[0].ilog2() >> ratio.ilog2()) * WIDTH + ((k >> ratio.ilog2()) & (WIDTH - 1))]
                .add(&square);
        }
        let mut levels = vec![finest];
        for width in (1..).map(|level| WIDTH >> level).take_while(|&width| width >= ROOTS) {
            let mut level = vec![Square::default(); width * width / 2];
            for (k, child) in levels[levels.len() - 1].iter().enumerate() {
                level[k / (4 * width) * width + k % (2 * width) / 2].add(child);
            }
            levels.push(level);
        }
        for square in levels.iter_mut().flatten() {
            square.middle = square.middle.normalize_or_zero();
            square.source = square.source.normalize_or(square.middle);
        }
        Self(levels)
    }

    /// What a surface of GGX roughness `alpha` mirrors when it faces a unit `direction` and is seen from there.
    pub(super) fn filtered(&self, direction: Vec3, alpha: f32) -> Vec3 {
        let lobe = Lobe { tree: self, direction, alpha_squared: alpha * alpha };
        let mut sum = Vec4::ZERO;
        for y in (0..ROOTS / 2).step_by(2) {
            for x in (0..ROOTS).step_by(2) {
                sum += lobe.four(self.0.len() - 1, x, y);
            }
        }
        sum.truncate() / sum.w
    }
}

impl Square {
    fn add(&mut self, other: &Self) {
        (self.light, self.area) = (self.light + other.light, self.area + other.area);
        (self.middle, self.source) = (self.middle + other.middle, self.source + other.source);
    }
}

struct Lobe<'a> {
    tree: &'a Quadtree,
    direction: Vec3,
    alpha_squared: f32,
}

impl Lobe<'_> {
    /// The light and the area under it, of two by two squares from this one on.
    fn four(&self, level: usize, x: usize, y: usize) -> Vec4 {
        let (width, side) = (WIDTH >> level, (1 << level) as f32 * (2.0 * PI / WIDTH as f32));
        let (upper, lower) =
            (&self.tree.0[level][y * width + x..], &self.tree.0[level][(y + 1) * width + x..]);
        let squares = [&upper[0], &upper[1], &lower[0], &lower[1]];
        let middles = Vec4::from(squares.map(|square| square.middle.dot(self.direction)));
        let sources = Vec4::from(squares.map(|square| square.source.dot(self.direction)));
        let (of_area, of_light) = (self.weights(middles), self.weights(sources));
        let opened = 1.0 + self.alpha_squared - side * side / (2.0 * OPENING * OPENING);
        let mut sum = Vec4::ZERO;
        for (k, square) in squares.into_iter().enumerate() {
            sum += if level > 0 && middles[k] > opened {
                self.four(level - 1, 2 * (x + k % 2), 2 * (y + k / 2))
            } else {
                (square.light * of_light[k]).extend(square.area * of_area[k])
            };
        }
        sum
    }

    #[inline]
    fn weights(&self, cosine: Vec4) -> Vec4 {
        // The half vector's squared sine is (1 - cosine) / 2.
        let peak = (1.0 - cosine).max(Vec4::ZERO) * (0.5 - 0.5 * self.alpha_squared) + self.alpha_squared;
        cosine.max(Vec4::ZERO) / (peak * peak)
    }
}
