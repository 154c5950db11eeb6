//! Filtering, mip levels and wrapping.

use nearplane_raster::{Coverage, Encoding, Sampler, Samples, Texture, Wrap, linear_from_srgb};

use crate::support::{Paint, Thing, assert_color, pass, render};

/// A picture that shows the texture from `low` to `high` in u, and from 0 to 1 in v.
fn show(
    texture: &Texture,
    sampler: Sampler,
    [low, high]: [f32; 2],
    [width, height]: [u32; 2],
) -> Vec<[u8; 4]> {
    let mut sheet = Thing::sheet(0.0, 0.0, [0.0; 4]);
    let [a, b, c, d] = [[low, 1.0], [high, 1.0], [high, 0.0], [low, 0.0]];
    sheet.1 = Paint::Map(Box::new(texture.clone()), sampler, vec![a, b, c, a, c, d]);
    render(pass(width, height, Samples::One), &[sheet.draw(Coverage::Blend)])
}

fn greys(levels: &[u8]) -> Texture {
    let texels = Vec::from_iter(levels.iter().map(|&level| [level, level, level, 255]));
    Texture::new(levels.len() as u32, 1, &texels, Encoding::Srgb).unwrap()
}

fn reds(pixels: Vec<[u8; 4]>) -> Vec<u8> {
    pixels.into_iter().map(|pixel| pixel[0]).collect()
}

#[test]
fn texel_for_pixel_gives_back_every_level() {
    let texels =
        Vec::from_iter((0..=255).map(|level: u8| [level, 255 - level, level.wrapping_mul(7), level.max(1)]));
    let texture = Texture::new(16, 16, &texels, Encoding::Srgb).unwrap();
    assert_eq!(show(&texture, Sampler::default(), [0.0, 1.0], [16, 16]), texels);
}

#[test]
fn magnifying_mixes_in_linear_light_unless_it_is_nearest() {
    let mut sampler = Sampler::default();
    sampler.wrap = [Wrap::Clamp; 2];
    assert_eq!(reds(show(&greys(&[0, 255]), sampler, [0.0, 1.0], [4, 1])), [0, 137, 225, 255]);
    sampler.nearest = true;
    assert_eq!(reds(show(&greys(&[0, 255]), sampler, [0.0, 1.0], [4, 1])), [0, 0, 255, 255]);
}

#[test]
fn beyond_the_edge_it_repeats_mirrors_or_clamps() {
    let cases = [
        (Wrap::Repeat, [10, 90, 10, 90, 10, 90]),
        (Wrap::Mirror, [90, 10, 10, 90, 90, 10]),
        (Wrap::Clamp, [10, 10, 10, 90, 90, 90]),
    ];
    for (wrap, expected) in cases {
        let mut sampler = Sampler::default();
        sampler.wrap[0] = wrap;
        assert_eq!(reds(show(&greys(&[10, 90]), sampler, [-1.0, 2.0], [6, 1])), expected);
    }
    // Across the seam, the first and the last texel mix.
    assert_eq!(reds(show(&greys(&[0, 255]), Sampler::default(), [-0.25, 0.25], [1, 1])), [188]);
}

#[test]
fn the_smallest_level_is_the_mean_in_linear_light_at_any_size() {
    let mut random = fastrand::Rng::with_seed(6);
    for (width, height) in [(1, 1), (64, 64), (37, 5), (1, 90), (255, 129)] {
        let texels = Vec::from_iter(
            (0..width * height).map(|k| [random.u8(..), (k % width) as u8, (k / width) as u8, 255]),
        );
        let sum = |k: usize| texels.iter().map(|texel| f64::from(linear_from_srgb(texel[k]))).sum::<f64>();
        let texture = Texture::new(width, height, &texels, Encoding::Srgb).unwrap();
        let mean = [0, 1, 2].map(|k| sum(k) / texels.len() as f64);
        assert_color(show(&texture, Sampler::default(), [0.0, 500.0], [1, 1])[0], mean, 0.4);
    }
}

#[test]
fn between_two_levels_both_are_mixed() {
    // At √2 texels a pixel, half comes from the white texel and half from the grey level above it.
    let (texture, half) = (greys(&[255, 0]), std::f32::consts::SQRT_2 / 4.0);
    assert_color(show(&texture, Sampler::default(), [0.25 - half, 0.25 + half], [1, 1])[0], [0.75; 3], 0.3);
    let mut sampler = Sampler::default();
    sampler.mipmaps = false;
    assert_eq!(reds(show(&texture, sampler, [0.25 - half, 0.25 + half], [1, 1])), [255]);
}

#[test]
fn coordinates_that_are_not_finite_read_a_texel() {
    for bad in [f32::NAN, f32::INFINITY, -1e38] {
        assert_eq!(reds(show(&greys(&[77; 9]), Sampler::default(), [bad, 1.0], [2, 1])), [77; 2]);
    }
}

#[test]
fn a_minified_texture_is_not_filtered_within_a_level_if_it_is_nearest() {
    // At two texels a pixel, a quarter of a pixel past the middle of the second level's black texel.
    let (texture, mut sampler) = (greys(&[0, 0, 255, 255]), Sampler::default());
    assert_color(show(&texture, sampler, [0.125, 0.625], [1, 1])[0], [0.25; 3], 0.1);
    sampler.nearest_minified = true;
    assert_eq!(reds(show(&texture, sampler, [0.125, 0.625], [1, 1])), [0]);
    assert_eq!(reds(show(&texture, sampler, [0.375, 0.625], [1, 1])), [188]);
}

#[test]
fn anisotropy_keeps_stripes_that_run_along_the_footprint() {
    // A pixel is one texel high and sixteen wide. Red changes from row to row, and green along them.
    let texels = Vec::from_iter((0..64 * 8).map(|k| [255 * (k / 64 % 2) as u8, 255 * (k % 2) as u8, 0, 255]));
    let (texture, mut sampler) = (Texture::new(64, 8, &texels, Encoding::Srgb).unwrap(), Sampler::default());
    for pixel in show(&texture, sampler, [0.0, 1.0], [4, 8]) {
        assert_color(pixel, [0.5, 0.5, 0.0], 0.1);
    }
    sampler.anisotropy = 16;
    for (index, pixel) in show(&texture, sampler, [0.0, 1.0], [4, 8]).into_iter().enumerate() {
        // Its samples are a quarter wider than a row, and so a sixth from the next.
        let red = f64::from(linear_from_srgb(pixel[0]));
        assert!((red - (index / 4 % 2) as f64).abs() < 0.17 && pixel[1].abs_diff(188) < 8, "{pixel:?}");
    }
}
