//! `show`, into pipes and on terminals that the tests play.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::Desk;
#[cfg(unix)]
use crate::support::SQUARE;

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn kitty_and_iterm_get_the_png_that_render_writes() {
    let desk = Desk::new();
    desk.ok("render assets/knot.glb --size 200x100 --section z=50% -o a.png");
    let show = |kind| {
        desk.ok(&format!("show assets/knot.glb --size 200x100 --section z=50% --terminal {kind}")).text()
    };

    let kitty = show("kitty");
    let chunks = Vec::from_iter(kitty.split("\x1b_G").skip(1).map(|chunk| chunk.split_once(';').unwrap()));
    let data = Vec::from_iter(chunks.iter().map(|chunk| between(chunk.1, "", "\x1b\\")));
    assert_eq!(BASE64_STANDARD.decode(data.concat()).unwrap(), desk.read("a.png"));
    assert!(chunks[0].0.starts_with("a=T,f=100,") && data.len() > 1 && data[0].len() == 4096);
    assert_eq!(chunks.iter().position(|chunk| chunk.0.ends_with("m=0")), Some(chunks.len() - 1));

    let iterm = show("iterm");
    assert_eq!(
        BASE64_STANDARD.decode(between(between(&iterm, "]1337;File=", "\n"), ":", "\x07")).unwrap(),
        desk.read("a.png")
    );
}

#[test]
fn blocks_and_sixels_are_those_of_the_picture() {
    let desk = Desk::new();
    let line = "show square.obj --shading unlit --color red --eye 1,1,2 --target 1,1,0 --frustum -1,1,-1,1,1,3 --ortho";
    let show = |words: &str| {
        let output = desk.command(&format!("{line} {words}")).env_clear().output().unwrap();
        between(&(String::from_utf8(output.stdout).unwrap() + "\0"), "\n", "\0").to_owned()
    };
    // The square fills the lower left quarter.
    assert_eq!(
        show("--size 2x2 --background blue"),
        "\x1b[38;2;0;0;255m\x1b[48;2;255;0;0m▀\x1b[48;2;0;0;255m▀\x1b[0m\n"
    );
    assert_eq!(show("--size 2x2 --background transparent"), "\x1b[38;2;255;0;0m▄ \x1b[0m\n");

    // Rows 4 and 5 are bits 16 and 32, and the two after them start the next band.
    let sixel = show("--size 8x8 --background transparent --terminal sixel");
    let color = between(sixel.rsplit_once("$-").unwrap().1, "#", "!");
    assert!(sixel.starts_with("\x1bP9;1q\"1;1;8;8#0;2;") && sixel.contains(&format!("#{color};2;100;0;0#")));
    assert!(sixel.ends_with(&format!("#{color}!4o$-#{color}!4B$\x1b\\\n")), "{sixel:?}");

    // With no terminal it takes 80 by 24, less a line for the name and one for the prompt.
    for (words, columns) in [("", 80), ("--size 500x500", 44)] {
        assert!(show(words).lines().map(|line| line.matches('▀').count()).eq([columns; 22]), "{words}");
    }
}

#[cfg(unix)]
mod on_a_terminal {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Stdio};

    use rustix::fs::{Mode, OFlags};
    use rustix::process::{Pid, Signal, kill_process};
    use rustix::termios::{Winsize, tcgetattr, tcsetwinsize};

    use super::*;

    /// One of 40 columns and 13 rows, with the program running on it.
    struct Terminal {
        ours: File,
        child: Child,
        modes: String,
        text: Vec<u8>,
    }

    impl Terminal {
        fn new(desk: &Desk, line: &str, term: &str) -> Self {
            let ours = rustix::pty::openpt(rustix::pty::OpenptFlags::RDWR | rustix::pty::OpenptFlags::NOCTTY)
                .unwrap();
            rustix::io::fcntl_setfd(&ours, rustix::io::FdFlags::CLOEXEC).unwrap();
            rustix::pty::grantpt(&ours).and_then(|()| rustix::pty::unlockpt(&ours)).unwrap();
            let name = rustix::pty::ptsname(&ours, []).unwrap();
            let theirs =
                rustix::fs::open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
                    .unwrap();
            tcsetwinsize(&ours, Winsize { ws_row: 13, ws_col: 40, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
            let modes = format!("{:?}", tcgetattr(&ours).unwrap());
            let child =
                desk.command(line).env_clear().env("TERM", term).stdin(Stdio::null()).stdout(theirs).spawn();
            Self { ours: ours.into(), child: child.unwrap(), modes, text: Vec::new() }
        }

        fn wait_for(&mut self, end: &str) {
            while !self.text.ends_with(end.as_bytes()) {
                self.text.push(0);
                self.ours.read_exact(self.text.last_chunk_mut::<1>().unwrap()).unwrap();
            }
        }

        /// All that was written, and the signal that ended it. Its modes must be as they were.
        fn finish(mut self) -> (String, Option<i32>) {
            // Linux reports the other end's closing as an error.
            _ = self.ours.read_to_end(&mut self.text);
            let status = self.child.wait().unwrap();
            assert!(status.code().is_none_or(|code| code == 0));
            assert_eq!(format!("{:?}", tcgetattr(&self.ours).unwrap()), self.modes);
            (String::from_utf8_lossy(&self.text).into(), status.signal())
        }
    }

    #[test]
    fn the_answers_choose_the_protocol_and_the_size() {
        let desk = Desk::new();
        for (answer, expected) in [
            ("\x1b[6;16;8t\x1b[?62;4c", "\x1bP9;1q\"1;1;320;160#"),
            ("\x1b[4;260;400t\x1b[?2;0;300;300S\x1b[?62;4c", "\x1bP9;1q\"1;1;300;200#"),
            ("\x1b_Gi=31;OK\x1b\\\x1b[?62;4c", "\x1b_Ga=T"),
            ("\x1bP>|iTerm2 3.5\x1b\\\x1b[?62;4c", "width=40;height=10;"),
            ("\x1bP>|tmux 3.4\x1b\\\x1b[?1;2;4c", "▀"),
            ("\x1b[?1;2c", "▀"),
            ("", "▀"),
        ] {
            let mut terminal = Terminal::new(&desk, "show square.obj", "xterm");
            terminal.wait_for("\x1b[c");
            terminal.ours.write_all(answer.as_bytes()).unwrap();
            let (text, _) = terminal.finish();
            assert!(text.contains(expected) && !text.contains("62;4"), "{answer:?}");
        }
        let (text, _) = Terminal::new(&desk, "show square.obj", "tmux-256color").finish();
        assert!(
            text.starts_with("square.obj: 2 triangles\r\n\x1b[38;2;") && text.matches('▀').count() == 40 * 11
        );
    }

    #[test]
    fn ctrl_c_leaves_no_mode_or_sequence_open() {
        let desk = Desk::new();
        // While it waits for an answer, and in a picture that is far more than the terminal buffers.
        let large =
            "show assets/knot.glb --environment assets/sky.hdr --skybox --frames 9999 --terminal kitty";
        for (line, moment, end) in
            [("show square.obj", "\x1b[c", "\x1b[K"), (large, "m=1;", "m=0,q=2;\x1b\\\x1b[0m\r\n")]
        {
            let mut terminal = Terminal::new(&desk, line, "xterm");
            terminal.wait_for(moment);
            kill_process(Pid::from_child(&terminal.child), Signal::INT).unwrap();
            let (text, signal) = terminal.finish();
            assert!(text.ends_with(end) && signal == Some(Signal::INT.as_raw()), "{line}");
        }
    }

    #[test]
    fn a_name_stays_text_and_a_bad_file_stops_no_other() {
        let desk = Desk::new();
        desk.write("\x1b]0;a\x07.obj", SQUARE);
        let run = desk.expect(2, "show none.obj '\x1b]0;a\x07.obj' --view top,front --size 4x2");
        assert!(
            run.text().starts_with("\\u{1b}]0;a\\u{7}.obj, top: 2 triangles\n")
                && run.stderr.contains("none.obj")
        );
        assert_eq!(run.text().lines().count(), 4);
    }
}
