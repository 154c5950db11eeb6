//! Damaged files either load as sound models or are refused. None may panic.

use fastrand::Rng;
use image::ImageFormat;
use nearplane_model::{Asset, Error, LoadOptions, Model};
use serde_json::{Value, json};

use crate::support::*;
use crate::{
    archives, collada, draco, gltf, gltf_materials, images, images_gpu, images_tiff, meshopt, off, ply, stl,
    threemf,
};

/// For each seed. `NEARPLANE_ROUNDS` asks for a longer run.
fn rounds() -> usize {
    std::env::var("NEARPLANE_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap())
}

const OBJ: &str = "mtllib a.mtl\nv 0 0 0 1 0 0\nv 2 0 0\nv 1 1 0\nv 1 3 1\nvt 0 1\nvn 0 0 1\no a\nusemtl m\ns 1\n\
                   f 1/1/1 2/1/1 3/1/1 4/1/1\ng b\nf -1 -2 \\\n-3\nl 1 2 3\np 4\nf 1//1 2 3/1\n";
const MTL: &str =
    "newmtl m\nKd 1 0.5 0\nNs 9\nd 0.5\nillum 3\nmap_Kd -s 1 2 t.png\nbump t.png -bm 2\nmap_d t.png\n";

fn mutate(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let pieces = ["-", "0", "9", "/", " ", "\n", "\\\n", "#", "nan", "1e38", "4294967295", "\u{feff}", "\0"];
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let range = start..bytes.len().min(start + rng.usize(..6));
        match rng.u8(..8) {
            0 => bytes.truncate(start),
            1 => bytes.extend_from_within(start..),
            2..5 => bytes[range].fill_with(|| rng.u8(..)),
            _ => drop(bytes.splice(range, pieces[rng.usize(..pieces.len())].bytes())),
        }
    }
    bytes
}

/// Both outcomes must occur, or the damage reaches too little.
fn assert_survives(mut loads: impl FnMut(&mut Rng) -> bool) {
    let (mut rng, rounds) = (Rng::with_seed(7), rounds());
    let loaded = (0..rounds).filter(|_| loads(&mut rng)).count();
    assert!((1..rounds).contains(&loaded), "{loaded} loaded");
}

/// Loads the first of these files from memory, and plays its clips.
fn try_load<const N: usize>(files: [(&str, Vec<u8>); N]) -> Result<Model, Error> {
    let name = files[0].0;
    let asset =
        Asset::from_files(name, files.map(|(name, bytes)| (name.into(), bytes)), &LoadOptions::default())?;
    (0..asset.tree.clips().len()).for_each(|clip| drop(asset.tree.pose(Some(clip), 0.4)));
    Model::try_from(asset).inspect(assert_promises)
}

#[test]
fn damaged_models() {
    let (image, stored) = (tiles(), archives::zip_with(false, &[("b.obj", OBJ), ("a.mtl", MTL)]));
    for (name, original) in [
        ("a.obj", OBJ.into()),
        ("a.stl", stl::ASCII.into()),
        ("a.stl", stl::binary("solid", 2, &stl::FOLD)),
        ("a.ply", ply::ASCII.into()),
        ("a.ply", ply::binary("big", "\n")),
        ("a.glb", gltf::posed().glb()),
        ("a.glb", meshopt::sample().glb()),
        ("a.drc", draco::draco(&[[0, 1, 2]])),
        ("a.off", off::COLORED.into()),
        ("a.dae", collada::textured().into()),
        #[cfg(feature = "fbx")]
        ("a.fbx", crate::fbx::binary()),
        #[cfg(feature = "fbx")]
        ("a.fbx", crate::fbx::deformed().into()),
        ("a.obj.gz", archives::gzip(OBJ.as_bytes())),
        ("a.zip", archives::download()),
        ("a.zip", stored),
    ] {
        assert_survives(|rng| {
            try_load([(name, mutate(&original, rng)), ("a.mtl", MTL.into()), ("t.png", image.clone())])
                .is_ok()
        });
    }
}

/// Changes some of a text's numbers, and some of its words for others, which keeps its syntax.
fn reword(text: &str, rng: &mut Rng) -> Vec<u8> {
    let wrong =
        ["0", "1", "2", "3", "5", "12", "-1", "0.5", "1e38", "1e300", "nan", "4294967294", "4294967295", ""];
    let all: Vec<_> =
        text.as_bytes().chunk_by(|a, b| a.is_ascii_alphanumeric() == b.is_ascii_alphanumeric()).collect();
    let (mut pieces, words) =
        (all.clone(), Vec::from_iter((0..all.len()).filter(|&k| all[k][0].is_ascii_alphanumeric())));
    for _ in 0..rng.usize(1..5) {
        let [place, other] = [(); 2].map(|()| words[rng.usize(..words.len())]);
        pieces[place] = if all[place][0].is_ascii_digit() {
            wrong[rng.usize(..wrong.len())].as_bytes()
        } else {
            all[other]
        };
    }
    pieces.concat()
}

#[test]
fn text_with_wrong_words() {
    let image = tiles();
    for (name, text) in [
        ("a.off", off::COLORED.into()),
        ("a.dae", collada::textured()),
        ("a.dae", collada::skinned()),
        ("a.dae", collada::holed()),
        #[cfg(feature = "fbx")]
        ("a.fbx", crate::fbx::deformed()),
        #[cfg(feature = "fbx")]
        ("a.fbx", crate::fbx::turning()),
        #[cfg(feature = "fbx")]
        ("a.fbx", crate::fbx::textured("")),
    ] {
        assert_survives(|rng| try_load([(name, reword(&text, rng)), ("t.png", image.clone())]).is_ok());
    }
    let text = threemf::painted();
    assert_survives(|rng| {
        let part = if rng.bool() { reword(&text, rng) } else { mutate(text.as_bytes(), rng) };
        try_load([("a.3mf", archives::zip_with(false, &[("3D/3dmodel.model", &part), ("3D/t.png", &image)]))])
            .is_ok()
    });
}

#[test]
fn damaged_libraries_and_images_never_cost_the_model() {
    let lossless = [ImageFormat::Png, ImageFormat::WebP].map(|format| ("t.png", encode(2, &TILES, format)));
    let others = [images::grey_jpeg(), images::gif(), images::exr(), images_tiff::subsampled()];
    let others = others.into_iter().chain(images_gpu::seeds()).map(|image| ("t.png", image));
    for (name, original) in [("a.mtl", MTL.into())].into_iter().chain(lossless).chain(others) {
        let others = [("a.mtl", b"newmtl m\nmap_Kd t.png".to_vec()), ("t.png", tiles())];
        assert_survives(|rng| {
            // Of two files with one name, the last counts.
            let [library, image] = others.clone();
            try_load([("a.obj", OBJ.into()), library, image, (name, mutate(&original, rng))])
                .unwrap()
                .warnings
                .is_empty()
        });
    }
}

fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| numbers(item, found)),
        Value::Object(fields) => fields.values_mut().for_each(|field| numbers(field, found)),
        Value::Number(_) => found.push(value),
        _ => {}
    }
}

/// Damage to bytes seldom leaves valid JSON, so this changes its numbers instead.
#[test]
fn gltf_with_wrong_numbers() {
    let wrong = json!([0, 1, 2, 3, 4, 7, 36, -1, 5120, 5123, 5125, 5126, 1e38, 1e300, u32::MAX, u64::MAX]);
    let wrong = wrong.as_array().unwrap();
    for make in [gltf::posed, gltf_materials::with_every_map, draco::with_draco, meshopt::sample] {
        assert_survives(|rng| {
            let (mut gltf, mut found) = (make(), Vec::new());
            numbers(&mut gltf.json, &mut found);
            for _ in 0..rng.usize(1..3) {
                *found.swap_remove(rng.usize(..found.len())) = wrong[rng.usize(..wrong.len())].clone();
            }
            try_load([("a.glb", gltf.glb())]).is_ok()
        });
    }
}
