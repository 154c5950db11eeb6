//! The viewer from actions to pixels, with real files and threads but no display.

use std::fs;

use nearplane_render::glam::DVec2;

use super::*;
use crate::load;
use crate::window::command::tests::parse;
use crate::window::input::action::Key;
use crate::window::work::watch;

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
        let inputs = models.map(|path| Input::file(&path)).collect();
        Self::open(inputs, "--shading unlit --view front", folder)
    }

    fn of_asset(name: &str, words: &str) -> Self {
        let path = format!("{}/../../assets/{name}", env!("CARGO_MANIFEST_DIR"));
        Self::open(vec![Input::file(path.as_ref())], words, tempfile::tempdir().unwrap())
    }

    fn open(inputs: Vec<Input>, words: &str, folder: tempfile::TempDir) -> Self {
        let flags = parse(format!("nearplane render a -o b --size 64x48 {words}").split_whitespace());
        let mut session = Self { app: App::new(inputs, 0, flags), folder, now: Instant::now() };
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

    fn press(&mut self, keys: &[Key]) {
        keys.iter().for_each(|key| self.act(key.action().unwrap()));
    }

    fn frame(&self) -> Frame {
        self.app.picture.as_ref().map(|picture| picture.frame.clone()).unwrap_or_default()
    }

    fn command(&self) -> String {
        command::command(self.app.source.input(), &self.app.flags)
    }

    /// Loads the model afresh, as the printed command would.
    #[track_caller]
    fn assert_command_gives_the_picture(&self) {
        let flags = parse(shlex::split(&self.command()).unwrap());
        let loaded = load::scene(self.app.source.input(), &flags, Default::default()).unwrap();
        assert!(
            loaded.scene.render(&flags.settings().unwrap()).unwrap() == self.frame(),
            "{}",
            self.command()
        );
    }

    fn count(&self, color: [u8; 4]) -> usize {
        self.frame().pixels().iter().filter(|&&pixel| pixel == color).count()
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
    let good = session.frame();
    for half in ["", "v 0 0 0\nv 1", VERTICES] {
        session.write("a.obj", half);
        assert!(session.frame() == good && session.errors()[0].contains("last good"), "{half:?}");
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
    assert!(session.app.overlay().facts[0].starts_with("a.obj   1 of 2   1 triangle   "));
    assert!(session.count(GREY) > 0 && session.errors().is_empty());
}

#[test]
fn at_rest_the_screen_is_left_alone() {
    let mut session = Session::new(&[("a.obj", &format!("{VERTICES}f 1 2 3\n"))]);
    assert_eq!(session.app.screen().map(|pixels| pixels.len()), Some(64 * 48));
    session.settle();
    assert_eq!(session.app.screen(), None);
    session.act(Action::Resize([5, 3]));
    assert_eq!((session.app.screen().map(|pixels| pixels.len()), session.frame().size()), (Some(15), [5, 3]));
}

#[test]
fn a_clip_plays_by_the_clock_under_a_still_camera_and_c_stops_it() {
    let mut session = Session::of_asset("manta.glb", "--grid --shadows --section +x=60%");
    session.app.act(Key::Space.action().unwrap(), session.now);
    let mut seen = Vec::new();
    // The clip lasts two seconds.
    for expected in [0.75, 1.5, 0.25] {
        session.now += Duration::from_millis(750);
        session.app.work(session.now, Duration::from_secs(60));
        assert_eq!((session.app.flags.scene.time, session.app.is_at_rest()), (Some(expected), false));
        seen.push((session.app.flags.camera.clone(), session.app.flags.scene.section, session.frame()));
    }
    assert!(seen[0].0 == seen[2].0 && seen[0].1 == seen[2].1 && seen[0].2 != seen[2].2);
    session.act(Action::PrintCommand);
    session.assert_command_gives_the_picture();

    let mut time_after = |action| {
        session.act(action);
        session.assert_command_gives_the_picture();
        session.app.flags.scene.time
    };
    let timings = [
        Timing::Seek(0.99, false),
        Timing::Step(-1),
        Timing::Seek(1.0, false),
        Timing::Step(1),
        Timing::Clip(1),
    ];
    assert_eq!(
        timings.map(Action::Time).map(&mut time_after),
        [Some(1.98), Some(1.96), Some(2.0), Some(0.0), None]
    );
}

#[test]
fn a_slow_clip_plays_in_drafts_and_pauses_in_full() {
    let mut session = Session::of_asset("manta.glb", "");
    session.app.pacer.finished(Quality::Full, Duration::from_secs(1));
    session.app.pacer.finished(Quality::Draft(1), Duration::from_secs(1));
    session.app.act(Key::Space.action().unwrap(), session.now);
    session.now += Duration::from_millis(100);
    session.app.work(session.now, Duration::from_secs(60));
    assert_eq!(session.frame().size(), [32, 24]);
    session.press(&[Key::Space]);
    session.assert_command_gives_the_picture();
}

#[test]
fn keys_go_round_the_cameras_and_the_lights() {
    for (asset, key, flag) in [("manta.glb", 'v', "--file-camera=diver"), ("knot.glb", 'l', "--lights=file")]
    {
        let mut session = Session::of_asset(asset, "");
        let first = session.frame();
        session.press(&[Key::Char(key)]);
        assert!(session.command().contains(flag) && session.frame() != first);
        session.assert_command_gives_the_picture();
        session.press(&[Key::Char(key)]);
        assert!(session.frame() == first);
    }
}

#[test]
fn picks_name_measure_and_hide_objects_under_the_same_camera() {
    let square = |name: &str, x: i32| {
        format!("o {name}\nv {x} 0 0\nv {0} 0 0\nv {0} 1 0\nv {x} 1 0\nf -4 -3 -2 -1\n", x + 1)
    };
    let mut session = Session::new(&[("a.obj", &[square("a*", -1), square("ab", 0)].concat())]);
    let (both, camera) = (session.count(GREY), session.app.picture.as_ref().unwrap().camera);
    let pixels_in_unit = 24.0 / (camera.eye().z * libm::tan(15f64.to_radians()));
    session.act(Action::Pick(DVec2::new(42.0, 24.0)));
    session.act(Action::Pick(DVec2::new(22.0, 24.0)));
    let facts = session.app.overlay().facts;
    assert_eq!(facts[1], "Object 1 \"a*\", no named material, face 0");
    let distance: f64 = facts[3].split(' ').nth(1).unwrap().parse().unwrap();
    assert!((distance - 20.0 / pixels_in_unit).abs() < 1e-3, "{facts:?}");
    let marked = session.app.picture.as_ref().unwrap().mask.iter().filter(|&&marked| marked).count();
    assert_eq!(marked as f64, pixels_in_unit.round() * 2.0 * (pixels_in_unit / 2.0).round());

    // As a pattern, its name would take both.
    session.press(&[Key::Char('o'), Key::Delete]);
    assert!(session.command().contains("'--only=#1'") && !session.command().contains("--hide"));
    session.press(&[Key::Char('u')]);
    assert_eq!(session.count(GREY), both);
    session.act(Action::Pick(DVec2::new(42.0, 24.0)));
    session.press(&[Key::Char('d')]);
    assert!(session.command().contains("--hide=ab") && session.count(GREY) == both / 2);
    session.assert_command_gives_the_picture();
}

#[test]
fn a_section_follows_the_pointer_and_the_next_file_has_none() {
    let model = format!("{VERTICES}v 1 1 0\nf 1 2 4 3\n");
    let mut session = Session::new(&[("a.obj", &model), ("b.obj", &model)]);
    let columns =
        |session: &Session| session.frame().pixels()[24 * 64..][..64].iter().filter(|&&p| p == GREY).count();
    let whole = columns(&session);
    session.press(&[Key::Char('p')]);
    assert!(session.command().contains("--section=+x=0.5 ") && columns(&session) == whole / 2);
    session.act(Action::Cut(Cutting::Move(DVec2::new(7.001, 3.0))));
    assert_eq!(columns(&session), whole / 2 + 7);
    session.press(&[Key::Char('t')]);
    assert!(session.command().contains("--section=-x=0.6") && columns(&session) == whole / 2 - 7);
    session.assert_command_gives_the_picture();
    session.press(&[Key::Right]);
    assert_eq!(columns(&session), whole);
}
