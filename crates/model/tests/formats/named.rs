//! The files that a model names, whether or not they are read.

use nearplane_model::{Asset, LoadOptions};

use crate::support::*;
use crate::text::wide;

/// Checks that a model names just these files, which are made empty unless the folder has them.
#[track_caller]
fn assert_names(folder: Folder, model: &str, contents: impl AsRef<[u8]>, names: &[&str]) {
    let paths = Vec::from_iter(names.iter().map(|name| folder.path(name)));
    names.iter().filter(|name| !folder.path(name).exists()).for_each(|name| _ = folder.write(name, ""));
    folder.write("unrelated.png", "");
    assert_eq!(Asset::named_files(folder.write(model, contents), &LoadOptions::default()), paths);
}

#[test]
fn an_obj_names_all_that_its_libraries_do() {
    let library = "map_Ka early.png\nnewmtl unused\nMAP_KS -s 2 2 Gloss.PNG\ndisp C:\\\\work\\\\d.png\nrefl -type sphere sky.png\n\
                   map_Kd t.<UDIM>.png\nmap_d lost.png\nbump early.png";
    let text =
        format!("mtllib lost.mtl\nv broken\n{}MTLLIB \\\n one.mtl two.mtl", "v 0 0 0\n".repeat(20_000));
    let images = ["early.png", "textures/gloss.png", "d.png", "sky.png", "t.1001.png", "t.1012.png"];
    for saved in [wide(&text, 2, true), text.into()] {
        let folder = Folder::new().with("one.mtl", library).with("a.mtl", "decal own.png");
        assert_names(
            folder,
            "a.obj",
            saved,
            &[&["one.mtl"][..], &images, &["two.mtl", "a.mtl", "own.png"]].concat(),
        );
    }
}

#[test]
fn a_ply_names_its_textures() {
    let text =
        "ply\nelement what\ncomment TextureFile my scan.png\nend_header\ncomment TextureFile unrelated.png";
    assert_names(Folder::new(), "a.ply", text, &["my scan.png"]);
}

#[test]
fn a_gltf_names_its_buffers_and_images_even_if_it_is_cut_short() {
    let json = r#"{"buffers": [{"uri": "a%20b.bin"}, {"uri": "data:,unrelated.png"}], "name": "uri",
                   "images": [{"uri" : "maps\/\u00e9.png"}, {"uri": "lost.png"}, {"uri": "maps\w.png"}, {"uri": "unrel"#;
    let glb = [b"glTF\x02\0\0\0\0\0\0\0", &(json.len() as u32).to_le_bytes()[..], b"JSON", json.as_bytes()]
        .concat();
    for (name, contents) in [("a.gltf", json.into()), ("a.glb", glb)] {
        assert_names(Folder::new(), name, contents, &["a b.bin", "maps/\u{e9}.png", "maps/w.png"]);
    }
}

#[test]
fn nothing_is_sought_outside_the_root() {
    let folder = Folder::new().with("outer.mtl", "").with("in/inner.mtl", "");
    let (model, mut options) =
        (folder.write("in/a.obj", "mtllib ../outer.mtl inner.mtl"), LoadOptions::default());
    options.root = Some(folder.path("in"));
    assert_eq!(Asset::named_files(model, &options), [folder.path("in/inner.mtl")]);
    assert!(Asset::named_files(folder.path("in/lost.obj"), &options).is_empty());
}
