//! Files that are not models, and faults in OBJ files.

use nearplane_model::{Error, Model};

use crate::support::*;

#[test]
fn what_is_not_a_model_is_named() {
    for name in ["a.obj", "a.stl", "a.ply", "a.gltf", "a.glb"] {
        assert!(matches!(refused(name, "", &["is empty"]), Error::Empty { .. }));
        refused(
            name,
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
            &["git lfs pull"],
        );
        refused(name, "\n\n  <!DOCTYPE html>\n<html>", &["HTML page"]);
        refused(name, b"PK\x03\x04\x14\0", &["ZIP"]);
        refused(name, "Dear reader,\nthis is prose.\n", &[]);
    }
    assert!(matches!(
        refused("a.txt", "prose", &["not an OBJ, STL, PLY or glTF"]),
        Error::Unsupported { .. }
    ));
    assert!(matches!(Model::load(Folder::new().path("lost.obj")), Err(Error::Io { .. })));
}

#[test]
fn faults_in_an_obj_have_their_line() {
    for (statement, cause) in [
        ("f 1 2 5", "vertex index 5 is out of range, as the file has 4"),
        ("f 0 1 2", "counts from 1"),
        ("f -5 1 2", "vertex index -5"),
        ("l 1 99999999999", "vertex index 99999999999"),
        ("f 1/1 2/2 3/1", "texture coordinate index 2"),
        ("f 1 2 three", "\"three\" is not a corner"),
        ("f 1/1/1/1 2 3", "is not a corner"),
        ("v 1 2", "expected 3 numbers but found 2"),
        ("f 1 2", "the file ends"),
    ] {
        let error = refused("a.obj", format!("{SQUARE}vt 0 0\n{statement}\n"), &["line 6", cause]);
        assert!(matches!(error, Error::Malformed { .. }));
    }
}

#[test]
fn messages_are_short_and_cannot_steer_a_terminal() {
    let word = format!("\u{9b}2J\u{202e}{}", "x".repeat(10_000));
    let message = Folder::new().try_load("\u{202e}.obj", format!("v 1 2 {word}")).unwrap_err().to_string();
    assert!(message.len() < 600 && !message.contains(['\u{9b}', '\u{202e}']), "{message}");
}

#[test]
fn warnings_are_capped() {
    let uses: String = (0..5000).map(|k| format!("usemtl m{k}\nf 1 2 3\nodd{k}\n")).collect();
    let warnings = Folder::new().try_load("a.obj", [SQUARE, &uses].concat()).unwrap().warnings;
    assert_eq!(warnings.len(), 101);
    assert_says(&warnings[100], &["further warnings"]);
}

#[test]
fn an_endless_line_is_refused() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("a.obj")).unwrap().set_len(65 << 20).unwrap();
    assert_says(&Model::load(folder.path("a.obj")).unwrap_err().to_string(), &["line 1", "64 MiB"]);
}

#[cfg(unix)]
#[test]
fn pipes_and_devices_are_never_opened() {
    let folder = Folder::new().with("m.mtl", "newmtl m\nmap_Kd pipe\nmap_d /dev/zero");
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    assert_says(&Model::load(folder.path("pipe")).unwrap_err().to_string(), &["a device or a pipe"]);
    let model = folder.try_load("a.obj", format!("mtllib pipe\nmtllib m.mtl\nusemtl m\n{SQUARE}")).unwrap();
    assert_eq!(model.warnings.len(), 3, "{:?}", model.warnings);
}
