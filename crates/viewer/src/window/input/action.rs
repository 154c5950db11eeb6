//! What the user can ask for, and the keys that ask for it.

use nearplane_render::Side;
use nearplane_render::glam::{DVec2, DVec3};

/// A key, whatever library reports it. Letters are in lower case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Key {
    Char(char),
    Control(char),
    Enter,
    Escape,
    Left,
    Right,
    Up,
    Down,
    Space,
    Delete,
    F12,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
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
    NextCamera,
    NextLights,
    Time(Timing),
    /// What is at a pixel.
    Pick(DVec2),
    Choose(Choice),
    Cut(Cutting),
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
pub(crate) enum Switch {
    Orthographic,
    Edges,
    Wireframe,
    Grid,
    Axes,
    Shadows,
    Occlusion,
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing {
    PlayOrPause,
    /// So many frames on, or clips.
    Step(i32),
    Clip(i32),
    /// To this share of the clip, with the time line still held or let go.
    Seek(f64, bool),
}

/// Which objects to show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    WithoutPicked,
    OnlyPicked,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cutting {
    NextAxis,
    Turn,
    /// By a distance in pixels.
    Move(DVec2),
}

impl Key {
    pub(crate) fn action(self) -> Option<Action> {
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
            Self::Char('v') => Action::NextCamera,
            Self::Char('l') => Action::NextLights,
            Self::Space => Action::Time(Timing::PlayOrPause),
            Self::Char(',') => Action::Time(Timing::Step(-1)),
            Self::Char('.') => Action::Time(Timing::Step(1)),
            Self::Up => Action::Time(Timing::Clip(-1)),
            Self::Down => Action::Time(Timing::Clip(1)),
            Self::Char('d') | Self::Delete => Action::Choose(Choice::WithoutPicked),
            Self::Char('o') => Action::Choose(Choice::OnlyPicked),
            Self::Char('u') => Action::Choose(Choice::All),
            Self::Char('p') => Action::Cut(Cutting::NextAxis),
            Self::Char('t') => Action::Cut(Cutting::Turn),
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
