//! Clicks and drags, from the pointer's states.

use std::time::{Duration, Instant};

use nearplane_render::glam::DVec2;

use super::action::{Action, Cutting, Timing};
use crate::window::overlay::timeline::Track;

/// Two presses within this time and this many pixels are a double click.
const DOUBLE_CLICK: (Duration, f64) = (Duration::from_millis(450), 5.0);

/// A press that moves less than this many pixels is a click.
const TREMBLE: f64 = 3.0;

/// The pointer at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pointer {
    pub(crate) at: DVec2,
    pub(crate) left: bool,
    /// The middle button or the right one.
    pub(crate) other: bool,
    pub(crate) shift: bool,
    pub(crate) control: bool,
}

/// What the left button is held for.
#[derive(Clone, Copy, Default)]
enum Hold {
    #[default]
    Drag,
    Click(DVec2),
    Seek(Track),
}

#[derive(Default)]
pub(crate) struct Gestures {
    last: Pointer,
    hold: Hold,
    press: Option<(Instant, DVec2)>,
}

impl Gestures {
    /// `track` is the time line's, if it is shown.
    pub(crate) fn update(&mut self, pointer: Pointer, track: Option<Track>, now: Instant) -> Option<Action> {
        let mut last = std::mem::replace(&mut self.last, pointer);
        if pointer.left && !last.left {
            return self.pressed(pointer.at, track, now);
        }
        match self.hold {
            _ if !last.left || pointer == last => {}
            Hold::Seek(track) => {
                return Some(Action::Time(Timing::Seek(track.share(pointer.at), pointer.left)));
            }
            Hold::Click(at) if at.distance(pointer.at) < TREMBLE => {
                return (!pointer.left).then_some(Action::Pick(at));
            }
            Hold::Click(at) => (last.at, self.hold) = (at, Hold::Drag),
            Hold::Drag => {}
        }
        // By the buttons as they were, so that the move which ends a drag still counts.
        let moved = Some(pointer.at - last.at).filter(|&moved| moved != DVec2::ZERO)?;
        match last {
            Pointer { other: true, .. } | Pointer { left: true, shift: true, .. } => Some(Action::Pan(moved)),
            Pointer { left: true, control: true, .. } => Some(Action::Cut(Cutting::Move(moved))),
            Pointer { left: true, .. } => Some(Action::Orbit(moved)),
            _ => None,
        }
    }

    fn pressed(&mut self, at: DVec2, track: Option<Track>, now: Instant) -> Option<Action> {
        let before = self.press.take();
        if let Some(track) = track.filter(|track| track.holds(at)) {
            self.hold = Hold::Seek(track);
            return Some(Action::Time(Timing::Seek(track.share(at), true)));
        }
        if before
            .is_some_and(|(time, first)| now - time <= DOUBLE_CLICK.0 && first.distance(at) <= DOUBLE_CLICK.1)
        {
            self.hold = Hold::Drag;
            return Some(Action::Pivot(at));
        }
        (self.hold, self.press) = (Hold::Click(at), Some((now, at)));
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The actions of a series of milliseconds, x coordinates and held buttons, at a height.
    fn actions(y: f64, states: &[(u64, f64, &str)]) -> Vec<Action> {
        let (mut gestures, start) = (Gestures::default(), Instant::now());
        let update = |&(time, x, held): &(u64, f64, &str)| {
            let [left, other, shift, control] = ['l', 'm', 's', 'c'].map(|button| held.contains(button));
            let pointer = Pointer { at: DVec2::new(x, y), left, other, shift, control };
            gestures.update(pointer, Some(Track::new([232, 200])), start + Duration::from_millis(time))
        };
        states.iter().filter_map(update).collect()
    }

    #[test]
    fn drags_orbit_pan_and_move_the_section() {
        let three = DVec2::X * 3.0;
        assert_eq!(
            actions(0.0, &[(0, 5.0, ""), (1, 9.0, "l"), (2, 10.0, "l"), (2, 12.0, ""), (3, 20.0, "")]),
            [Action::Orbit(three)]
        );
        assert_eq!(actions(0.0, &[(0, 9.0, "m"), (1, 12.0, "m")]), [Action::Pan(three)]);
        assert_eq!(actions(0.0, &[(0, 9.0, "ls"), (1, 12.0, "ls")]), [Action::Pan(three)]);
        assert_eq!(actions(0.0, &[(0, 9.0, "lc"), (1, 12.0, "lc")]), [Action::Cut(Cutting::Move(three))]);
    }

    #[test]
    fn a_click_picks_and_only_two_quick_ones_in_one_place_set_the_pivot() {
        let pick = Action::Pick(DVec2::X * 9.0);
        assert_eq!(
            actions(0.0, &[(0, 9.0, "l"), (50, 11.0, ""), (200, 10.0, "l"), (250, 10.0, "")]),
            [pick, Action::Pivot(DVec2::X * 10.0)]
        );
        assert_eq!(actions(0.0, &[(0, 9.0, "l"), (50, 9.0, ""), (900, 9.0, "l")]), [pick]);
        assert_eq!(actions(0.0, &[(0, 9.0, "l"), (50, 9.0, ""), (200, 40.0, "l")]), [pick]);
    }

    #[test]
    fn the_time_line_keeps_a_drag_that_starts_on_it() {
        let seeks =
            [(0.25, true), (1.0, true), (1.0, false)].map(|(to, held)| Action::Time(Timing::Seek(to, held)));
        assert_eq!(actions(180.0, &[(0, 66.0, "l"), (1, 66.0, "l"), (2, 999.0, "l"), (3, 999.0, "")]), seeks);
    }
}
