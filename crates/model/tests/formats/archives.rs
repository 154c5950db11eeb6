//! Models in gzip files and ZIP archives.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};
use nearplane_model::{Error, Format, Model};

use crate::support::*;

const OBJ: &[u8] = b"mtllib a.mtl\nv 0 0 0\nv 2 0 0\nv 0 2 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n";

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// An archive with these names, as they are, and contents.
pub(crate) fn zip_with(deflated: bool, files: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let (mut body, mut directory) = (Vec::new(), Vec::new());
    let word = |value: usize| (value as u32).to_le_bytes();
    for (name, contents) in files.iter().map(|(name, contents)| (name.as_ref(), contents.as_ref())) {
        let (mut crc, mut encoder) =
            (flate2::Crc::new(), DeflateEncoder::new(Vec::new(), Compression::fast()));
        crc.update(contents);
        encoder.write_all(contents).unwrap();
        let data = if deflated { encoder.finish().unwrap() } else { contents.to_vec() };
        let numbers = [crc.sum() as usize, data.len(), contents.len(), name.len()].map(word);
        let common = [&[20, 0, 0, 0, 8 * u8::from(deflated), 0, 0, 0, 0, 0], numbers.as_flattened()].concat();
        directory.extend([b"PK\x01\x02\x14\0", &common[..], &[0; 10], &word(body.len()), name].concat());
        body.extend([b"PK\x03\x04", &common[..], name, &data].concat());
    }
    let end = [0, files.len() * 0x1_0001, directory.len(), body.len()].map(word);
    [&body, &directory, &b"PK\x05\x06"[..], end.as_flattened(), &[0; 2]].concat()
}

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    zip_with(true, files)
}

pub(crate) fn download() -> Vec<u8> {
    let files: [(_, &[u8]); 4] = [
        ("__MACOSX/x/._a.obj", b"\0\x05"),
        ("x\\a.obj", OBJ),
        ("x/a.mtl", b"newmtl m\nmap_Kd t.png"),
        ("x/T.PNG", &tiles()),
    ];
    zip(&files)
}

#[test]
fn a_gzip_file_finds_its_others_beside_it() {
    let folder = Folder::new().with("a.mtl", "newmtl m\nmap_Kd t.png").with("t.png", tiles());
    let plain = folder.load("a.obj", OBJ);
    let in_two_members = [gzip(&OBJ[..20]), gzip(&OBJ[20..])].concat();
    for (name, bytes) in [("a.obj.gz", gzip(OBJ)), ("b", in_two_members), ("a.OBJ.GZ", gzip(&OBJ[13..]))] {
        let model = folder.load(name, bytes);
        assert_eq!((looks(&model), model.format), (looks(&plain), Some(Format::Obj)));
        assert_eq!(model.files[0], folder.path(name));
    }
    refused("a.obj.gz", &gzip(OBJ)[..30], &["cut short"]);
    refused("a.obj.gz", gzip(b"v 1 2\n"), &["line 1"]);
}

#[test]
fn an_archive_holds_a_model_with_its_textures_and_is_all_that_is_read() {
    let folder = Folder::new();
    let model = folder.load("d.zip", download());
    assert_eq!((&model.images[0].texels, model.files), (&TILES.into(), vec![folder.path("d.zip")]));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn textures_are_found_anywhere_in_an_archive_or_the_one_around_it() {
    let inner = zip(&[("a.obj", OBJ), ("a.mtl", "newmtl m\nmap_Kd C:\\art\\grün.png".as_bytes())]);
    // The name is in code page 850.
    let outer = zip_with(false, &[(&b"source/a.zip"[..], inner), (b"art/big/gr\x81n.png", tiles())]);
    assert_eq!(load("d.zip", outer).images[0].texels, TILES);
}

#[test]
fn of_several_models_one_is_taken_and_another_can_be_named() {
    let (folder, small) = (Folder::new(), b"v 0 0 0\n");
    let archive = zip(&[("a.ply", b""), ("b/small.obj", small), ("large.obj", SQUARE.as_bytes())]);
    let example = folder.path("d.zip").join("b/small.obj");
    let model = folder.load_warned(
        "d.zip",
        archive,
        &["3 models, large.obj was taken", "a.ply", example.to_str().unwrap()],
    );
    assert_eq!(positions(&model).len(), 4);
    let named = Model::load(example).unwrap();
    assert_eq!(
        (positions(&named), named.warnings.len(), named.files),
        (vec![[0.0; 3]], 0, vec![folder.path("d.zip")])
    );
    let error = Model::load(folder.path("d.zip/c.obj")).unwrap_err();
    assert_says(&error.to_string(), &["d.zip", "no file c.obj", "large.obj, b/small.obj"]);
}

#[test]
fn a_path_that_leaves_its_archive_is_refused() {
    refused("d.zip", zip(&[("x/../../a.obj", OBJ)]), &["\"x/../../a.obj\" leaves the archive"]);
    let folder = Folder::new().with("t.png", tiles());
    let naming =
        |path: &str| zip(&[("a.obj", OBJ), ("a.mtl", format!("newmtl m\nmap_Kd {path}").as_bytes())]);
    assert_says(
        &folder.try_load("d.zip", naming("../t.png")).unwrap_err().to_string(),
        &["../t.png leaves the archive"],
    );
    let absolute = naming(folder.path("t.png").to_str().unwrap());
    assert!(folder.load_warned("d.zip", absolute, &["t.png", "not found"]).images.is_empty());
}

#[test]
fn what_expands_without_bound_is_refused() {
    // The directory's last field before the name's length is the size.
    let claiming = |size: u32| {
        let mut archive = zip(&[("a.obj", &[b'\n'; 1000])]);
        let at = archive.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap() + 24;
        archive[at..at + 4].copy_from_slice(&size.to_le_bytes());
        archive
    };
    assert!(matches!(refused("d.zip", claiming(1 << 30), &["a.obj", "128 MiB"]), Error::TooLarge { .. }));
    assert!(matches!(refused("d.zip", claiming(10), &["a.obj"]), Error::Malformed { .. }));

    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&vec![0; 1 << 20]).unwrap();
    refused("a.stl.gz", encoder.finish().unwrap().repeat(1000), &["128 MiB"]);
    refused("a.obj.gz", (0..9).fold(OBJ.to_vec(), |bytes, _| gzip(&bytes)), &["times over"]);
}

#[test]
fn an_archive_that_cannot_be_read_says_why() {
    refused("d.zip", &download()[..100], &["ZIP archive is damaged or cut short"]);
    refused("d.zip", zip(&[("read.me", b"")]), &["holds no model"]);
    refused("d.zip", zip(&[("a.blend", b"")]), &["a.blend in it is a Blender file"]);
    let mut locked = zip(&[("a.obj", OBJ)]);
    let at = locked.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    locked[at + 8] = 1;
    refused("d.zip", locked, &["a.obj", "encrypted"]);
}

#[test]
fn formats_that_are_not_read_are_named() {
    let tar = [&[b'a'; 257][..], b"ustar\0"].concat();
    for (name, contents, what) in [
        ("a.obj", &b"PXR-USDC\0"[..], "a USD file; export it as glTF"),
        ("a.usdz", &zip(&[("a.usdc", b"PXR-USDC")]), "a USD file"),
        ("a.stl", b"ISO-10303-21;\nHEADER;", "a STEP file"),
        ("a.blend", b"\x28\xb5\x2f\xfd", "a Blender file"),
        ("a.blend", &gzip(b"BLENDER-v279"), "a Blender file"),
        ("a.spz", &gzip(b"NGSP\x02\0\0\0"), "Gaussian splats"),
        ("a.splat", &[1; 32], "Gaussian splats"),
        ("a.tar.gz", &gzip(&tar), "a tar archive"),
        ("a.x3d", b"<?xml version=\"1.0\"?>\n<X3D/>", "X3D"),
    ] {
        assert!(matches!(refused(name, contents, &[what]), Error::Unsupported { .. }));
    }
}
