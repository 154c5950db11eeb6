//! 3MF.

use nearplane_model::glam::DVec3;
use nearplane_model::{AlphaMode, Asset, Format, Model, Wrap};

use crate::archives::zip;
use crate::support::*;

const RELATIONSHIPS: &str = r#"<Relationships><Relationship Target="/3D/top.model"
    Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;

fn part(resources: &str, build: &str) -> String {
    format!(
        r#"<?xml version="1.0"?>
        <model xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" requiredextensions="p">
        <resources>{resources}</resources><build>{build}</build></model>"#
    )
}

/// An object with the same triangle once for each of these lists of attributes.
fn object(attributes: &str, triangles: &[&str]) -> String {
    let triangles: String =
        triangles.iter().map(|more| format!(r#"<triangle v1="0" v2="1" v3="2" {more}/>"#)).collect();
    format!(
        r#"<object {attributes}><mesh><vertices>
        <vertex x="0" y="0" z="0"/><vertex z="0" y="0" x="1"/><vertex x="0" y="1" z="0"></vertex>
        </vertices><triangles>{triangles}</triangles></mesh></object>"#
    )
}

pub(crate) fn package(top: &[u8], others: &[(&str, &[u8])]) -> Vec<u8> {
    zip(&[&[("_rels/.rels", RELATIONSHIPS.as_bytes()), ("3D/top.model", top)], others].concat())
}

const ITEM: &str = r#"<item objectid="1"/>"#;

#[test]
fn items_and_components_place_one_mesh_from_another_part() {
    let component =
        r#"<component p:path="/3D/Objects/a%20b.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 2"/>"#;
    let build = format!(r#"{ITEM}<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 5 0 0"/>"#);
    let top =
        part(&format!(r#"<object id="1" name="pair"><components>{component}</components></object>"#), &build);
    let other =
        part(&object(r#"id="1" name="R&amp;D""#, &[""]), "").replace("<model", r#"<model unit="centimeter""#);
    let path =
        Folder::new().with("a", package(top.as_bytes(), &[("3D/Objects/a b.model", other.as_bytes())]));
    let asset = Asset::load(path.path("a")).unwrap();
    assert_eq!((asset.format, asset.up, asset.meshes.len()), (Some(Format::ThreeMf), DVec3::Z, 1));
    assert_eq!(asset.unit, Some(0.001));
    let model = Model::try_from(asset).unwrap();
    let corners = [[0., 0., 2.], [10., 0., 2.], [0., 10., 2.], [5., 0., 2.], [5., 10., 2.], [-5., 0., 2.]];
    assert_eq!((positions(&model), model.objects), (corners.into(), vec!["R&D".to_owned(); 2]));
}

#[test]
fn what_only_steers_a_slicer_is_left_out() {
    let group = r#"<object id="1"><components><component objectid="2"/><component objectid="3"/></components></object>"#;
    let top = part(&[&object(r#"id="2""#, &[""]), &object(r#"id="3""#, &["", ""]), group].concat(), ITEM);
    let bambu = br#"<config><object id="1"><metadata key="name" value="whole"/>
        <part id="2" subtype="normal_part"><metadata key="name" value="body"/></part>
        <part id="3" subtype="modifier_part"/></object></config>"#;
    let model = load("a.3mf", package(top.as_bytes(), &[("Metadata/model_settings.config", bambu)]));
    assert_eq!((areas(&model).len(), model.objects), (1, vec!["body".to_owned()]));

    let top = part(&object(r#"id="1""#, &[""; 3]), ITEM);
    let prusa = br#"<config><object id="1"><metadata type="object" key="name" value="whole"/>
        <volume firstid="0" lastid="1"><metadata key="volume_type" value="SupportBlocker"/></volume>
        <volume firstid="2" lastid="2"><metadata key="volume_type" value="ModelPart"/></volume></object></config>"#;
    let model = load("a.3mf", package(top.as_bytes(), &[("Metadata/Slic3r_PE_model.config", prusa)]));
    assert_eq!((&model.meshes[0].faces, &model.objects), (&vec![2], &vec!["whole".to_owned()]));
}

/// A triangle of each kind of property.
pub(crate) fn painted() -> String {
    let groups = r##"
        <basematerials id="2"><base name="red" displaycolor="#FF0000"/><base name="glass" displaycolor="#0000FF33"/></basematerials>
        <m:colorgroup id="3"><m:color color="#00FF00"/><m:color color="#FFFFFF00"/></m:colorgroup>
        <m:texture2d id="4" path="/3D/t.png" tilestyleu="mirror" tilestylev="clamp"/>
        <m:texture2dgroup id="5" texid="4"><m:tex2coord u="0.25" v="0.25"/></m:texture2dgroup>
        <m:compositematerials id="6" matid="2" matindices="0 1"><m:composite values="0.3 0.1"/></m:compositematerials>
        <m:multiproperties id="7" pids="2 5"><m:multi pindices="0"/></m:multiproperties>"##;
    let triangles = [
        "",
        r#"p1="1""#,
        r#"pid="3" p1="0" p2="1" p3="0""#,
        r#"pid="6" p1="0""#,
        r#"pid="5" p1="0""#,
        r#"pid="7" p1="0""#,
    ];
    part(&[groups, &object(r#"id="1" pid="2" pindex="0""#, &triangles)].concat(), ITEM)
}

#[test]
fn every_kind_of_property() {
    let image = encode(2, &[[0, 0, 255, 255], [0, 255, 0, 0]], image::ImageFormat::Png);
    let model = load("a.3mf", package(painted().as_bytes(), &[("3D/t.png", &image)]));
    let [red, glass, textured, layered] = [0, 1, 3, 4].map(|mesh| material(&model, mesh));
    assert_eq!(
        (red.name.as_str(), red.base_color, red.alpha_mode),
        ("red", [1.0, 0.0, 0.0, 1.0], AlphaMode::Opaque)
    );
    assert_eq!((glass.base_color, glass.alpha_mode), ([0.0, 0.0, 1.0, 0.2], AlphaMode::Blend));

    let (mesh, green) = (&model.meshes[2], [0.0, 1.0, 0.0, 1.0]);
    assert_eq!(
        (&corners(mesh, &mesh.colors)[..3], &mesh.faces),
        (&[green, [1.0; 4], green][..], &vec![2, 3])
    );
    assert_near(corners(mesh, &mesh.colors)[3], [0.75, 0.0, 0.25, 1.0]);

    assert_eq!(
        (textured.base_color, textured.base_color_map.unwrap().wrap),
        ([1.0; 4], [Wrap::Mirror, Wrap::Clamp])
    );
    assert_eq!(model.meshes[3].uvs[0][0], [0.25, 0.75]);
    assert_eq!(texels(&model, layered.base_color_map), [[0, 0, 255, 255], [255, 0, 0, 255]]);
}

#[test]
fn faults_name_their_part() {
    let good = part(&object(r#"id="1""#, &[""]), ITEM);
    for (from, to, words) in [
        (r#"v3="2""#, r#"v3="3""#, &["3D/top.model: object 1", "vertex index 3 is out of range"][..]),
        (r#"x="1""#, r#"x="one""#, &["3D/top.model: line 4", "\"one\" is not a number"]),
        (ITEM, r#"<item objectid="9"/>"#, &["object 9", "does not have it"]),
        (ITEM, r#"<item objectid="1" p:path="/3D/lost.model"/>"#, &["lost.model", "not in the package"]),
        ("<mesh>", r#"<components><component objectid="1"/></components><mesh>"#, &["its own ancestor"]),
        ("/production/", "/beamlattice/", &["requires", "beamlattice"]),
        ("</build></model>", "", &["cut short"]),
        ("?>", r#"?><!DOCTYPE model [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>"#, &["line 1", "entity \"a\""]),
    ] {
        refused("a.3mf", package(good.replace(from, to).as_bytes(), &[]), words);
    }
    let unpainted = package(good.replace(r#"v3="2""#, r#"v3="2" pid="8" p1="0""#).as_bytes(), &[]);
    assert_eq!(areas(&Folder::new().load_warned("a.3mf", unpainted, &["group 8"])).len(), 1);
}

#[test]
fn components_that_multiply_without_bound_are_refused() {
    let pair = |id: usize| {
        format!(
            r#"<object id="{id}"><components>{}</components></object>"#,
            format!(r#"<component objectid="{}"/>"#, id + 1).repeat(2)
        )
    };
    let objects: String = (1..40).map(pair).chain([object(r#"id="40""#, &[""])]).collect();
    refused("a.3mf", package(part(&objects, ITEM).as_bytes(), &[]), &["the limit is 2000000"]);
}
