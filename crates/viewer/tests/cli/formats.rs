//! Which models a folder stands for, and models in gzip files and archives.

use crate::support::*;

const OFF: &str = "OFF\n4 1 0\n-1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n4 0 1 2 3\n";

#[test]
fn a_folder_stands_for_the_usual_endings_unless_it_has_none_or_is_told() {
    let desk = Desk::new();
    desk.write("in/a.obj", SQUARE);
    desk.write("in/new/b.OFF", OFF);
    desk.write("in/new/c.d.obj.gz", desk.read("fixtures/square.obj.gz"));
    let render = |words: &str, out: &str| desk.ok(&format!("render {words} --size 16x16 -o {out}")).stderr;

    let note = render("in", "usual/");
    assert!(note.lines().count() == 1 && note.contains("2 models passed over (obj.gz, off)"), "{note}");
    assert_eq!(desk.list("usual"), ["a.png"]);
    assert_eq!(render("in/new", "only-new/"), "");
    assert_eq!(desk.list("only-new"), ["b.png", "c.d.png"]);
    assert_eq!(render("in --formats all", "all/{model}.{ext}.png"), "");
    assert_eq!(desk.list("all/new"), ["b.OFF.png", "c.d.obj.gz.png"]);
    assert_eq!(desk.read("all/new/b.OFF.png"), desk.read("usual/a.png"));
    assert!(render("in --formats .Off,gz", "listed/").contains("1 model passed over (obj)"));
    assert_eq!(desk.list("listed"), ["new"]);

    assert!(desk.expect(2, "render in --formats fbx -o x/").stderr.contains("only obj, obj.gz, off"));
    assert!(desk.expect(2, "render in --formats usd -o x/").stderr.contains("not a model's ending"));
}

#[test]
fn a_model_in_an_archive_is_named_by_a_path_through_it() {
    let desk = Desk::new();
    let run = desk.ok("render fixtures/two.zip --size 16x16 -o out/");
    assert!(
        run.stderr.contains("square.obj was taken") && run.stderr.contains("fixtures/two.zip/parts/dot.off"),
        "{}",
        run.stderr
    );
    assert_eq!(desk.ok("render fixtures/two.zip/parts/dot.off --strict --size 16x16 -o out/").stderr, "");
    assert_eq!(desk.list("out"), ["dot.png", "two.png"]);
    // The archive is as safe from being written over as any model.
    desk.expect(2, "render fixtures/two.zip/square.obj --output-format png -o fixtures/two.zip");
    assert_eq!(desk.ok("info fixtures/two.zip/parts/dot.off --json").json()["format"], "OFF");
}

#[test]
fn info_gives_the_unit_of_formats_that_have_one() {
    let desk = Desk::new();
    // FBX counts in centimetres.
    let arm = String::from_utf8(desk.read("fixtures/arm.fbx")).unwrap();
    let inches = "GlobalSettings: {\nProperties70: {\nP: \"UnitScaleFactor\", \"double\", \"Number\", \"\",2.54\n}\n}\nObjects:";
    desk.write("inches.fbx", arm.replacen("Objects:", inches, 1));
    for (file, unit) in
        [("square.obj", None), ("assets/knot.glb", Some(1.0)), ("fixtures/arm.fbx", Some(0.01))]
    {
        assert_eq!(desk.ok(&format!("info {file} --json")).json()["metres_per_unit"].as_f64(), unit);
    }
    assert!(desk.ok("info inches.fbx").text().contains("unit       1 in\n"));
}
