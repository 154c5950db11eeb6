//! What a pick shows on the picture: its object, and its points.

use nearplane_render::Frame;
use nearplane_render::glam::DVec2;

use super::paint::{ACCENT, panel};
use crate::text::mix;

/// Tints the pixels that a mask has, and draws a line inside its edge.
pub(crate) fn outline(picture: &mut Frame, mask: &[bool]) {
    const LINE: isize = 2;
    let width = picture.size()[0] as usize;
    for at in (0..mask.len()).filter(|&at| mask[at]) {
        let is_outside = |step: isize| mask.get(at.wrapping_add_signed(step)) == Some(&false);
        let on_edge =
            [1, width as isize].iter().any(|step| is_outside(step * LINE) || is_outside(-step * LINE));
        let [r, g, b, _] = ACCENT;
        mix(picture, [at % width, at / width], [r, g, b, if on_edge { 0xff } else { 0x30 }]);
    }
}

/// A dot at each point, and a line between two.
pub(crate) fn points(screen: &mut Frame, points: &[DVec2]) {
    let size = DVec2::from(screen.size().map(f64::from));
    let mut dot = |at: DVec2, side: usize, color: [u8; 4]| {
        let corner = at - side as f64 / 2.0 + 0.5;
        if corner.cmpge(DVec2::ZERO).all() && corner.cmplt(size).all() {
            panel(screen, corner.to_array().map(|value| value as usize), [side; 2], color);
        }
    };
    for (grown, color) in [(2, [0, 0, 0, 0xff]), (0, [0xff; 4])] {
        if let &[from, to] = points {
            // An end may be far outside the window.
            let steps = from.distance(to).clamp(1.0, 20_000.0) as u32;
            (0..steps)
                .for_each(|step| dot(from.lerp(to, f64::from(step) / f64::from(steps)), 2 + grown, color));
        }
        points.iter().for_each(|&point| dot(point, 7 + grown, color));
    }
}
