//! Textures that come as one file for each square of their coordinates.

use image::ImageFormat;
use nearplane_model::Model;
use nearplane_model::glam::Vec2;

use crate::support::*;

const OBJ: &str = "mtllib a.mtl\nv 0 0 0\nusemtl m\n";

/// The texel at a file's own coordinates.
fn texel(model: &Model, u: f32, v: f32) -> [u8; 4] {
    let map = model.materials[0].base_color_map.unwrap();
    let (image, at) = (&model.images[map.image], map.transform.transform_point2(Vec2::new(u, 1.0 - v)));
    image.texels
        [(at.y * image.height as f32) as usize * image.width as usize + (at.x * image.width as f32) as usize]
}

#[test]
fn each_tile_lies_on_its_square() {
    for (token, [first, second]) in [
        ("<UDIM>", ["1002", "1023"]),
        ("<udim>", ["1002", "1023"]),
        ("%(UDIM)d", ["1002", "1023"]),
        ("<UVTILE>", ["u2_v1", "u3_v3"]),
        ("<uvtile>", ["u1_v0", "u2_v2"]),
        ("<U>-<V>", ["2-1", "3-3"]),
        ("<u>-<v>", ["1-0", "2-2"]),
    ] {
        let folder = Folder::new()
            .with("a.mtl", format!("newmtl m\nmap_Kd t.{token}.png\nmap_Ke t.{token}.png"))
            .with(&format!("t.{first}.png"), tiles())
            .with(&format!("t.{second}.png"), encode(1, &[[1, 2, 3, 255]], ImageFormat::Png));
        let model = folder.load("a.obj", OBJ);
        let quarters = [(1.25, 0.75), (1.75, 0.75), (1.25, 0.25), (1.75, 0.25)];
        assert_eq!(quarters.map(|(u, v)| texel(&model, u, v)), TILES, "{token}");
        assert_eq!([texel(&model, 2.1, 2.1), texel(&model, 2.9, 2.9)], [[1, 2, 3, 255]; 2]);
        assert_eq!((model.images.len(), model.materials.len(), model.files.len()), (1, 1, 4));
    }
}

#[test]
fn tiles_shrink_to_fit_the_limit() {
    let stripes = encode(16_384, &[[0, 0, 0, 255], [100, 0, 0, 255]].repeat(8192), ImageFormat::Png);
    let folder = Folder::new()
        .with("a.mtl", "newmtl m\nmap_Kd <UDIM>.png")
        .with("1001.png", &stripes)
        .with("1002.png", &stripes);
    assert_eq!(folder.load("a.obj", OBJ).images[0].texels, [[50, 0, 0, 255]; 16_384]);
}

#[test]
fn a_damaged_tile_costs_only_itself() {
    let folder = Folder::new().with("a.mtl", "newmtl m\nmap_Kd <UDIM>.png");
    folder.load_warned("a.obj", OBJ, &["\"<UDIM>.png\" was not found"]);
    let folder = folder.with("1001.png", "no image").with("1002.png", tiles());
    assert_eq!(texel(&folder.load_warned("a.obj", OBJ, &["1001.png"]), 1.25, 0.75), TILES[0]);
}
