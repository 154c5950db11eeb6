//! A text file gives the same model however an editor saves it.

use crate::support::*;

const OBJ: &str = "mtllib b\u{e9}ton.mtl\nv 0 0 0\nv 2 0 0\nv 0 2.5 0\nusemtl b\u{e9}ton\nf 1 2 3\n";
const MTL: &str = "newmtl b\u{e9}ton\nKd 0.5 0 1\n";

pub(crate) fn wide(text: &str, width: usize, big_endian: bool) -> Vec<u8> {
    let units: Vec<u32> = if width == 2 {
        text.encode_utf16().map(u32::from).collect()
    } else {
        text.chars().map(u32::from).collect()
    };
    let bytes = |unit: u32| {
        if big_endian {
            unit.to_be_bytes()[4 - width..].to_vec()
        } else {
            unit.to_le_bytes()[..width].to_vec()
        }
    };
    units.into_iter().flat_map(bytes).collect()
}

fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut savings = vec![text.chars().map(|c| c as u8).collect()];
    for (width, big_endian) in [(2, false), (2, true), (4, false), (4, true)] {
        savings.extend([wide(text, width, big_endian), wide(&marked, width, big_endian)]);
    }
    let ends = ["\r\n", "\r", "\r\r\n", "\n\n", " \t\n  "].map(|end| text.replace('\n', end));
    let spaces = ["\t", "   ", "\u{a0}"].map(|space| text.replace(' ', space));
    let edges = [marked, text.trim_end().to_owned(), format!("\n\n{text}\x1a"), format!("{text}\0\0\0")];
    savings.extend(ends.into_iter().chain(spaces).chain(edges).map(String::into_bytes));
    savings
}

#[test]
fn obj_and_mtl_are_saved_independently() {
    let folder = Folder::new().with("b\u{e9}ton.mtl", MTL);
    let plain = folder.load("a.obj", OBJ);
    assert_near(material(&plain, 0).base_color, [HALF, 0.0, 1.0, 1.0]);
    for saved in savings(OBJ) {
        assert_eq!(looks(&folder.load("a.obj", &saved)), looks(&plain), "{saved:?}");
    }
    for saved in savings(MTL) {
        folder.write("b\u{e9}ton.mtl", &saved);
        assert_eq!(looks(&folder.load("a.obj", OBJ)), looks(&plain), "{saved:?}");
    }
}

#[test]
fn stl_and_ply_under_any_name() {
    for text in [crate::stl::ASCII, crate::ply::ASCII] {
        let plain = looks(&load("model", text));
        for saved in savings(text) {
            assert_eq!(looks(&load("my \u{6a21}\u{578b} #1/a b.obj", &saved)), plain, "{saved:?}");
        }
    }
}

#[test]
fn names_in_legacy_code_pages_find_their_files() {
    // Shift JIS writes the second half of this character as a backslash.
    for (name, page) in [("\u{6750}\u{8d28}", encoding_rs::GBK), ("\u{8868}", encoding_rs::SHIFT_JIS)] {
        let mtl = format!("newmtl {name}\nmap_Kd {name}.png\n");
        let folder = Folder::new().with("a.mtl", page.encode(&mtl).0).with(&format!("{name}.png"), tiles());
        let model = folder.load("a.obj", format!("{SQUARE}usemtl {name}\nf 1 2 3"));
        assert_eq!(model.images[0].texels, TILES);
    }
}

#[test]
fn lines_are_counted_across_blocks() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("v 0 0 0{end}").repeat(30_000) + "v 1 two 3";
        refused("a.obj", &text, &["line 30001", "\"two\" is not a number"]);
        refused("a.obj", wide(&text, 2, false), &["line 30001"]);
    }
}
