//! Key presses, from the keys and the characters that a window reports.
//!
//! Neither is enough alone. Windows and macOS name a key by its place on a US keyboard; X11 and Wayland
//! name it by its layout, but leave out the keys that a US keyboard lacks; and a character has no release.

use std::time::{Duration, Instant};

use super::action::Key;

/// A held key repeats faster than this, and a finger does not.
const REPEAT: Duration = Duration::from_millis(100);

/// What AZERTY has without Shift on the keys of the digits that do something.
const AZERTY_DIGITS: [(char, char); 5] = [('&', '1'), ('"', '3'), ('(', '5'), ('è', '7'), ('ç', '9')];

/// A key, as the window names it. The number tells apart two keys of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cap {
    Control(u8),
    Shift(u8),
    /// A digit or a letter in lower case.
    Text(char),
    /// It may have a letter on another layout.
    Punctuation(u8),
    /// One that types nothing that matters, and what it means.
    Named(Key),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Down(Cap),
    Up(Cap),
    Char(char),
    FocusLost,
}

#[derive(Default)]
pub(crate) struct Keyboard {
    wayland: bool,
    held: Vec<Cap>,
    loose: Option<Loose>,
}

/// A character that came with no key. Only waiting tells a press from the repeats of a held key.
struct Loose {
    typed: char,
    time: Instant,
    repeated: bool,
}

impl Keyboard {
    /// Wayland gives a character before its key and not after, and the plain one even with Ctrl.
    pub(crate) fn new(wayland: bool) -> Self {
        Self { wayland, ..Self::default() }
    }

    pub(crate) fn shift(&self) -> bool {
        self.held.iter().any(|cap| matches!(cap, Cap::Shift(_)))
    }

    pub(crate) fn control(&self) -> bool {
        self.held.iter().any(|cap| matches!(cap, Cap::Control(_)))
    }

    /// The presses among one poll's events. A held key is pressed once.
    pub(crate) fn update(&mut self, mut events: &[Event], now: Instant) -> Vec<Key> {
        let mut pressed = Vec::new();
        while let Some((event, typed)) = self.take(&mut events) {
            match event {
                Event::Down(cap) if self.held.contains(&cap) => {}
                Event::Down(cap) => {
                    self.held.push(cap);
                    pressed.extend(self.settle().into_iter().chain(self.meaning(cap, typed)));
                }
                Event::Up(cap) => self.held.retain(|&held| held != cap),
                Event::Char(typed) => {
                    let repeated = self.loose.take_if(|loose| loose.typed == typed).is_some();
                    pressed.extend(self.settle());
                    self.loose = Some(Loose { typed, time: now, repeated });
                }
                // Their releases go to another window.
                Event::FocusLost => self.held.clear(),
            }
        }
        if self.loose.as_ref().is_some_and(|loose| now - loose.time > REPEAT) {
            pressed.extend(self.settle());
        }
        pressed
    }

    /// The next event, and for a key the character that it typed.
    fn take(&self, events: &mut &[Event]) -> Option<(Event, Option<char>)> {
        let pair = events.first_chunk().map(|&[a, b]| if self.wayland { [b, a] } else { [a, b] });
        if let Some([down @ Event::Down(Cap::Text(_) | Cap::Punctuation(_)), Event::Char(typed)]) = pair {
            *events = &events[2..];
            return Some((down, Some(typed)));
        }
        Some((*events.split_off_first()?, None))
    }

    fn meaning(&self, cap: Cap, typed: Option<char>) -> Option<Key> {
        let mut control = self.control();
        let character = match (cap, typed) {
            (Cap::Named(key), _) => return Some(key),
            (Cap::Text(digit @ '0'..='9'), _) => digit,
            // The character shows whether Ctrl is down now, even if its press or release was missed.
            (_, Some(code @ '\x01'..='\x1a')) => {
                return Some(Key::Control(char::from(b'a' - 1 + code as u8)));
            }
            (_, Some(typed)) if typed.is_ascii() => {
                control &= self.wayland;
                typed.to_ascii_lowercase()
            }
            // A layout with no Latin letters.
            (Cap::Text(letter), _) => letter,
            _ => return None,
        };
        Some(if control { Key::Control(character) } else { Key::Char(character) })
    }

    /// Ends the wait for a loose character, and gives its digit if it was pressed and not held.
    fn settle(&mut self) -> Option<Key> {
        let typed = self.loose.take().filter(|loose| !loose.repeated)?.typed;
        AZERTY_DIGITS.iter().find(|pair| pair.0 == typed || pair.1 == typed).map(|pair| Key::Char(pair.1))
    }
}

#[cfg(test)]
mod tests {
    use super::Event::{Char, Down, FocusLost, Up};
    use super::*;

    const CTRL: Cap = Cap::Control(0);
    const W: Cap = Cap::Text('w');

    /// The presses in polls at given milliseconds, and in one more a second later.
    fn presses(wayland: bool, polls: &[(u64, &[Event])]) -> Vec<Key> {
        let (mut keyboard, start) = (Keyboard::new(wayland), Instant::now());
        let last = (polls[polls.len() - 1].0 + 1000, &[][..]);
        let update =
            |&(time, events): &(u64, _)| keyboard.update(events, start + Duration::from_millis(time));
        polls.iter().chain([&last]).flat_map(update).collect()
    }

    fn at_once(events: &[Event]) -> Vec<Key> {
        presses(false, &[(0, events)])
    }

    #[test]
    fn a_held_key_is_pressed_once() {
        let f12 = Cap::Named(Key::F12);
        assert_eq!(at_once(&[Down(f12), Down(f12), Down(f12), Up(f12), Down(f12)]), [Key::F12; 2]);
        assert_eq!(at_once(&[Down(W), Char('w'), Down(W), Char('w')]), [Key::Char('w')]);
    }

    #[test]
    fn ctrl_does_not_outlast_the_focus() {
        assert_eq!(at_once(&[Down(CTRL), FocusLost, Down(W)]), [Key::Char('w')]);
        // Where the loss is not reported, and where Ctrl went down in another window.
        assert_eq!(at_once(&[Down(CTRL), Down(W), Char('w')]), [Key::Char('w')]);
        assert_eq!(at_once(&[Down(W), Char('\x17')]), [Key::Control('w')]);
    }

    #[test]
    fn ctrl_is_seen_as_macos_and_wayland_report_it() {
        // macOS tells the state of both keys at each change, and types nothing.
        assert_eq!(at_once(&[Down(CTRL), Up(Cap::Control(1)), Down(W)]), [Key::Control('w')]);
        assert_eq!(presses(true, &[(0, &[Down(CTRL), Char('w'), Down(W)])]), [Key::Control('w')]);
    }

    #[test]
    fn letters_go_by_the_layout_and_digits_by_the_key() {
        // AZERTY on Windows, then Russian, then Shift+7 on a US keyboard.
        for (cap, typed, meant) in [
            (Cap::Text('q'), 'a', 'a'),
            (Cap::Punctuation(0), 'M', 'm'),
            (Cap::Text('1'), '&', '1'),
            (W, 'ц', 'w'),
            (Cap::Text('7'), '&', '7'),
        ] {
            assert_eq!(at_once(&[Down(cap), Char(typed)]), [Key::Char(meant)]);
        }
    }

    #[test]
    fn azerty_digits_come_as_characters_alone_on_x11() {
        assert_eq!(at_once(&[Char('è'), Down(Cap::Shift(0)), Char('3')]), ['7', '3'].map(Key::Char));
        let five = &[Char('(')][..];
        let held = [(0, five), (200, &[]), (660, five), (700, five), (740, five)];
        assert_eq!(presses(false, &held), [Key::Char('5')]);
        assert_eq!(presses(false, &[(0, five), (150, &[]), (200, five)]), [Key::Char('5'); 2]);
    }
}
