//! Data files, camera files, formats, `info` and `bench`.

use nearplane_render::glam::{DMat4, DVec3};
use serde_json::json;

use crate::support::{Desk, root};

const HEAD_ON: &str = "render square.obj --size 6x4 --eye 0,0,5 --ortho --frustum -3,3,-2,2,1,9";

#[test]
fn arrays_follow_the_npy_format() {
    let desk = Desk::new();
    desk.ok(&format!("{HEAD_ON} --depth d.npy --normals n.npy --ids i.npy"));
    let cases: [(&str, &str, &[[u8; 4]]); 3] = [
        ("d.npy", "'<f4', 'fortran_order': False, 'shape': (4, 6,)", &[5f32.to_le_bytes()]),
        (
            "n.npy",
            "'<f4', 'fortran_order': False, 'shape': (4, 6, 3)",
            &[0f32, 0.0, 1.0].map(f32::to_le_bytes),
        ),
        ("i.npy", "'<u4', 'fortran_order': False, 'shape': (4, 6,)", &[1u32.to_le_bytes()]),
    ];
    for (name, header, value) in cases {
        let bytes = desk.read(name);
        assert!(bytes.starts_with(b"\x93NUMPY\x01\x00\x76\x00") && bytes[127] == b'\n');
        assert!(String::from_utf8_lossy(&bytes[10..128]).contains(header));
        let inside = |k: usize| [8, 9, 14, 15].contains(&k);
        let expected: Vec<u8> = (0..24)
            .flat_map(|k| value.as_flattened().iter().map(move |&byte| byte * u8::from(inside(k))))
            .collect();
        assert_eq!(bytes[128..], expected);
    }
}

#[test]
fn data_also_goes_to_exr_and_png() {
    let desk = Desk::new();
    desk.ok(&format!("{HEAD_ON} --depth d.exr --normals n.png --ids i.png"));
    let depth = exr::prelude::read_first_flat_layer_from_file(desk.path("d.exr"))
        .unwrap()
        .layer_data
        .channel_data
        .list;
    assert_eq!([0, 8].map(|k| depth[0].sample_data.value_by_flat_index(k).to_f32()), [0.0, 5.0]);
    assert_eq!([0, 8].map(|k| desk.frame("n.png").pixels()[k]), [[0; 4], [128, 128, 255, 255]]);
    assert_eq!(image::open(desk.path("i.png")).unwrap().into_luma16().as_raw()[6..10], [0, 0, 1, 1]);
}

#[test]
fn a_saved_camera_gives_the_same_picture() {
    let desk = Desk::new();
    for flags in
        ["", "--ortho --view top", "--intrinsics 90,80,20,30 --far inf", "--up 1,2,3 --azimuth 33 --zoom 1.7"]
    {
        let look = "render assets/gear.stl --shadows --grid";
        desk.ok(&format!("{look} --size 70x50 {flags} -o a.png --save-camera a.json"));
        desk.ok(&format!("{look} --camera a.json -o b.png --save-camera b.json"));
        assert!(
            desk.read("a.png") == desk.read("b.png") && desk.read("a.json") == desk.read("b.json"),
            "{flags}"
        );
    }
}

#[test]
fn a_camera_file_has_matrices_and_intrinsics_that_agree() {
    let desk = Desk::new();
    let camera =
        desk.ok("render square.obj --size 64x48 --eye 0,0,4 --intrinsics 80,60,30,20 --save-camera -").json();
    let matrix = |key: &str| {
        DMat4::from_cols_array_2d(&serde_json::from_value(camera[key].clone()).unwrap()).transpose()
    };
    let ndc =
        (matrix("clip_from_view") * matrix("view_from_world")).project_point3(DVec3::new(1.0, 1.0, 0.0));
    // OpenCV puts it at (80 / 4 + 30, -60 / 4 + 20), counting from the first pixel's centre.
    assert!((32.0 * (1.0 + ndc.x) - 50.5).abs() < 1e-9 && (24.0 * (1.0 - ndc.y) - 5.5).abs() < 1e-9);
    let intrinsics: [f64; 4] = serde_json::from_value(camera["intrinsics"].clone()).unwrap();
    assert!(intrinsics.iter().zip([80.0, 60.0, 30.0, 20.0]).all(|(a, b)| (a - b).abs() < 1e-9));
}

#[test]
fn a_version_1_camera_file_keeps_its_meaning() {
    let desk = Desk::new();
    let file = r#"{"version": 1, "size": [6, 4], "eye": [0, 0, 5], "target": [0, 0, 0], "up": [0, 1, 0],
        "model_up": [0, 1, 0], "projection": "orthographic",
        "frustum": {"left": -3, "right": 3, "bottom": -2, "top": 2, "near": 1, "far": 9}}"#;
    desk.write("1.json", file);
    assert_eq!(
        desk.ok("render square.obj --camera 1.json -o -").stdout,
        desk.ok(&format!("{HEAD_ON} -o -")).stdout
    );
    let wider = "render square.obj --size 10x4 -o -";
    let expected = desk.ok(&format!("{wider} --eye 0,0,5 --ortho --frustum -5,5,-2,2,1,9"));
    assert_eq!(desk.ok(&format!("{wider} --camera 1.json")).stdout, expected.stdout);

    desk.write("2.json", file.replace("1, \"size", "2, \"size"));
    assert!(desk.expect(2, "render square.obj --camera 2.json -o -").stderr.contains("version 2"));
}

#[test]
fn a_camera_file_from_0_1_0_opens_however_it_was_saved_again() {
    let desk = Desk::new();
    let flags = "--size 64x48 --eye 1,2,4 --target 0,0,0 --frustum -0.5,0.7,-0.4,0.5,1,9";
    let expected = desk.ok(&format!("render square.obj {flags} -o -")).stdout;
    let original = String::from_utf8(desk.read("fixtures/camera-1.json")).unwrap();
    let edited = original.replacen('{', "{\"note\": \"é\",", 1).replace('\n', "\r\n");
    let floats = original.replace("\"version\": 1,", "\"version\": 1.0,").replace(" 64,", " 6.4e1,");
    assert!(floats.len() == original.len() + 5);

    let mut files =
        vec![original.clone().into_bytes(), floats.into(), edited.chars().map(|c| c as u8).collect()];
    for text in [format!("\u{feff}{edited}"), edited] {
        files.extend(
            [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| text.encode_utf16().flat_map(bytes).collect()),
        );
        files.extend(
            [u32::to_le_bytes, u32::to_be_bytes]
                .map(|bytes| text.chars().map(u32::from).flat_map(bytes).collect()),
        );
        files.push(text.into());
    }
    for file in files {
        desk.write("a.json", file);
        assert!(desk.ok("render square.obj --camera a.json -o -").stdout == expected);
    }
    for (old, new, cause) in [
        ("\"version\": 1", "\"version\": 1.5", "has version 1.5"),
        ("\"version\": 1", "\"version\": \"1\"", "must be a number"),
        (" 64,", " 64.5,", "whole number from 1 to 32768"),
    ] {
        desk.write("a.json", original.replace(old, new));
        assert!(desk.expect(2, "render square.obj --camera a.json -o -").stderr.contains(cause), "{new}");
    }
}

#[test]
fn a_named_format_wins_over_the_ending() {
    let desk = Desk::new();
    desk.ok(&format!("{HEAD_ON} --output-format jpg -o folder/"));
    assert!(desk.read("folder/square.jpg").starts_with(b"\xff\xd8\xff"));
    assert!(desk.ok(&format!("{HEAD_ON} --output-format gif --frames 2 -o -")).stdout.starts_with(b"GIF89a"));
    desk.ok(&format!("{HEAD_ON} --output-format gif --frames 2 -o turns/"));
    assert_eq!(desk.list("turns"), ["square.gif"]);

    // The picture that a failed comparison leaves is still a PNG.
    desk.expect(1, &format!("{HEAD_ON} --output-format bmp -o a.png --reference b.png"));
    assert!(desk.read("a.png").starts_with(b"BM"));
    assert_eq!(desk.frame("b.actual.png").size(), [6, 4]);
}

#[test]
fn the_thumbnailer_writes_a_png_under_any_name() {
    let entry = std::fs::read_to_string(root().join("crates/viewer/nearplane.thumbnailer")).unwrap();
    let line = entry.lines().find_map(|line| line.strip_prefix("Exec=nearplane ")).unwrap();
    let desk = Desk::new();
    // MATE and Cinnamon make an empty file with a random ending first.
    let name = ".mate_desktop_thumbnail.K3X9QA";
    desk.write(name, "");
    desk.ok(&line.replace("%i", "assets/gear.stl").replace("%s", "128").replace("%o", name));
    assert_eq!(desk.frame(name).size(), [128, 128]);
}

#[test]
fn the_ending_chooses_the_format() {
    let desk = Desk::new();
    for name in ["a.png", "a", "a.BMP", "a.tga", "a.tiff", "a.webp", "a.jpg"] {
        desk.ok(&format!("render assets/vase.obj --size 48x48 -o {name}"));
        let format = image::ImageFormat::from_path(name).unwrap_or(image::ImageFormat::Png);
        let decoded = image::load_from_memory_with_format(&desk.read(name), format).unwrap().into_rgba8();
        let error: usize = decoded
            .iter()
            .zip(desk.frame("a.png").pixels().as_flattened())
            .map(|(a, b)| usize::from(a.abs_diff(*b)))
            .sum();
        assert!(error <= if name == "a.jpg" { 2 * decoded.len() } else { 0 }, "{name}");
    }
}

#[test]
fn info_counts_in_the_files_own_coordinates() {
    let desk = Desk::new();
    desk.write("far.obj", "mtllib none.mtl\no roof\nv 500000.5 0 0\nv 500001 2 0\nv 500000.5 2 3\nf 1 2 3\no wire\nl 1 2 3\np 1\n");
    let info = desk.ok("info far.obj --json").json();
    assert_eq!([&info["triangles"], &info["lines"], &info["points"]], [1, 2, 1]);
    assert_eq!(info["bounds"], json!([[500000.5, 0.0, 0.0], [500001.0, 2.0, 3.0]]));
    assert_eq!(
        info["objects"][1],
        json!({ "id": 2, "name": "wire", "triangles": 0, "lines": 2, "points": 1 })
    );
    assert!(info["warnings"][0].as_str().unwrap().contains("none.mtl"));
    assert!(desk.ok("info far.obj").text().contains("1 triangle, 2 lines, 1 point"));
    desk.expect(2, "info far.obj --strict");
}

#[test]
fn bench_turns_half_a_degree_for_each_frame() {
    let desk = Desk::new();
    let camera = "assets/knot.glb --size 64x48 --eye 0,2,6 --target 0,1,0";
    let result =
        desk.ok(&format!("bench {camera} --frames 5 --threads 3 --simd baseline -o last.png --stats"));
    let json = result.json();
    assert!(json["median_ms"].is_f64() && json["threads"] == 3 && json["simd"] == "baseline");
    assert!(result.stderr.contains("visibility"));
    desk.ok(&format!("render {camera} --azimuth 2 --reference last.png"));
}
