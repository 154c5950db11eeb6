//! Text is read in pieces, and where they end must not show.

use nearplane_model::{Asset, LoadOptions, Model};

use crate::support::*;
use crate::text::wide;
use crate::{ply, stl};

/// A multiple of the bytes that are read at a time.
const PIECE: usize = 128 << 10;

const OBJ: &str = "v 0 0 0\nv 2 0 0 1 0 0\nv 2 \\\n2 0\nvn 0 0 1\no \u{1f407} ear\ns 1\nf -3//-1 -2//1 \\\u{a0}\n\\\n-1\n\
                   f 1 2\nodd\nf 1 3 4\n\nv 0 2 0\nl -1 1\nv 0 nan 0\n# a folder\\\nf 1 2 4\n";

/// The model and its warnings, or the error.
fn outcome(bytes: Vec<u8>) -> String {
    match Asset::from_files("a", [("a".into(), bytes)], &LoadOptions::default()).and_then(Model::try_from) {
        Ok(model) => format!("{} {:?} {:?}", looks(&model), model.objects, model.warnings),
        Err(error) => error.to_string(),
    }
}

/// Pads the last line of `head` so that a piece ends at each place in `tail` in turn.
#[track_caller]
fn assert_seamless(head: &str, tail: &str, words: &[&str]) {
    let expected = outcome(format!("{head}\n{tail}").into());
    assert_says(&expected, words);
    for (line_end, width) in [("\n", 1), ("\r\n", 1), ("\r", 1), ("\r\n", 2)] {
        let encode = |text: &str| {
            let text = text.replace('\n', line_end);
            if width == 1 { text.into_bytes() } else { wide(&text, width, false) }
        };
        let (head, tail, space) = (encode(head), encode(&format!("\n{tail}")), encode(" "));
        for before in (0..=tail.len()).step_by(width) {
            let padding = space.repeat((PIECE - head.len() - before) / width);
            assert_eq!(
                outcome([&head[..], &padding, &tail].concat()),
                expected,
                "{line_end:?} {width} {before}"
            );
        }
    }
}

#[test]
fn obj_is_cut_anywhere() {
    assert_seamless(
        "v 1 1 1",
        OBJ,
        &["\u{1f407} ear", "line 12: an element", "line 13: \\\"odd", "line 18: a vertex"],
    );
}

#[test]
fn faults_in_obj_keep_their_line() {
    for (tail, words) in [
        ("v 0 0 0\nf 1 2 -3\nv x\n", ["line 3", "only 2 come before"]),
        ("f 1 2 3\nf 1 2 5\nf 1 2 4\nv 0 0 0\nv 0 0 0\n", ["line 3", "index 5"]),
        ("v 0 0 0\nf 1 2\n\n", ["line 3", "the file ends"]),
    ] {
        assert_seamless("v 1 1 1", tail, &words);
    }
}

#[test]
fn stl_is_cut_anywhere() {
    let (head, tail) = stl::ASCII.split_once('\n').unwrap();
    assert_seamless(head, tail, &["my part"]);
    assert_seamless(head, &tail.replace("endsolid", "what"), &["line 9", "\"what\""]);
}

#[test]
fn ply_is_cut_anywhere() {
    let (head, tail) = ply::ASCII.split_once("\nend_header").unwrap();
    assert_seamless(head, &format!("end_header{tail}7\n"), &["line 20"]);
}

#[test]
fn the_first_fault_is_told_on_any_number_of_threads() {
    let text = ("v 0 0 0\n".repeat(50_000) + "v 0 x 0\n").repeat(4);
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| refused("a.obj", &text, &["line 50001"]));
    }
}
