//! Damaged files either load as sound models or are refused. None may panic.

use fastrand::Rng;
use image::ImageFormat;
use serde_json::{Value, json};

use crate::support::*;
use crate::{draco, gltf, gltf_materials, images, images_gpu, images_tiff, meshopt, ply, stl};

const ROUNDS: usize = 1500;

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
    let mut rng = Rng::with_seed(7);
    let loaded = (0..ROUNDS).filter(|_| loads(&mut rng)).count();
    assert!((1..ROUNDS).contains(&loaded), "{loaded} loaded");
}

#[test]
fn damaged_models() {
    let folder = Folder::new().with("a.mtl", MTL).with("t.png", tiles());
    for (name, original) in [
        ("a.obj", OBJ.into()),
        ("a.stl", stl::ASCII.into()),
        ("a.stl", stl::binary("solid", 2, &stl::FOLD)),
        ("a.ply", ply::ASCII.into()),
        ("a.ply", ply::binary("big", "\n")),
        ("a.glb", gltf::posed().glb()),
        ("a.glb", meshopt::sample().glb()),
        ("a.drc", draco::draco(&[[0, 1, 2]])),
    ] {
        assert_survives(|rng| folder.try_load(name, mutate(&original, rng)).is_ok());
    }
}

#[test]
fn damaged_libraries_and_images_never_cost_the_model() {
    let folder = Folder::new().with("t.png", tiles());
    let lossless = [ImageFormat::Png, ImageFormat::WebP].map(|format| ("t.png", encode(2, &TILES, format)));
    let others = [images::grey_jpeg(), images::gif(), images::exr(), images_tiff::subsampled()];
    let others = others.into_iter().chain(images_gpu::seeds()).map(|image| ("t.png", image));
    for (name, original) in [("a.mtl", MTL.into())].into_iter().chain(lossless).chain(others) {
        folder.write("a.mtl", if name == "a.mtl" { MTL } else { "newmtl m\nmap_Kd t.png" });
        assert_survives(|rng| {
            folder.write(name, mutate(&original, rng));
            folder.try_load("a.obj", OBJ).unwrap().warnings.is_empty()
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
    let (folder, wrong) = (Folder::new(), wrong.as_array().unwrap());
    for make in [gltf::posed, gltf_materials::with_every_map, draco::with_draco, meshopt::sample] {
        assert_survives(|rng| {
            let (mut gltf, mut found) = (make(), Vec::new());
            numbers(&mut gltf.json, &mut found);
            for _ in 0..rng.usize(1..3) {
                *found.swap_remove(rng.usize(..found.len())) = wrong[rng.usize(..wrong.len())].clone();
            }
            folder.try_load("a.glb", gltf.glb()).is_ok()
        });
    }
}
