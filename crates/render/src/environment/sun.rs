//! A sky's strongest direction, and the light of a small bright source there.

use super::panorama::{Panorama, luminance};
use crate::glam::{DVec3, Vec3};

/// The strongest direction is sought among squares, so many across.
const SQUARES: usize = 64;

/// The cosines of how far from its middle a sun may reach, and of the ring that it must outshine.
const DISC: f32 = 0.99;
const RING: f32 = 0.98;

pub(crate) struct Sun {
    /// The unit vector toward it.
    pub(crate) direction: Vec3,
    /// What it gives a white surface that faces it. Zero under an overcast sky.
    pub(crate) color: Vec3,
    /// What its size adds to GGX's alpha².
    pub(crate) softness: f32,
    /// The share of the rest of the sky that goes dark in its shadow, so that there always is one.
    pub(crate) shade: f32,
}

/// Takes the sun out of the picture.
pub(super) fn take(sky: &mut Panorama) -> Sun {
    let directions: Vec<_> = sky.directions().collect();
    let light = |k: usize| f64::from(luminance(sky.texels[k]) * directions[k].1);
    let middle = |of: &mut dyn Iterator<Item = usize>| {
        of.map(|k| directions[k].0.as_dvec3() * light(k)).sum::<DVec3>()
    };

    let brightest = middle(&mut brightest_square(sky)).normalize_or(DVec3::Y).as_vec3();
    let near: Vec<usize> = (0..directions.len()).filter(|&k| directions[k].0.dot(brightest) > RING).collect();
    let (disc, ring): (Vec<usize>, Vec<usize>) =
        near.iter().partition(|&&k| directions[k].0.dot(brightest) > DISC);
    let total: f64 = (0..directions.len()).map(light).sum();
    let surroundings = ring.iter().map(|&k| luminance(sky.texels[k])).fold(0.0, f32::max);
    let ceiling = (2.0 * surroundings).max(8.0 * (total / (4.0 * std::f64::consts::PI)) as f32);

    let (mut color, mut centre, mut taken) = (DVec3::ZERO, DVec3::ZERO, 0.0);
    for k in disc {
        let (texel, (direction, area)) = (&mut sky.texels[k], directions[k]);
        let excess = *texel * (1.0 - ceiling / luminance(*texel)).max(0.0);
        let amount = f64::from(luminance(excess) * area);
        *texel -= excess;
        (color, centre, taken) =
            (color + (excess * area).as_dvec3(), centre + direction.as_dvec3() * amount, taken + amount);
    }
    // Directions that are spread by an angle have a mean that is short by half its square.
    let spread = 2.0 * (1.0 - centre.length() / taken).max(0.0) as f32
        + (2.0 / sky.size[1] as f32) * (2.0 / sky.size[1] as f32);
    Sun {
        direction: centre.try_normalize().map_or(brightest, DVec3::as_vec3),
        color: (color / std::f64::consts::PI).as_vec3(),
        softness: spread / 4.0,
        shade: 0.6 * (1.0 - 4.0 * taken / total).max(0.0) as f32,
    }
}

/// The texels of the square that is brightest with its neighbours. Of equals, a high one wins.
fn brightest_square(sky: &Panorama) -> impl Iterator<Item = usize> + use<> {
    let (width, side, rows) = (sky.size[0], sky.size[0] / SQUARES, SQUARES / 2);
    let texels = move |square: usize| {
        (0..side * side)
            .map(move |k| (square / SQUARES * side + k / side) * width + square % SQUARES * side + k % side)
    };
    let sums: Vec<f32> =
        (0..SQUARES * rows).map(|square| texels(square).map(|k| luminance(sky.texels[k])).sum()).collect();
    let score = |square: usize| {
        let (x, y) = (square % SQUARES, square / SQUARES);
        let around = (0..9).map(|k| {
            sums[(y + k / 3).saturating_sub(1).min(rows - 1) * SQUARES + (x + SQUARES - 1 + k % 3) % SQUARES]
        });
        // A square is smaller toward the poles, and a texel there is less light.
        (sums[square] + around.sum::<f32>())
            * libm::sinf(std::f32::consts::PI * (y as f32 + 0.5) / rows as f32).min(0.7)
            * (1.0 - 0.001 * y as f32)
    };
    texels((0..sums.len()).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0))
}
