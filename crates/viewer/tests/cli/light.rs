//! Skies, lamps and extensions from the command line.

use crate::support::Desk;

/// A Radiance file of one RGBE texel throughout.
fn radiance(width: usize, height: usize, texel: [u8; 4]) -> Vec<u8> {
    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n");
    [header.into_bytes(), texel.repeat(width * height)].concat()
}

#[test]
fn a_sky_shows_alike_from_a_radiance_file_and_from_a_png() {
    let desk = Desk::new();
    // 0.5 in linear light, which is sRGB 188 and comes out as 0.46.
    desk.write("grey.hdr", radiance(4, 2, [128; 4]));
    desk.ok(
        "render square.obj --size 8x4 --shading unlit --view front --zoom 9 --color '#bcbcbc' -o grey.png",
    );
    for sky in ["grey.hdr", "grey.png"] {
        desk.ok(&format!("render square.obj --size 32x16 --environment {sky} --skybox --strict -o a.png"));
        assert_eq!(desk.frame("a.png").pixels()[0], [181, 181, 181, 255], "{sky}");
    }
}

#[test]
fn a_bad_sky_is_named_and_never_a_silent_success() {
    let desk = Desk::new();
    desk.write("cut.hdr", &desk.read("assets/sky.hdr")[..9000]);
    desk.write("black.hdr", radiance(4, 2, [0; 4]));
    desk.write("huge.hdr", "#?RADIANCE\n\n-Y 2000000000 +X 2000000000\n");
    desk.write("text.exr", "no picture");
    for sky in ["missing.hdr", "cut.hdr", "black.hdr", "huge.hdr", "text.exr", "assets"] {
        assert!(
            desk.expect(2, &format!("render square.obj --environment {sky} -o a.png")).stderr.contains(sky)
        );
        assert!(!desk.path("a.png").exists());
    }
    desk.write("tall.hdr", radiance(2, 4, [128; 4]));
    let line = "render square.obj --size 8x8 --environment tall.hdr -o a.png";
    assert!(desk.ok(line).stderr.contains("not 2:1"));
    desk.expect(2, &format!("{line} --strict"));
    assert!(desk.ok("render square.obj --size 8x8 --lights file -o a.png").stderr.contains("no light"));
}

#[test]
fn info_lists_the_extensions_that_are_not_drawn_in_full() {
    let desk = Desk::new();
    let buffer = format!("data:application/octet-stream;base64,{}", "A".repeat(16));
    let document = serde_json::json!({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_materials_volume", "KHR_materials_sheen", "KHR_materials_transmission"],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 0}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 1}],
        "bufferViews": [{"buffer": 0, "byteLength": 12}],
        "buffers": [{"uri": buffer, "byteLength": 12}],
    });
    desk.write("a.gltf", document.to_string());
    let info = desk.ok("info a.gltf --json").json();
    assert_eq!(info["approximated_extensions"], serde_json::json!(["KHR_materials_transmission"]));
    assert_eq!(info["ignored_extensions"], serde_json::json!(["KHR_materials_volume"]));
    assert!(desk.ok("info a.gltf").text().contains("1 ignored extension\n  KHR_materials_volume"));
}
