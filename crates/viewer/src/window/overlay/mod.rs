//! The text over the picture, and the pixels that go to the screen.

mod help;
mod marks;
mod paint;
pub(super) mod timeline;

use nearplane_render::Frame;
use nearplane_render::glam::DVec2;

use crate::terminal::printable;
use crate::text::{self, HEIGHT, WIDTH};
use paint::{INK, MARGIN, PADDING, PANEL, panel};
use timeline::Timeline;

/// Messages that are shown at once; standard error has them all.
const MOST_MESSAGES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tone {
    Plain,
    Warning,
    Error,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overlay {
    /// The status line, and what was picked.
    pub(crate) facts: Vec<String>,
    pub(crate) messages: Vec<(Tone, String)>,
    pub(crate) help: bool,
    pub(crate) timeline: Option<Timeline>,
    /// Whether the picked object is marked; and the picked points, in the window's pixels.
    pub(crate) marked: bool,
    pub(crate) points: Vec<DVec2>,
}

impl Overlay {
    /// The picture at the window's size with the text on it, as `0RGB`. `mask` is the picked object's.
    pub(crate) fn compose(
        &self,
        picture: &Frame,
        mask: &[bool],
        size: [u32; 2],
        background: [u8; 4],
    ) -> Vec<u32> {
        let mut marked = self.marked.then(|| picture.clone());
        marked.iter_mut().for_each(|picture| marks::outline(picture, mask));
        let mut screen = stretched(marked.as_ref().unwrap_or(picture), size, background);
        marks::points(&mut screen, &self.points);
        self.timeline.iter().for_each(|timeline| timeline.draw(&mut screen));
        let columns = ((size[0] as usize).saturating_sub(2 * (MARGIN + PADDING)) / WIDTH).max(1);

        let mut lines = Vec::from_iter(self.facts.iter().map(|line| (Tone::Plain, printable(line))));
        lines.extend(self.messages.iter().take(MOST_MESSAGES).map(|(tone, line)| (*tone, printable(line))));
        if self.messages.len() > MOST_MESSAGES {
            lines.push((
                Tone::Warning,
                format!("and {} more in the terminal", self.messages.len() - MOST_MESSAGES),
            ));
        }
        let lines: Vec<_> =
            lines.iter().flat_map(|(tone, line)| wrapped(line, columns).map(|part| (*tone, part))).collect();
        let below = block(&mut screen, MARGIN, &lines);
        if self.help {
            let rows = (size[1] as usize).saturating_sub(below + 2 * PADDING + timeline::ROOM) / HEIGHT;
            block(
                &mut screen,
                below,
                &Vec::from_iter(help::lines(rows, columns).map(|line| (Tone::Plain, line))),
            );
        }
        screen.pixels().iter().map(|&[r, g, b, _]| u32::from_be_bytes([0, r, g, b])).collect()
    }
}

/// An opaque copy at `size`, with a chequer behind what is transparent.
fn stretched(picture: &Frame, size: [u32; 2], background: [u8; 4]) -> Frame {
    let ([width, height], [from_width, from_height]) =
        (size.map(|side| side as usize), picture.size().map(|side| side as usize));
    let columns: Vec<usize> = (0..width).map(|x| x * from_width / width).collect();
    let mut pixels = Vec::with_capacity(width * height);
    for y in 0..height {
        let row = &picture.pixels()[y * from_height / height * from_width..][..from_width];
        pixels.extend(columns.iter().enumerate().map(|(x, &column)| {
            match row.get(column).copied().unwrap_or(background) {
                pixel @ [.., 255] => pixel,
                [r, g, b, alpha] => {
                    let behind =
                        (255 - u32::from(alpha)) * if (x / 12 + y / 12) % 2 == 0 { 0x90 } else { 0x70 };
                    [r, g, b, 255].map(|value| ((u32::from(value) * u32::from(alpha) + behind) / 255) as u8)
                }
            }
        }));
    }
    Frame::from_pixels(size[0], size[1], pixels).unwrap_or_default()
}

/// Broken at spaces where it can be.
fn wrapped(mut line: &str, columns: usize) -> impl Iterator<Item = String> {
    std::iter::from_fn(move || {
        let end = match line.char_indices().nth(columns) {
            Some((end, _)) => line[..end].rfind(' ').map_or(end, |space| space + 1),
            None => line.len(),
        };
        let part;
        (part, line) = line.split_at(end);
        (!part.is_empty()).then(|| part.to_owned())
    })
}

/// Writes lines on a panel at `top`, and gives the top of the next.
fn block(screen: &mut Frame, top: usize, lines: &[(Tone, String)]) -> usize {
    let Some(columns) = lines.iter().map(|line| line.1.chars().count()).max() else { return top };
    let height = lines.len() * HEIGHT + 2 * PADDING;
    panel(screen, [MARGIN, top], [columns * WIDTH + 2 * PADDING, height], PANEL);
    for (row, (tone, line)) in lines.iter().enumerate() {
        let color = match tone {
            Tone::Plain => INK,
            Tone::Warning => [0xff, 0xd0, 0x60],
            Tone::Error => [0xff, 0x8c, 0x84],
        };
        text::write(screen, [MARGIN + PADDING, top + PADDING + row * HEIGHT], line, color);
    }
    top + height + PADDING
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_fit_a_small_screen_below_any_messages() {
        // 1280x720, less a title bar and a task bar.
        for messages in [0, 9] {
            let messages = vec![(Tone::Warning, "a".into()); messages];
            let overlay = Overlay { facts: vec!["a".into(); 4], messages, help: true, ..Overlay::default() };
            let pixels = overlay.compose(&Frame::default(), &[], [1280, 640], [0xff; 4]);
            assert!(pixels.chunks(1280).all(|row| row[1279] == 0xff_ffff));
            assert!(pixels[1280 * (640 - timeline::ROOM)..].iter().all(|&pixel| pixel == 0xff_ffff));
        }
    }
}
