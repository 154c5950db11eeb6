//! Asking the terminal on standard output, without hanging and without leaving a trace.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use rustix::fs::{OFlags, fcntl_getfl};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

use super::answers::{Answers, KITTY_QUESTION, QUESTIONS};
use super::interrupts::Interrupts;

/// How long answers may take; and after Ctrl+C, which throws away those that have come.
const PATIENCE: Duration = Duration::from_millis(1000);
const LAST_PATIENCE: Duration = Duration::from_millis(150);

/// The width and the height of its text area in pixels, if the system knows.
pub(super) fn area() -> Option<[u32; 2]> {
    let size = termios::tcgetwinsize(io::stdout()).ok()?;
    Some([size.ws_xpixel, size.ws_ypixel].map(u32::from)).filter(|area| !area.contains(&0))
}

/// `None` where there is nobody to ask.
pub(super) fn ask(about_kitty: bool, interrupts: &Interrupts) -> Option<Answers> {
    let out = io::stdout();
    let before = termios::tcgetattr(&out).ok()?;
    // A job in the background would be stopped for touching the terminal.
    let behind = termios::tcgetpgrp(&out).is_ok_and(|group| group != rustix::process::getpgrp());
    if behind || fcntl_getfl(&out).ok()? & OFlags::RWMODE != OFlags::RDWR {
        return None;
    }
    let mut raw = before.clone();
    raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
    // A read waits for a tenth of a second at most.
    (raw.special_codes[SpecialCodeIndex::VMIN], raw.special_codes[SpecialCodeIndex::VTIME]) = (0, 1);
    interrupts.hold(|| {
        termios::tcsetattr(&out, OptionalActions::Now, &raw).ok()?;
        let answers = converse(about_kitty, interrupts);
        termios::tcsetattr(&out, OptionalActions::Now, &before).ok().and(answers)
    })
}

fn converse(about_kitty: bool, interrupts: &Interrupts) -> Option<Answers> {
    let mut out = io::stdout();
    // What was typed ahead is the shell's, and would be lost among the answers.
    if rustix::io::ioctl_fionread(&out).ok()? > 0 {
        return None;
    }
    let kitty = if about_kitty { KITTY_QUESTION } else { "" };
    // The line is wiped, in case a question was printed.
    write!(out, "{kitty}{QUESTIONS}\r\x1b[K").and_then(|()| out.flush()).ok()?;

    let (mut end, mut heard, mut piece) = (Instant::now() + PATIENCE, Vec::new(), [0; 256]);
    while Instant::now() < end && !Answers::parse(&heard).complete {
        let length = rustix::io::read(&out, &mut piece).unwrap_or(0);
        heard.extend(&piece[..length]);
        if interrupts.is_pending() {
            end = end.min(Instant::now() + LAST_PATIENCE);
        }
    }
    Some(Answers::parse(&heard))
}
