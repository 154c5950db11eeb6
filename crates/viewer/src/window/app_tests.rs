//! The viewer from actions to pixels, with real files and threads but no display.

use std::fs;

use super::*;
use crate::window::command::tests::parse;
use crate::window::watch;

const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

struct Session {
    folder: tempfile::TempDir,
    app: App,
    /// Runs ahead of the clock, so that no test waits for the watch.
    now: Instant,
}

impl Session {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        let models =
            files.iter().map(|file| folder.path().join(file.0)).filter(|path| crate::endings::is_model(path));
        let flags = parse("nearplane render a -o b --size 64x48 --shading unlit --view front".split(' '));
        let mut session = Self {
            app: App::new(models.map(|path| Input::file(&path)).collect(), 0, flags),
            folder,
            now: Instant::now(),
        };
        session.settle();
        session
    }

    fn settle(&mut self) {
        let mut calm = 0;
        while calm < 4 {
            self.now += watch::INTERVAL;
            self.app.work(self.now, Duration::from_millis(1));
            calm = if self.app.is_at_rest() { calm + 1 } else { 0 };
        }
    }

    fn write(&mut self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
        self.settle();
    }

    fn act(&mut self, action: Action) {
        self.app.act(action, self.now);
        self.settle();
    }

    fn count(&self, color: [u8; 4]) -> usize {
        self.app.picture.pixels().iter().filter(|&&pixel| pixel == color).count()
    }

    fn errors(&self) -> Vec<String> {
        self.app
            .overlay()
            .messages
            .into_iter()
            .filter(|line| line.0 == Tone::Error)
            .map(|line| line.1)
            .collect()
    }
}

const GREY: [u8; 4] = [204, 204, 204, 255];

#[test]
fn a_changed_model_is_reloaded_under_the_same_camera() {
    let mut session = Session::new(&[("a.obj", &format!("{VERTICES}f 1 2 3\n"))]);
    let whole = session.count(GREY);
    session.write("a.obj", "v 0 0 0\nv 0.5 0 0\nv 0 0.5 0\nf 1 2 3\n");
    // Half the sides make a quarter of the area. A refitted camera would show it as large as before.
    let quarter = session.count(GREY) as f64 / whole as f64;
    assert!((0.2..0.3).contains(&quarter), "{quarter}");
}

#[test]
fn a_half_written_file_keeps_the_last_good_model() {
    let mut session = Session::new(&[("a.obj", &format!("{VERTICES}f 1 2 3\n"))]);
    let good = session.app.picture.clone();
    for half in ["", "v 0 0 0\nv 1", VERTICES] {
        session.write("a.obj", half);
        assert!(session.app.picture == good && session.errors()[0].contains("last good"), "{half:?}");
    }
    session.write("a.obj", &format!("{VERTICES}f 1 2 3\n"));
    assert!(session.errors().is_empty());
}

#[test]
fn a_changed_material_is_reloaded() {
    let model = format!("mtllib a.mtl\n{VERTICES}usemtl paint\nf 1 2 3\n");
    let mut session = Session::new(&[("a.obj", &model), ("a.mtl", "newmtl paint\nKd 1 0 0\n")]);
    let red = session.count([255, 0, 0, 255]);
    session.write("a.mtl", "newmt");
    assert_eq!(session.count([255, 0, 0, 255]), red);
    session.write("a.mtl", "newmtl paint\nKd 0 0 1.0\n");
    assert!(red > 0 && session.count([0, 0, 255, 255]) == red);
}

#[test]
fn arrows_go_round_the_files_and_a_bad_one_shows_its_error() {
    let mut session = Session::new(&[("a.obj", &format!("{VERTICES}f 1 2 3\n")), ("b.obj", "f 1 2 3\n")]);
    session.act(Action::Step(-1));
    assert!(session.app.title().starts_with("b.obj") && session.errors()[0].contains("b.obj"));
    assert_eq!(session.count(GREY), 0);
    session.act(Action::Step(1));
    assert!(session.app.overlay().status.unwrap().starts_with("a.obj   1 of 2   1 triangle   "));
    assert!(session.count(GREY) > 0 && session.errors().is_empty());
}

#[test]
fn at_rest_the_screen_is_left_alone() {
    let mut session = Session::new(&[("a.obj", &format!("{VERTICES}f 1 2 3\n"))]);
    assert_eq!(session.app.screen().map(|pixels| pixels.len()), Some(64 * 48));
    session.settle();
    assert_eq!(session.app.screen(), None);
    session.act(Action::Resize([5, 3]));
    assert_eq!(
        (session.app.screen().map(|pixels| pixels.len()), session.app.picture.size()),
        (Some(15), [5, 3])
    );
}
