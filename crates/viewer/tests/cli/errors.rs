//! What the user is told when something is wrong.

use std::process::Stdio;

use crate::support::Desk;
#[cfg(unix)]
use crate::support::SQUARE;

#[test]
fn bad_arguments_exit_2_and_name_the_cause() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("--size 0x10", "from 1 to 32768"),
        ("--size 99999x10", "from 1 to 32768"),
        ("--eye 1,2", "3 numbers"),
        ("--eye 1,nan,2", "finite"),
        ("--eye 0,0,0", "eye and the target"),
        ("--fov 180", "field of view"),
        ("--near -1", "more than 0"),
        ("--near 2 --far 1", "far plane"),
        ("--frustum 1,1,0,1,1,2", "left and right"),
        ("--up 0,0,0", "not all zero"),
        ("--background nocolour", "CSS colour"),
        ("--simd mmx", "baseline"),
        ("--shard 3/2", "no part 3"),
        ("--update", "--reference"),
        ("--depth d.png", "npy or exr"),
        ("-o a.xyz", "ending"),
        ("-o {name}.png", "{model}"),
        ("-o a.jpg --background transparent", "transparency"),
        ("-o square.obj/a.png", "square.obj/a.png"),
    ] {
        let run = desk.expect(2, &format!("render square.obj -o a.png {flags}"));
        assert!(run.stderr.contains(cause) && run.stdout.is_empty(), "{flags}: {}", run.stderr);
    }
    assert_eq!(desk.list("."), ["assets", "fixtures", "square.obj"]);
}

#[test]
fn a_blank_frame_warns_and_strict_makes_that_an_error() {
    let desk = Desk::new();
    let line = "render square.obj --size 8x8 --eye 0,0,5 --target 0,0,9 -o a.png";
    desk.expect(2, &format!("{line} --strict"));
    assert!(!desk.path("a.png").exists());
    assert!(
        desk.ok(line)
            .stderr
            .contains("warning: square.obj: nothing is visible, most likely because the model is behind")
    );
}

#[test]
fn with_no_display_the_window_names_render() {
    for line in ["square.obj", "view square.obj --up -z"] {
        assert!(Desk::new().expect(2, line).stderr.contains("nearplane render"));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::new();
    for line in ["render assets/knot.glb -o -", "info square.obj", "completions zsh", "man", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}");
    }
}

#[cfg(unix)]
#[test]
fn names_cannot_steer_a_terminal() {
    let desk = Desk::new();
    desk.write("\x1b[2J\u{9b}.obj", format!("mtllib \x1b]0;.mtl\no \x1b[31m\u{202e}\n{SQUARE}"));
    for (status, line) in [
        (0, "info"),
        (0, "info --json"),
        (1, "render --size 8x8 --reference r/"),
        (2, "render -o a.png --size"),
    ] {
        let run = desk.expect(status, &format!("{line} '\x1b[2J\u{9b}.obj'"));
        assert!(!(run.text() + &run.stderr).contains(['\x1b', '\u{9b}', '\u{202e}']), "{line}");
    }
}

#[test]
fn the_help_the_man_page_the_completions_and_the_manual_know_every_flag() {
    let desk = Desk::new();
    let help = desk.ok("render --help").text();
    assert!(help.lines().nth(2) == Some("Examples:") && desk.ok("--help").text().contains("Examples:"));
    let manual = std::fs::read_to_string(crate::support::root().join("docs/command-line.md")).unwrap();
    let texts = [desk.ok("man").text().replace("\\-", "-"), desk.ok("completions bash").text(), manual];
    let flags: Vec<&str> =
        help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()).collect();
    assert!(flags.len() > 40);
    for flag in flags {
        assert!(texts.iter().all(|text| text.contains(&format!("--{flag}"))), "--{flag}");
    }
}
