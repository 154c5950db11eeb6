//! Transparency and cut-outs.

use nearplane_raster::{Coverage, Samples};

use crate::support::{ALL_SAMPLES, Paint, Thing, assert_color, pass, render};

#[test]
fn intersecting_sheets_blend_by_depth_in_any_order() {
    let things = [
        (Thing::sheet(0.5, -0.5, [1.0, 0.0, 0.0, 0.5]), Coverage::Blend),
        (Thing::sheet(-0.5, 0.5, [0.0, 1.0, 0.0, 0.5]), Coverage::Blend),
        (Thing::sheet(-0.7, -0.7, [0.0, 0.0, 1.0, 0.1]), Coverage::Opaque),
        (Thing::sheet(-0.9, -0.9, [1.0, 1.0, 1.0, 0.9]), Coverage::Blend),
    ];
    for order in [[0, 1, 2, 3], [3, 2, 1, 0], [1, 3, 0, 2]] {
        let pixels = render(pass(3, 1, Samples::Four), &order.map(|k| things[k].0.draw(things[k].1)));
        assert_color(pixels[0], [0.5, 0.25, 0.25], 0.0);
        // They cross in the middle pixel, with two samples on each side.
        assert_color(pixels[1], [0.375, 0.375, 0.25], 0.0);
        assert_color(pixels[2], [0.25, 0.5, 0.25], 0.0);
    }
}

#[test]
fn many_layers_add_up_and_keep_straight_alpha() {
    let sheets: Vec<Thing> = (0..40)
        .map(|k| (k * 7 % 40) as f32 / 50.0)
        .map(|z| Thing::sheet(z, z, [0.2, 0.4, 0.6, 0.03]))
        .collect();
    for samples in ALL_SAMPLES {
        for pixel in render(
            pass(5, 6, samples),
            &Vec::from_iter(sheets.iter().map(|sheet| sheet.draw(Coverage::Blend))),
        ) {
            assert_color(pixel, [0.2, 0.4, 0.6], 0.0);
            assert_eq!(pixel[3], (255.0 * (1.0 - libm::pow(0.97, 40.0)) + 0.5) as u8);
        }
    }
}

#[test]
fn a_cut_out_is_tested_at_each_sample_and_hides_only_where_it_stays() {
    // Alpha rises from left to right, and passes one half in the middle pixel.
    let mut leaf = Thing::sheet(0.5, 0.5, [0.0; 4]);
    leaf.1 = Paint::Colors([0.0, 1.0, 1.0, 0.0, 1.0, 0.0].map(|alpha| [0.0, 1.0, 0.0, alpha]).into());
    let wall = Thing::sheet(0.0, 0.0, [1.0, 0.0, 0.0, 1.0]);
    let pixels =
        render(pass(3, 1, Samples::Four), &[leaf.draw(Coverage::Cutout), wall.draw(Coverage::Opaque)]);
    assert_eq!(pixels, [[255, 0, 0, 255], [188, 188, 0, 255], [0, 255, 0, 255]]);
}

#[test]
fn glass_adds_its_light_and_tints_what_is_behind_it() {
    let pane = |light| Thing(Thing::sheet(0.5, -0.5, [0.0; 4]).0, Paint::Tint(light, [0.8, 0.4, 0.0]));
    let (glass, veil) = (pane([0.1, 0.0, 0.2]), Thing::sheet(0.0, 0.0, [0.0, 0.0, 1.0, 0.5]));
    let wall = Thing::sheet(-0.9, -0.9, [1.0; 4]);
    for samples in ALL_SAMPLES {
        // The glass is in front of the veil on the left, and behind it on the right.
        let draws = [veil.draw(Coverage::Blend), glass.draw(Coverage::Glass), wall.draw(Coverage::Opaque)];
        let pixels = render(pass(2, 1, samples), &draws);
        assert_color(pixels[0], [0.1 + 0.8 * 0.5, 0.4 * 0.5, 0.2], 0.0);
        assert_color(pixels[1], [0.5 * (0.1 + 0.8), 0.5 * 0.4, 0.5 + 0.5 * 0.2], 0.0);

        // Alone it stops 0.6 on average, unless its light needs more.
        for (blue, alpha) in [(0.2, 0.6), (0.8, 0.8)] {
            let pixel =
                render(pass(1, 1, samples), &[pane([0.1, 0.0, blue as f32]).draw(Coverage::Glass)])[0];
            assert_color(pixel, [0.1 / alpha, 0.0, blue / alpha], 0.0);
            assert_eq!(pixel[3], (255.0 * alpha + 0.5) as u8);
        }
    }
}
