//! MTL materials, and the search for the files that they are in and name.

use image::ImageFormat;
use nearplane_model::glam::Vec2;
use nearplane_model::{AlphaMode, Material, Model, Wrap};

use crate::support::*;

fn obj(libraries: &str) -> String {
    format!("mtllib {libraries}\n{SQUARE}usemtl m\nf 1 2 3")
}

/// The model with the material whose statements these are, beside the image `t.png`.
fn with_image(statements: &str, image: Vec<u8>) -> Model {
    Folder::new()
        .with("m.mtl", format!("newmtl m\n{statements}"))
        .with("t.png", image)
        .load("a.obj", obj("m.mtl"))
}

fn of(statements: &str) -> Material {
    with_image(statements, tiles()).materials.remove(0)
}

fn greys(values: &[u8]) -> Vec<u8> {
    encode(values.len() as u32, &values.iter().map(|&v| [v, v, v, 255]).collect::<Vec<_>>(), ImageFormat::Png)
}

#[test]
fn colours_and_factors() {
    let plain = of("kd 0,5 # grey\nillum 2.0");
    assert_near(plain.base_color, [HALF, HALF, HALF, 1.0]);
    assert_eq!((plain.roughness, plain.specular, plain.metallic), (0.5, 1.0, 0.0));

    // Blender writes Ns as 1000 (1 - roughness)^2, and its usual 4% reflection as Ks 0.5.
    let phong = of("Ns 360\nKs 0.5 0.5 0.5\nKe 0.5 0 3");
    assert_near([phong.roughness, phong.specular], [0.4, 1.0]);
    assert_near(phong.emissive, [HALF, 0.0, 3.0]);

    let physical = of("Ns 360\nPr 0.125\nPm 0.75");
    assert_eq!((physical.roughness, physical.metallic), (0.125, 0.75));
}

#[test]
fn opacity() {
    for (statements, alpha) in
        [("d 0.25\nTr 0.5", 0.25), ("Tr 0.25", 0.75), ("Tr 1", 1.0), ("d -halo 0.5", 0.5)]
    {
        let material = of(statements);
        assert_eq!((material.base_color[3], material.alpha_mode == AlphaMode::Blend), (alpha, alpha < 1.0));
    }
}

#[test]
fn a_bad_line_costs_only_itself() {
    let folder = Folder::new().with("m.mtl", "Kd 1\nnewmtl\nnewmtl m\nKs red\nKd 0 1 0\nmap_Kd\nsparkle 3");
    let model = folder.load_warned("a.obj", obj("m.mtl"), &["m.mtl: line 4", "Ks red"]);
    assert_eq!(material(&model, 0).base_color, [0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn a_factor_that_is_black_or_absent_does_not_hide_its_map() {
    assert_eq!(of("Kd 0 0 0\nmap_Kd t.png").base_color, [1.0; 4]);
    let material = of("map_Kd t.png\nKe 0 0 0\nmap_Ke t.png\nmap_Pr t.png\nmap_Pm t.png");
    assert_eq!((material.base_color, material.emissive), ([1.0; 4], [1.0; 3]));
    assert_eq!((material.roughness, material.metallic), (1.0, 1.0));
}

#[test]
fn map_options_come_before_or_after_the_name() {
    for statement in [
        "-s 2 3 1 -o 0.5 0.25 -clamp on t.png",
        "-blendu off -mm 0 1 -S 2 3 -imfchan l \"t.png\" -o 0.5 0.25 0 -clamp on # note",
    ] {
        let map = of(&format!("map_Kd {statement}")).base_color_map.unwrap();
        // The file's (1, 0.25) goes to (2.5, 1), and both are flipped.
        assert_eq!(map.transform.transform_point2(Vec2::new(1.0, 0.75)), Vec2::new(2.5, 0.0));
        assert_eq!(map.wrap, [Wrap::Clamp; 2]);
    }
}

#[test]
fn alpha_maps() {
    let cut_out = with_image("map_d t.png", greys(&[0, 255]));
    let map = cut_out.materials[0].alpha_map.unwrap();
    assert_eq!(cut_out.images[map.image].texels.iter().map(|texel| texel[3]).collect::<Vec<_>>(), [0, 255]);
    assert_eq!(cut_out.materials[0].alpha_mode, AlphaMode::Mask(0.5));
    assert_eq!(with_image("map_d t.png", greys(&[0, 128])).materials[0].alpha_mode, AlphaMode::Blend);

    let leaf = || encode(2, &[[255, 255, 255, 0], [0, 0, 0, 255]], ImageFormat::Png);
    let both = with_image("map_Kd t.png\nmap_d t.png", leaf());
    assert_eq!((both.images.len(), both.images[0].texels[0][3]), (1, 0));
}

#[test]
fn the_alpha_of_a_colour_map_counts_where_it_is_plainly_a_cut_out() {
    for (alphas, is_cut_out) in
        [([0, 255, 255], true), ([0, 128, 255], false), ([0; 3], false), ([255; 3], false)]
    {
        let image = || encode(3, &alphas.map(|alpha| [9, 9, 9, alpha]), ImageFormat::Png);
        let mode = with_image("map_Kd t.png", image()).materials[0].alpha_mode;
        assert_eq!(mode, if is_cut_out { AlphaMode::Mask(0.5) } else { AlphaMode::Opaque });
        let faint = with_image("map_Kd t.png\nd 0.5", image());
        assert_eq!(
            (faint.materials[0].alpha_mode, faint.images[0].texels[0][3] == 0),
            (AlphaMode::Blend, is_cut_out)
        );
    }
}

fn written_by(header: &str, statements: &str) -> Material {
    let folder = Folder::new().with("m.mtl", format!("{header}\n\nnewmtl m\n{statements}"));
    folder.load("a.obj", obj("m.mtl")).materials.remove(0)
}

#[test]
fn blender_writes_linear_colours() {
    for header in [
        "# Blender3D MTL File: a.blend",
        "# Blender MTL File: 'None'\n# Material Count: 1",
        "# Blender 4.2.0",
    ] {
        let material = written_by(header, "Kd 0.5 0 1\nKe 0.5 0 3");
        assert_eq!((material.base_color, material.emissive), ([0.5, 0.0, 1.0, 1.0], [0.5, 0.0, 3.0]));
    }
    assert_near(written_by("# Not from Blender", "# Blender\nKd 0.5").base_color, [HALF, HALF, HALF, 1.0]);
}

#[test]
fn vtk_writes_opacity_as_tr() {
    let header = "# wavefront mtl file written by the visualization toolkit";
    for alpha in [0.25, 1.0] {
        let material = written_by(header, &format!("Ka 1 1 1\nTr {alpha}\nillum 3"));
        assert_eq!((material.base_color[3], material.metallic), (alpha, 0.0));
    }
}

#[test]
fn bump_maps_are_told_apart_by_content() {
    let normals = [[128, 128, 255, 255], [150, 100, 240, 255]];
    let model = with_image("map_Bump -bm 0.5 t.png", encode(2, &normals, ImageFormat::Png));
    assert_eq!((model.images[0].texels.as_slice(), model.materials[0].normal_scale), (&normals[..], 0.5));

    // Ground that rises to the right and to the bottom leans left and toward the top.
    let ramp: Vec<_> = (0..64 * 64).map(|k| (2 * (k % 64 + k / 64)) as u8).map(|v| [v, v, v, 255]).collect();
    let model = with_image("bump t.png", encode(64, &ramp, ImageFormat::Png));
    let [x, y, z, _] = model.images[model.materials[0].normal_map.unwrap().image].texels[64 * 9 + 9];
    assert!(x < 128 && y > 127 && u32::from(x) + u32::from(y) == 255 && z > 250, "{x} {y} {z}");
}

#[test]
fn textures_are_found_as_a_person_would() {
    for (name, file) in [
        ("Maps\\Wood.PNG", "maps/wood.png"),
        ("D:\\My Scans\\wood.png", "wood.png"),
        ("/home/someone/project/bark/wood.png", "bark/wood.png"),
        ("'old wood.png'", "Textures/old wood.png"),
        ("wood #1.png", "wood #1.png"),
        ("wood # dark.png", "wood # dark.png"),
        ("-s 2 2 1 7", "7"),
    ] {
        let folder = Folder::new().with("m.mtl", format!("newmtl m\nmap_Kd {name}")).with(file, tiles());
        assert_eq!(folder.load("a.obj", obj("m.mtl")).images[0].texels, TILES, "{name}");
    }
}

#[test]
fn libraries_are_found_as_a_person_would() {
    for (names, file) in [
        ("\"my paint.mtl\" # note", "my paint.mtl"),
        ("other.mtl my paint.mtl", "my paint.mtl"),
        (".\\LOOKS\\m.mtl", "looks/m.mtl"),
        ("old name.mtl", "a.mtl"),
    ] {
        let folder = Folder::new().with("other.mtl", "newmtl n").with(file, "newmtl m\nKd 1 0 0");
        let model = folder.load("a.obj", obj(names));
        assert_eq!(material(&model, 0).base_color, [1.0, 0.0, 0.0, 1.0], "{names}");
    }
}

#[test]
fn a_hash_may_be_part_of_a_name() {
    let mtl = "newmtl Material #1\nKd 1 0 0\nnewmtl Material #2 # green\nKd 0 1 0\nnewmtl #00f\nKd 0 0 1";
    let uses = ["Material #2", "#00f # blue", "Material #1"].map(|name| format!("usemtl {name}\nf 1 2 3\n"));
    let model =
        Folder::new().with("m.mtl", mtl).load("a.obj", [SQUARE, &uses.concat(), "mtllib m.mtl"].concat());
    assert_eq!(
        [0, 1, 2].map(|mesh| material(&model, mesh).name.as_str()),
        ["Material #2", "#00f", "Material #1"]
    );
}

#[test]
fn what_is_missing_gives_one_warning_and_is_watched() {
    let folder = Folder::new();
    let model = folder.load_warned("a.obj", obj("m.mtl"), &["a.obj: line 1", "\"m.mtl\" was not found in"]);
    assert_eq!(
        (model.meshes[0].material, model.files),
        (None, vec![folder.path("a.obj"), folder.path("m.mtl")])
    );

    folder.write("m.mtl", "newmtl n");
    folder.load_warned("a.obj", obj("m.mtl"), &["line 6", "material \"m\""]);

    folder.write("m.mtl", "newmtl m\nKd 1 0 0\nmap_Kd t.png\nmap_d t.png\nnewmtl unused\nmap_Kd u.png");
    let model = folder.load_warned("a.obj", obj("m.mtl"), &["m.mtl: line 3", "\"t.png\" was not found in"]);
    assert_eq!((material(&model, 0).base_color_map, &model.files[2]), (None, &folder.path("t.png")));
}
