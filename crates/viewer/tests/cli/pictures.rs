//! Stored pictures, and the same bytes on every SIMD level and thread count.

use nearplane_render::SimdLevel;

use crate::support::{Desk, root};

/// Each case of `tests/pictures/cases.txt`: its name, and the arguments of `render`.
fn cases() -> impl Iterator<Item = (&'static str, String)> {
    let lines = include_str!("../pictures/cases.txt").lines().filter(|line| !line.starts_with('#'));
    lines
        .filter_map(|line| line.split_once(' '))
        .map(|(name, words)| (name, format!("render --size 200x150 {words}")))
}

#[test]
fn each_picture_matches_its_reference() {
    let update = if std::env::var_os("NEARPLANE_UPDATE").is_some() { "--update" } else { "" };
    let desk = Desk::new();
    for (name, line) in cases() {
        let reference = root().join(format!("crates/viewer/tests/pictures/{name}.png"));
        desk.ok(&format!(
            "{line} {update} --strict --reference {}",
            shlex::try_quote(reference.to_str().unwrap()).unwrap()
        ));
    }
}

#[test]
fn every_level_and_thread_count_gives_the_same_bytes() {
    let desk = Desk::new();
    for (name, line) in cases() {
        let line = format!("{line} -o a.png --depth d.npy --normals n.npy --ids i.npy --save-camera c.json");
        let files = |flags: &str| {
            desk.ok(&format!("{line} {flags}"));
            ["a.png", "d.npy", "n.npy", "i.npy", "c.json"].map(|file| desk.read(file))
        };
        let expected = files("");
        for level in SimdLevel::ALL.iter().filter(|level| level.is_available()) {
            for threads in [1, 2, 7] {
                assert!(
                    files(&format!("--simd {level} --threads {threads}")) == expected,
                    "{name}: {level}, {threads}"
                );
            }
        }
    }
}
