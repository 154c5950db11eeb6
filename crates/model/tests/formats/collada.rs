//! COLLADA.

use nearplane_model::glam::DVec3;
use nearplane_model::{AlphaMode, Asset, Format, Lens, Material, Model, Topology, Wrap};

use crate::archives::gzip;
use crate::support::*;

fn source(id: &str, stride: usize, numbers: &str) -> String {
    format!(
        r##"<source id="{id}"><float_array id="{id}-a">{numbers}</float_array>
        <technique_common><accessor source="#{id}-a" stride="{stride}"/></technique_common></source>"##
    )
}

const VERTEX: &str = r##"<input semantic="VERTEX" source="#v" offset="0"/>"##;
const INSTANCE: &str = r##"<instance_geometry url="#g"/>"##;

/// A file whose one geometry has the corners of a square of side 4, and then of one of side 2 inside it.
fn file(primitives: &str, libraries: &str, nodes: &str) -> String {
    let positions = source("p", 3, "0 0 0  4 0 0  4 4 0  0 4 0  1 1 0  1 3 0  3 3 0  3 1 0");
    let sets = [source("t0", 2, "0 0"), source("t1", 3, "0.25 0.25 0")].concat();
    format!(
        r##"<?xml version="1.0" encoding="utf-8"?>
        <COLLADA version="1.4.1"><asset><up_axis>Y_UP</up_axis></asset>
        <library_geometries><geometry id="g" name="plate"><mesh>{positions}{sets}
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        {primitives}</mesh></geometry></library_geometries>{libraries}
        <library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#s"/></scene></COLLADA>"##
    )
}

fn primitive(kind: &str, lists: &str) -> String {
    format!(r#"<{kind} material="slot">{VERTEX}{lists}</{kind}>"#)
}

fn triangle() -> String {
    primitive("triangles", "<p>0 1 3</p>")
}

pub(crate) fn holed() -> String {
    let nodes =
        format!("<node><rotate>0 1 0 30</rotate><skew>45 0 1 0 1 0 0</skew>{INSTANCE}{INSTANCE}</node>");
    file(&primitive("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>"), "", &nodes)
}

#[test]
fn a_skew_slides_one_axis_along_another() {
    let model = load("a.dae", holed().replace("0 1 0 30", "0 1 0 0"));
    assert_eq!(model.objects.len(), 2);
    assert_near(model.bounds().unwrap()[1].as_vec3().into(), [8.0, 4.0, 0.0]);
}

#[test]
fn faces_back_to_back_are_single_sided() {
    let sides = [triangle(), primitive("triangles", "<p>3 1 0</p>")].concat();
    let model = load("a.dae", file(&sides, "", &format!("<node>{INSTANCE}</node>")));
    assert_eq!([0, 1].map(|mesh| material(&model, mesh).double_sided), [false; 2]);
}

#[test]
fn every_kind_of_primitive() {
    let of =
        |kind, lists| load("a.dae", file(&primitive(kind, lists), "", &format!("<node>{INSTANCE}</node>")));
    for (kind, lists, area) in [
        ("triangles", "<p>0 1 2 0 2 3</p>", 16.0),
        ("polylist", "<vcount>4 3</vcount><p>0 1 2 3 4 7 6</p>", 18.0),
        ("polygons", "<p>0 1 2 3</p><p>4 7 6</p>", 18.0),
        ("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>", 12.0),
        ("tristrips", "<p>0 1 3 2</p>", 16.0),
        ("trifans", "<p>0 1 2 3</p>", 16.0),
    ] {
        let areas = areas(&of(kind, lists));
        assert!(areas.iter().all(|area| area.z > 0.0), "{kind}");
        assert_eq!(areas.iter().map(|area| area.z).sum::<f64>(), area, "{kind}");
    }
    assert_eq!(of("polylist", "<vcount>4 3</vcount><p>0 1 2 3 4 7 6</p>").meshes[0].faces, [0, 0, 1]);
    // A ring of eight triangles has eight edges of its own, and eight that each of two triangles shares.
    let ring = of("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>");
    assert_eq!(ring.meshes[0].diagonals.iter().map(|bits| bits.count_ones()).sum::<u32>(), 16);
    assert_eq!(of("lines", "<p>0 1 2 3</p>").count(Topology::Lines), 2);
    assert_eq!(of("linestrips", "<p>0 1 2 3</p>").count(Topology::Lines), 3);
}

#[test]
fn shared_nodes_under_transforms_in_metres() {
    let shared = format!(r#"<library_nodes><node id="n" name="leaf">{INSTANCE}</node></library_nodes>"#);
    let nodes = r##"<node><translate>0 0 2</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale><instance_node url="#n"/></node>
        <node><matrix>1 0 0 6  0 1 0 0  0 0 1 0  0 0 0 1</matrix><instance_node url="#n"/></node>"##;
    let text = file(&triangle(), &shared, nodes).replace("<up_axis>Y", r#"<unit meter="0.5"/><up_axis>Z"#);
    let asset = Asset::load(Folder::new().with("a", text).path("a")).unwrap();
    assert_eq!((asset.format, asset.up, asset.meshes.len()), (Some(Format::Collada), DVec3::Z, 1));
    assert_eq!(asset.unit, Some(1.0));
    let model = Model::try_from(asset).unwrap();
    let expected = [[0., 0., 1.], [0., 4., 1.], [-2., 0., 1.], [3., 0., 0.], [5., 0., 0.], [3., 2., 0.]];
    positions(&model).into_iter().zip(expected).for_each(|(actual, expected)| assert_near(actual, expected));
    assert_eq!(model.objects, ["leaf"; 2]);
}

#[test]
fn a_camera_looks_where_it_is_told() {
    let lens = "<xfov>90</xfov><aspect_ratio>1.7320508075688772</aspect_ratio><znear>1</znear><zfar>9</zfar>";
    let library = format!(
        r#"<camera id="c"><optics><technique_common><perspective>{lens}</perspective></technique_common></optics></camera>"#
    );
    let nodes = format!(
        r##"<node name="eye"><lookat>5 0 0  0 0 0  0 1 0</lookat><instance_camera url="#c"/>{INSTANCE}</node>"##
    );
    let asset = Asset::load(Folder::new().with("a", file(&triangle(), &library, &nodes)).path("a")).unwrap();
    assert!(
        matches!(asset.tree.cameras()[0].lens, Ok(Lens::Perspective { fov, near: 1.0, .. }) if (fov - 60.0).abs() < 1e-9)
    );
    // From +X, what is to the right is toward -Z.
    assert_near(positions(&asset.try_into().unwrap())[1], [5.0, 0.0, -4.0]);
}

/// A triangle with two sets of coordinates, whose material has this shader.
fn shaded(shader: &str) -> String {
    let inputs = r##"<input semantic="TEXCOORD" source="#t0" offset="1" set="0"/><input semantic="TEXCOORD" source="#t1" offset="1" set="3"/>"##;
    let libraries = format!(
        r##"<image id="i"><init_from>file:///C:/art/my%20t.png</init_from></image>
        <effect id="e"><profile_COMMON><newparam sid="u"><surface><init_from>i</init_from></surface></newparam>
        <newparam sid="s"><sampler2D><source>u</source><wrap_t>CLAMP</wrap_t></sampler2D></newparam>
        <newparam sid="tint"><float4>0.5 0 1 1</float4></newparam>
        <technique>{shader}</technique></profile_COMMON></effect><material id="m" name="paint"><instance_effect url="#e"/></material>"##
    );
    let nodes = r##"<node><instance_geometry url="#g"><bind_material><technique_common><instance_material symbol="slot" target="#m">
        <bind_vertex_input semantic="UV" input_semantic="TEXCOORD" input_set="3"/></instance_material>
        </technique_common></bind_material></instance_geometry></node>"##;
    file(&primitive("triangles", &format!("{inputs}<p>0 0 1 0 3 0</p>")), &libraries, nodes)
}

pub(crate) fn textured() -> String {
    let texture = r#"<texture texture="s" texcoord="UV"/>"#;
    shaded(&format!("<lambert><diffuse>{texture}</diffuse><transparent>{texture}</transparent></lambert>"))
}

#[test]
fn a_texture_takes_the_set_that_it_is_bound_to() {
    for text in [textured(), textured().replace("<source>u</source>", r##"<instance_image url="#i"/>"##)] {
        let model = Folder::new().with("my t.png", tiles()).load("a.dae", text);
        let (m, map) = (material(&model, 0), material(&model, 0).base_color_map.unwrap());
        assert_eq!(
            (m.name.as_str(), m.base_color, m.alpha_mode, m.alpha_map),
            ("paint", [1.0; 4], AlphaMode::Opaque, None)
        );
        assert_eq!((texels(&model, Some(map)), map.wrap), (&TILES[..], [Wrap::Repeat, Wrap::Clamp]));
        assert_eq!(model.meshes[0].uvs[map.uv_set][0], [0.25, 0.75]);
    }
    Folder::new().load_warned("a.dae", textured(), &["<image> \"i\"", "my t.png", "not found"]);
}

#[test]
fn unused_images_are_among_the_named_files_also_through_gzip() {
    let folder = Folder::new().with("a.dae.gz", gzip(shaded("").as_bytes())).with("my t.png", "");
    assert_eq!(Asset::named_files(folder.path("a.dae.gz"), &Default::default()), [folder.path("my t.png")]);
}

#[test]
fn colours_and_each_way_to_give_opacity() {
    let of = |text: String| -> Material { load("a.dae", text).materials.remove(0) };
    let tinted = shaded(r#"<phong><diffuse><param ref="tint"/></diffuse></phong>"#);
    assert_near(of(tinted.clone()).base_color, [HALF, 0.0, 1.0, 1.0]);
    let blender = "<asset><contributor><authoring_tool>Blender 4.2</authoring_tool></contributor>";
    assert_eq!(of(tinted.replace("<asset>", blender)).base_color, [0.5, 0.0, 1.0, 1.0]);
    for (mode, color, factor, alpha) in [
        ("A_ONE", "0 0 0 0.5", 0.5, 0.25),
        ("RGB_ZERO", "0.25 0.25 0.25 1", 1.0, 0.75),
        ("A_ONE", "1 1 1 1", 0.0, 1.0),
    ] {
        let m = of(shaded(&format!(
            r#"<blinn><transparent opaque="{mode}"><color>{color}</color></transparent>
            <transparency><float>{factor}</float></transparency></blinn>"#
        )));
        assert_near([m.base_color[3]], [alpha]);
        assert_eq!(m.alpha_mode == AlphaMode::Blend, alpha < 1.0);
    }
    let constant = of(shaded("<constant><emission><color>1 0 0 1</color></emission></constant>"));
    assert_eq!((constant.unlit, constant.base_color), (true, [1.0, 0.0, 0.0, 1.0]));
}

/// The bind shape lifts it by 1. The joint has since moved by 2 along x, and holds only the first corner.
pub(crate) fn skinned() -> String {
    let sources = [source("b", 16, "1 0 0 -1  0 1 0 0  0 0 1 0  0 0 0 1"), source("w", 1, "1")].concat();
    let controller = format!(
        r##"<controller id="c"><skin source="#g"><bind_shape_matrix>1 0 0 0  0 1 0 0  0 0 1 1  0 0 0 1</bind_shape_matrix>
        <source id="j"><Name_array>bone</Name_array></source>{sources}
        <joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#b"/></joints>
        <vertex_weights><input semantic="JOINT" source="#j" offset="0"/><input semantic="WEIGHT" source="#w" offset="1"/>
        <vcount>1 1 0 0</vcount><v>0 0 -1 0</v></vertex_weights></skin></controller>"##
    );
    let nodes = r##"<node id="r" sid="bone"><translate>3 0 0</translate></node>
        <node><instance_controller url="#c"><skeleton>#r</skeleton></instance_controller></node>"##;
    file(&triangle(), &controller, nodes)
}

#[test]
fn a_skin_is_drawn_as_its_joints_stand_or_else_as_it_was_bound() {
    assert_eq!(positions(&load("a.dae", skinned())), [[2.0, 0.0, 1.0], [4.0, 0.0, 1.0], [0.0, 4.0, 1.0]]);
    assert_eq!(positions(&load("a.dae", skinned().replace(">bone<", ">lost<")))[0], [0.0, 0.0, 1.0]);
}

#[test]
fn it_reads_alike_however_it_was_saved() {
    let text = file(&triangle(), "", &format!(r#"<node name="Tür & Tor">{INSTANCE}</node>"#));
    let clean = load("a.dae", &text);
    let latin: Vec<u8> = text.replace("utf-8", "ISO-8859-1").chars().map(|c| c as u8).collect();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let commented = text
        .replace(r#"<?xml version="1.0" encoding="utf-8"?>"#, "<!-- a -->")
        .replace("0 1 3", "0<!-- b --> 1&#10;3");
    for bytes in [latin, wide, format!("\u{feff}\n{}", text.replace('\n', "\r")).into(), commented.into()] {
        let model = load("a.xml", bytes);
        assert_eq!((looks(&model), &model.objects[0][..]), (looks(&clean), "Tür & Tor"));
    }
}

#[test]
fn faults_name_their_element() {
    let good = file(&triangle(), "", &format!(r#"<node id="n">{INSTANCE}</node>"#));
    for (from, to, words) in [
        (
            "0 1 3",
            "0 1 8",
            &["<geometry> \"g\"", "line 8: <triangles>", "position index 8 is out of range"][..],
        ),
        ("0 1 3", "0 1 3 2", &["4 corners where its faces have 6"]),
        ("4 4 0", "4 four 0", &["<float_array> \"p-a\"", "\"four\" is not a number"]),
        ("source=\"#p\"", "source=\"#q\"", &["no <source> \"#q\""]),
        (INSTANCE, r##"<instance_node url="#n"/>"##, &["its own ancestor"]),
        (INSTANCE, "<matrix>1 2</matrix>", &["2 numbers, not 16"]),
        ("</mesh>", "", &["XML is not valid", "line 8"]),
        ("?>", r#"?><!DOCTYPE COLLADA [<!ENTITY x SYSTEM "other">]>"#, &["entity \"x\""]),
    ] {
        refused("a.dae", good.replace(from, to), words);
    }
    let outside = good.replace("</node>", r##"<instance_node url="other.dae#n"/></node>"##);
    Folder::new().load_warned("a.dae", outside, &["other.dae#n", "another file is not read"]);
}
