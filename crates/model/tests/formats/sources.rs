//! Where bytes come from: memory, the disk, and one folder of it.

use nearplane_model::{Asset, LoadOptions};

#[cfg(unix)]
use crate::gltf_builder::*;
use crate::support::*;

const OBJ: &str = "mtllib look.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n";
const MTL: &str = "newmtl m\nmap_Kd ../Maps/T.png\n";

#[test]
fn files_in_memory_are_found_as_on_a_disk() {
    let files = [("a/model.obj", OBJ.into()), ("a/look.mtl", MTL.into()), ("./maps/t.png", tiles())];
    let asset = Asset::from_files(
        "a/model.obj",
        files.map(|(path, bytes)| (path.into(), bytes)),
        &LoadOptions::default(),
    )
    .unwrap();
    assert_eq!((asset.warnings.len(), &asset.images[0].texels[..]), (0, &TILES[..]));
}

#[test]
fn bytes_find_their_companions_on_the_disk_and_files_in_memory_never_do() {
    let (folder, options) =
        (Folder::new().with("look.mtl", MTL).with("t.png", tiles()), LoadOptions::default());
    let path = folder.path("not there");
    assert_eq!(Asset::from_bytes(&path, OBJ.into(), &options).unwrap().images.len(), 1);
    let alone = Asset::from_files(&path, [(path.clone(), OBJ.into())], &options).unwrap();
    assert_says(&alone.warnings[0], &["\"look.mtl\" was not found"]);
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_root_is_read_by_any_path_or_link() {
    let gltf = Gltf::new(&TRIANGLE);
    let folder = Folder::new().with("secret.bin", &gltf.bytes).with("root/data/own.bin", &gltf.bytes);
    for (link, target) in
        [("root/link.bin", "secret.bin"), ("root/door", ""), ("root/inner.bin", "root/data/own.bin")]
    {
        std::os::unix::fs::symlink(folder.path(target), folder.path(link)).unwrap();
    }
    let mut options = LoadOptions::default();
    options.root = Some(folder.path("root"));
    let load = |model: &str, uri: &str| Asset::load_with(folder.write(model, gltf.text(Some(uri))), &options);

    let absolute = folder.path("secret.bin").display().to_string();
    for uri in [
        "../secret.bin",
        "%2e%2e/SECRET.BIN",
        "link.bin",
        "door/secret.bin",
        &absolute,
        &format!("file://{absolute}"),
    ] {
        assert_says(
            &load("root/a.gltf", uri).unwrap_err().to_string(),
            &["buffers[0]", "within the root folder"],
        );
        assert!(Asset::load(folder.path("root/a.gltf")).is_ok(), "{uri}");
    }
    assert!(load("root/a.gltf", "inner.bin").is_ok() && load("root/data/a.gltf", "../data/own.bin").is_ok());
    assert_says(
        &load("a.gltf", "root/data/own.bin").unwrap_err().to_string(),
        &["a.gltf", "outside the root folder"],
    );
}
