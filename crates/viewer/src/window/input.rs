//! Keys and the pointer, as what the user means by them.

use std::time::{Duration, Instant};

use nearplane_render::Side;
use nearplane_render::glam::{DVec2, DVec3};

/// Two presses within this time and this many pixels are a double click.
const DOUBLE_CLICK: (Duration, f64) = (Duration::from_millis(450), 5.0);

/// A key, whatever library reports it. Letters are in lower case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Key {
    Char(char),
    Control(char),
    Enter,
    Escape,
    Left,
    Right,
    F12,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// By a distance in pixels.
    Orbit(DVec2),
    Pan(DVec2),
    /// By notches of the wheel, toward a pixel.
    Zoom(f64, DVec2),
    /// On the surface at a pixel.
    Pivot(DVec2),
    Resize([u32; 2]),
    Look(Side),
    Up(DVec3),
    Reset,
    Toggle(Switch),
    NextShading,
    /// So many files on.
    Step(isize),
    Reload,
    Save,
    PrintCommand,
    Help,
    Overlay,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Switch {
    Orthographic,
    Edges,
    Wireframe,
    Grid,
    Axes,
    Shadows,
    Occlusion,
    Flat,
}

/// What H shows.
pub(super) const HELP: &[(&str, &str)] = &[
    ("Drag", "orbit"),
    ("Right or Shift+drag", "pan; the middle button too"),
    ("Wheel", "zoom toward the cursor"),
    ("Double click", "set the pivot"),
    ("1 3 7 9", "front, right, top, isometric"),
    ("5", "orthographic"),
    ("Enter", "reset the view"),
    ("Ctrl+Y Ctrl+Z", "up axis"),
    ("M", "next shading"),
    ("S A F", "shadows, ambient occlusion, flat"),
    ("E W", "edges, wireframe"),
    ("G X", "grid, axes"),
    ("Left Right", "previous, next file"),
    ("R", "reload"),
    ("F12", "save a PNG"),
    ("C", "print the render command"),
    ("H I", "these keys, the status line"),
    ("Q Esc", "quit"),
];

impl Key {
    pub(super) fn action(self) -> Option<Action> {
        Some(match self {
            Self::Char('1') => Action::Look(Side::Front),
            Self::Char('3') => Action::Look(Side::Right),
            Self::Char('7') => Action::Look(Side::Top),
            Self::Char('9') => Action::Look(Side::Iso),
            Self::Char('5') => Action::Toggle(Switch::Orthographic),
            Self::Enter => Action::Reset,
            Self::Control('y') => Action::Up(DVec3::Y),
            Self::Control('z') => Action::Up(DVec3::Z),
            Self::Char('m') => Action::NextShading,
            Self::Char('s') => Action::Toggle(Switch::Shadows),
            Self::Char('a') => Action::Toggle(Switch::Occlusion),
            Self::Char('f') => Action::Toggle(Switch::Flat),
            Self::Char('e') => Action::Toggle(Switch::Edges),
            Self::Char('w') => Action::Toggle(Switch::Wireframe),
            Self::Char('g') => Action::Toggle(Switch::Grid),
            Self::Char('x') => Action::Toggle(Switch::Axes),
            Self::Left => Action::Step(-1),
            Self::Right => Action::Step(1),
            Self::Char('r') => Action::Reload,
            Self::F12 => Action::Save,
            Self::Char('c') => Action::PrintCommand,
            Self::Char('h') => Action::Help,
            Self::Char('i') => Action::Overlay,
            Self::Char('q') | Self::Control('q' | 'w') | Self::Escape => Action::Quit,
            _ => return None,
        })
    }
}

/// The pointer at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Pointer {
    pub(super) at: DVec2,
    pub(super) left: bool,
    /// The middle button or the right one.
    pub(super) other: bool,
    pub(super) shift: bool,
}

/// Finds drags and double clicks in the pointer's states.
#[derive(Default)]
pub(super) struct Gestures {
    last: Pointer,
    click: Option<(Instant, DVec2)>,
}

impl Gestures {
    pub(super) fn update(&mut self, pointer: Pointer, now: Instant) -> Option<Action> {
        let last = std::mem::replace(&mut self.last, pointer);
        if pointer.left && !last.left {
            let again = |&(time, at): &(Instant, DVec2)| {
                now - time <= DOUBLE_CLICK.0 && at.distance(pointer.at) <= DOUBLE_CLICK.1
            };
            let double = self.click.take().filter(again).is_some();
            self.click = (!double).then_some((now, pointer.at));
            return double.then_some(Action::Pivot(pointer.at));
        }
        // By the buttons as they were, so that the move which ends a drag still counts.
        let moved = Some(pointer.at - last.at).filter(|&moved| moved != DVec2::ZERO)?;
        match last {
            Pointer { other: true, .. } | Pointer { left: true, shift: true, .. } => Some(Action::Pan(moved)),
            Pointer { left: true, .. } => Some(Action::Orbit(moved)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The actions of a series of milliseconds, x coordinates and held buttons.
    fn actions(states: &[(u64, f64, &str)]) -> Vec<Action> {
        let (mut gestures, start) = (Gestures::default(), Instant::now());
        let update = |&(time, x, held): &(u64, f64, &str)| {
            let [left, other, shift] = ['l', 'm', 's'].map(|button| held.contains(button));
            gestures
                .update(Pointer { at: DVec2::X * x, left, other, shift }, start + Duration::from_millis(time))
        };
        states.iter().filter_map(update).collect()
    }

    #[test]
    fn drags_orbit_and_pan() {
        let three = DVec2::X * 3.0;
        assert_eq!(
            actions(&[(0, 5.0, ""), (1, 9.0, "l"), (2, 12.0, ""), (3, 20.0, "")]),
            [Action::Orbit(three)]
        );
        assert_eq!(actions(&[(0, 9.0, "m"), (1, 12.0, "m")]), [Action::Pan(three)]);
        assert_eq!(actions(&[(0, 9.0, "ls"), (1, 12.0, "ls")]), [Action::Pan(three)]);
    }

    #[test]
    fn only_two_quick_clicks_in_one_place_set_the_pivot() {
        assert_eq!(
            actions(&[(0, 9.0, "l"), (50, 9.0, ""), (200, 10.0, "l")]),
            [Action::Pivot(DVec2::X * 10.0)]
        );
        assert_eq!(actions(&[(0, 9.0, "l"), (50, 9.0, ""), (900, 9.0, "l")]), []);
        assert_eq!(actions(&[(0, 9.0, "l"), (50, 9.0, ""), (200, 40.0, "l")]), []);
    }
}
