//! A scratch folder with the sample models in it, and the binary run there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use nearplane_render::Frame;

pub(crate) const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) struct Desk(tempfile::TempDir);

pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

impl Desk {
    /// It holds `assets/`, `fixtures/` and `square.obj`.
    pub(crate) fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for (name, source) in [("assets", "assets"), ("fixtures", "crates/viewer/tests/fixtures")] {
            for entry in fs::read_dir(root().join(source)).unwrap().map(Result::unwrap) {
                desk.write(
                    &format!("{name}/{}", entry.file_name().display()),
                    fs::read(entry.path()).unwrap(),
                );
            }
        }
        desk.write("square.obj", SQUARE);
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn frame(&self, name: &str) -> Frame {
        Frame::open(self.path(name)).unwrap()
    }

    /// The names in a folder, sorted; none if it does not exist.
    pub(crate) fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nearplane"));
        command
            .args(shlex::split(line).unwrap())
            .current_dir(&self.0)
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs a line of arguments, and checks its exit status.
    #[track_caller]
    pub(crate) fn expect(&self, status: i32, line: &str) -> Run {
        let output = self.command(line).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        let run = Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr };
        assert_eq!(run.status, status, "{line}\n{}{}", run.stderr, run.text());
        run
    }

    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> Run {
        self.expect(0, line)
    }
}
