//! Links that someone else has planted where a run will write.

use std::fs;
use std::os::unix::fs::symlink;

use base64::Engine;
use nearplane_render::Frame;

use crate::support::{Desk, SQUARE};

const RENDER: &str = "render in --size 8x8";

/// It has the models `in/a.obj` and `in/d/b.obj`, and a folder that no run may touch.
fn desk() -> Desk {
    let desk = Desk::new();
    ["in/a.obj", "in/d/b.obj"].iter().for_each(|name| desk.write(name, SQUARE));
    PRIVATE.iter().for_each(|name| desk.write(&format!("private/{name}"), "secret"));
    desk
}

const PRIVATE: [&str; 3] = ["b.diff.png", "b.png", "key"];

#[track_caller]
fn assert_untouched(desk: &Desk) {
    assert_eq!(desk.list("private"), PRIVATE);
    assert!(PRIVATE.iter().all(|name| desk.read(&format!("private/{name}")) == b"secret"));
}

fn plant(desk: &Desk, link: &str, target: &str) {
    fs::create_dir_all(desk.path(link).parent().unwrap()).unwrap();
    symlink(desk.path(target), desk.path(link)).unwrap();
}

#[test]
fn a_link_at_a_derived_name_is_replaced() {
    let cases: [(i32, String, &[&str]); 8] = [
        (0, format!("{RENDER} -o out/"), &["out/a.png", "out/d/b.png"]),
        (0, format!("{RENDER} --ids out/ --save-camera {{model}}.json"), &["out/a-ids.npy", "a.json"]),
        (0, format!("{RENDER} --frames 2 -o out/{{model}}/turn.gif"), &["out/a/turn.gif"]),
        (0, format!("{RENDER} --reference new/ --update"), &["new/a.png"]),
        (1, format!("{RENDER} --color red --reference ref/"), &["ref/a.diff.png", "ref/a.actual.png"]),
        (1, "render in/a.obj --size 9x9 -o b.png --reference ref/a.png".into(), &["b.diff.png"]),
        (1, "diff ref red -o out".into(), &["out/a.diff.png"]),
        (0, "diff new ref --update".into(), &["new/a.png"]),
    ];
    for (status, line, links) in cases {
        for target in ["private/key", "private/missing", "private", "/dev/null", "in/a.obj"] {
            let desk = desk();
            desk.ok(&format!("{RENDER} -o ref/"));
            desk.ok(&format!("{RENDER} -o red/ --color red"));
            links.iter().for_each(|link| plant(&desk, link, target));
            desk.expect(status, &line);
            assert!(links.iter().all(|link| desk.path(link).symlink_metadata().unwrap().is_file()), "{line}");
            assert_eq!(desk.read("in/a.obj"), SQUARE.as_bytes());
            assert_untouched(&desk);
        }
    }
}

#[test]
fn a_link_at_a_derived_folder_is_replaced() {
    for flags in ["-o out/", "-o out/{model}.png", "--reference out/ --update"] {
        for target in ["private", "private/key", "private/missing"] {
            let desk = desk();
            plant(&desk, "out/d", target);
            desk.ok(&format!("{RENDER} {flags}"));
            assert!(!desk.path("out/d").is_symlink() && desk.list("out/d") == ["b.png"]);
            assert_untouched(&desk);
        }
    }
}

#[test]
fn a_linked_folder_of_references_is_read_and_only_an_update_replaces_it() {
    let desk = desk();
    desk.write("in/d/c.obj", SQUARE);
    desk.ok(&format!("{RENDER} -o store/"));
    desk.write("store/d/b.diff.png", "secret");
    plant(&desk, "ref/d", "store/d");
    plant(&desk, "ref/a.png", "store/a.png");
    let check = format!("{RENDER} --reference ref/");
    desk.ok(&check);

    desk.write("in/d/c.obj", SQUARE.replace(" 3 4", " 3"));
    assert!(desk.expect(1, &check).stderr.contains("\"ref/d\" is a link"));
    assert!(desk.path("ref/d").is_symlink());
    desk.ok(&format!("{check} --update"));
    desk.ok(&check);
    assert_eq!(desk.list("ref/d"), ["b.png", "c.png"]);
    assert_eq!(desk.list("store/d"), ["b.diff.png", "b.png", "c.png"]);
    assert_eq!(desk.read("store/d/b.diff.png"), b"secret");
}

#[test]
fn diff_reads_a_linked_folder_of_pictures_and_leaves_nothing_in_it() {
    let desk = desk();
    desk.ok("render in/d --size 8x8 -o expected/d/");
    desk.ok("render in/d --size 8x8 -o store/ --color red");
    plant(&desk, "actual/d", "store");
    assert!(desk.expect(1, "diff expected actual").stderr.contains("\"actual/d\" is a link"));
    assert!(desk.path("actual/d").is_symlink() && desk.list("store") == ["b.png"]);
}

#[test]
fn a_link_that_was_typed_is_followed() {
    let desk = desk();
    desk.write("target.png", "old");
    plant(&desk, "link.png", "target.png");
    plant(&desk, "out", "in");
    desk.ok("render square.obj --size 8x8 -o link.png");
    desk.ok("render square.obj --size 8x8 -o out/");
    assert!(desk.path("link.png").is_symlink() && desk.path("out").is_symlink());
    assert_eq!(desk.read("target.png"), desk.read("in/square.png"));
    assert_eq!(desk.ok("render square.obj --size 8x8 -o /dev/stdout").stdout, desk.read("target.png"));
}

#[test]
fn a_link_that_the_run_reads_is_not_replaced() {
    let desk = desk();
    desk.write("m/a.obj", format!("mtllib a.mtl\nusemtl m\n{SQUARE}"));
    desk.write("m/a.mtl", "newmtl m\nmap_Kd map.png\n");
    plant(&desk, "m/map.png", "m/a.png");
    plant(&desk, "m/a.png", "fixtures/png.png");
    assert!(desk.expect(2, "render m --size 8x8 -o m/").stderr.contains("would overwrite"));

    plant(&desk, "b", "in/d");
    assert!(desk.expect(2, "render b/b.obj --size 8x8 -o {model}/x.png").stderr.contains("would overwrite"));
    assert!(desk.path("m/a.png").is_symlink() && desk.path("b").is_symlink());
}

#[test]
fn the_report_holds_pixels_and_nothing_else_of_a_file() {
    let desk = desk();
    let (frame, mut plain) = (Frame::from_pixels(1, 1, vec![[1, 2, 3, 4]]).unwrap(), Vec::new());
    frame.write_png(&mut plain).unwrap();
    let mut noted = Vec::new();
    let mut encoder = png::Encoder::new(&mut noted, 1, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder.add_text_chunk("Comment".into(), "secret".into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[1, 2, 3, 4]).unwrap();
    desk.write("expected/noted.png", [&noted[..], b"secret"].concat());
    plant(&desk, "expected/key.png", "private/key");
    plant(&desk, "expected/zero.png", "/dev/zero");
    fs::create_dir(desk.path("actual")).unwrap();

    desk.expect(1, "diff expected actual --report report.html");
    let page = String::from_utf8(desk.read("report.html")).unwrap();
    let embedded = page.split("base64,").skip(1).map(|rest| rest.split('"').next().unwrap());
    let decoded = embedded.map(|data| base64::engine::general_purpose::STANDARD.decode(data).unwrap());
    assert_eq!(decoded.collect::<Vec<_>>(), [plain]);
    assert!(page.contains("it is not a PNG") && !page.contains("secret"));
}

#[test]
fn an_assertion_replaces_links_at_the_names_of_its_pictures() {
    let desk = desk();
    let [old, new] = [1, 2].map(|level| Frame::from_pixels(1, 1, vec![[level; 4]]).unwrap());
    let reference = desk.path("a.png");
    old.save(&reference).unwrap();
    plant(&desk, "a.actual.png", "private/key");
    plant(&desk, "a.diff.png", "private/b.png");
    // This stores the reference instead when the pictures of the other tests are being updated.
    if std::panic::catch_unwind(|| new.assert_matches(&reference)).is_err() {
        assert_eq!((desk.frame("a.actual.png"), desk.frame("a.diff.png").size()), (new, [1, 1]));
    }
    assert_untouched(&desk);
}
