//! The commands of the README and the manual, run as they are written.

use std::fs;

use crate::support::{Desk, root};

/// The arguments of each command for the binary in a page's `sh` blocks.
fn commands(page: &str) -> Vec<String> {
    let text = fs::read_to_string(root().join(page)).unwrap().replace("\\\n", " ");
    let blocks = text.split("```sh\n").skip(1).filter_map(|block| block.split("```").next());
    let arguments = |line: &str| {
        line.strip_prefix("nearplane ").or(line.strip_prefix("cargo run --release -- ")).map(str::to_owned)
    };
    blocks.flat_map(str::lines).filter_map(arguments).collect()
}

#[test]
fn every_command_runs_and_the_gallery_is_what_they_draw() {
    let mut compared = 0;
    for page in [
        "README.md",
        "docs/command-line.md",
        "docs/scenes.md",
        "docs/light.md",
        "docs/ci.md",
        "docs/terminal.md",
        "assets/README.md",
    ] {
        let (desk, commands) = (Desk::new(), commands(page));
        assert!(!commands.is_empty(), "{page}");
        for line in commands {
            if line.starts_with("assets") {
                // All that a window can do here is find its file and miss its display.
                assert!(desk.expect(2, &line).stderr.contains("nearplane render"), "{line}");
            } else {
                assert_eq!(desk.ok(&line).stderr, "", "{line}");
            }
        }
        for name in desk.list("docs/images").iter().map(|name| format!("docs/images/{name}")) {
            if name.ends_with(".png") {
                desk.frame(&name).assert_matches(root().join(&name));
            } else {
                assert!(desk.read(&name) == fs::read(root().join(&name)).unwrap(), "{name} is out of date");
            }
            compared += 1;
        }
    }
    assert_eq!(compared, 6);
}

#[test]
fn ci_runs_the_readmes_test_command() {
    let [readme, script] =
        ["README.md", ".ci/run"].map(|name| fs::read_to_string(root().join(name)).unwrap());
    let line = readme.lines().find(|line| line.starts_with("cargo test")).unwrap();
    let command = line.split('#').next().unwrap().trim();
    assert!(script.lines().any(|line| line.ends_with(command)), "{command}");
}
