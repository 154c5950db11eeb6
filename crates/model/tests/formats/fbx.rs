//! FBX.

use base64::Engine;
use nearplane_model::glam::{DAffine3, DVec3};
use nearplane_model::{AlphaMode, Asset, Format, Lens, Model};

use crate::support::*;

const SECOND: u64 = 46_186_158_000;

fn array(name: &str, numbers: &str) -> String {
    format!("{name}: *{} {{\na: {numbers}\n}}\n", numbers.split(',').count())
}

/// `properties` are lines of a name and its numbers.
fn object(kind: &str, id: u32, class: &str, properties: &str, body: &str) -> String {
    let property = |line: &str| {
        line.trim().split_once('=').map(|(name, value)| format!("P: \"{name}\", \"\", \"\", \"A\",{value}\n"))
    };
    let properties: String = properties.split(';').filter_map(property).collect();
    format!("{kind}: {id}, \"{kind}::n{id}\", \"{class}\" {{\nProperties70: {{\n{properties}}}\n{body}}}\n")
}

/// A file with geometry 1, a triangle on the unit points, and these other objects. Each link is a
/// child, its parent and perhaps a property.
fn file(objects: &[String], links: &[(u32, u32, &str)]) -> String {
    let layer = |kind: &str, data: String| {
        format!(
            "LayerElement{kind}: 0 {{\nMappingInformationType: \"ByPolygonVertex\"\nReferenceInformationType: \"Direct\"\n{data}}}\n"
        )
    };
    let body = [
        array("Vertices", "1,0,0,0,1,0,0,0,1"),
        array("PolygonVertexIndex", "0,1,-3"),
        layer("UV", array("UV", "0,0,1,0,0,0.25")),
        layer("Color", array("Colors", "0.5,0,0,1,0,1,0,1,0,0,1,1")),
    ];
    let link = |&(child, parent, property): &(u32, u32, &str)| match property {
        "" => format!("C: \"OO\",{child},{parent}\n"),
        _ => format!("C: \"OP\",{child},{parent}, \"{property}\"\n"),
    };
    format!(
        "; FBX 7.4.0 project file\nFBXHeaderExtension: {{\nFBXVersion: 7400\n}}\n\
         GlobalSettings: {{\nProperties70: {{\nP: \"UpAxis\", \"int\", \"\", \"\",2\nP: \"FrontAxis\", \"int\", \"\", \"\",1\n}}\n}}\n\
         Objects: {{\n{}{}}}\nConnections: {{\n{}}}\n",
        object("Geometry", 1, "Mesh", "", &body.concat()),
        objects.concat(),
        links.iter().map(link).collect::<String>(),
    )
}

fn node(id: u32, properties: &str) -> String {
    object("Model", id, "Mesh", properties, "")
}

/// Node 2, with the triangle, under the root.
const PLACED: [(u32, u32, &str); 2] = [(2, 0, ""), (1, 2, "")];

fn asset(text: &str) -> Asset {
    let asset = Asset::load(Folder::new().with("a", text).path("a")).unwrap();
    assert_eq!(asset.warnings, [""; 0]);
    asset
}

#[track_caller]
fn assert_corners(actual: Vec<[f32; 3]>, expected: &[[f32; 3]]) {
    assert_eq!(actual.len(), expected.len());
    actual.into_iter().zip(expected).for_each(|(actual, expected)| assert_near(actual, *expected));
}

/// The corners of the first instance at this time of the first take.
fn posed(asset: &Asset, time: f64) -> Vec<[f32; 3]> {
    let (pose, mut mesh) = (asset.tree.pose(Some(0), time), asset.meshes[0].clone());
    pose.deform(0, DAffine3::IDENTITY, &mut mesh);
    let place = |corner: [f32; 3]| pose.instance(0).unwrap().transform_point3(corner.map(f64::from).into());
    corners(&mesh, &mesh.positions).into_iter().map(|corner| place(corner).as_vec3().into()).collect()
}

#[test]
fn instances_with_pivots_and_geometric_transforms() {
    // Node 2 turns a quarter about the z axis through (1, 0, 0). Its child does not inherit the lift.
    let turned = node(2, "Lcl Rotation=0,0,90; RotationPivot=1,0,0; GeometricTranslation=0,0,5");
    let child = node(3, "InheritType=1; Lcl Scaling=2,2,2; ScalingPivot=1,0,0");
    let asset = asset(&file(&[turned, child], &[PLACED[0], PLACED[1], (3, 2, ""), (1, 3, "")]));
    assert_eq!((asset.format, asset.up, asset.meshes.len()), (Some(Format::Fbx), DVec3::Z, 1));
    let model = Model::try_from(asset).unwrap();
    assert_eq!(model.objects, ["n2", "n3"]);
    assert_corners(
        positions(&model),
        &[[1., 0., 5.], [0., -1., 5.], [1., -1., 6.], [1., 0., 0.], [-1., -2., 0.], [1., -2., 2.]],
    );
    assert_near(model.meshes[0].colors[0], [HALF, 0.0, 0.0, 1.0]);
    assert_eq!(model.meshes[0].uvs[0][2], [0.0, 0.75]);
}

#[test]
fn orders_of_rotation_and_the_turns_around_it() {
    let first_corner = |properties| positions(&load("a.fbx", file(&[node(2, properties)], &PLACED)))[0];
    assert_near(first_corner("Lcl Rotation=90,0,90"), [0.0, 1.0, 0.0]);
    assert_near(first_corner("Lcl Rotation=90,0,90; RotationActive=1; RotationOrder=5"), [0.0, 0.0, 1.0]);
    assert_near(first_corner("Lcl Rotation=0,0,90; RotationActive=1; PreRotation=90,0,0"), [0.0, 0.0, 1.0]);
    assert_near(first_corner("RotationActive=1; PostRotation=0,0,90"), [0.0, -1.0, 0.0]);
}

#[test]
fn each_way_to_inherit_scale() {
    // The parent doubles x. The child is at x = 1, with its own x along the parent's y.
    for (kind, expected) in [
        (0, [[2., 2., 0.], [1., 0., 0.]]),
        (1, [[2., 1., 0.], [0., 0., 0.]]),
        (2, [[2., 1., 0.], [1., 0., 0.]]),
    ] {
        let child = node(2, &format!("InheritType={kind}; Lcl Translation=1,0,0; Lcl Rotation=0,0,90"));
        let text = file(&[child, node(3, "Lcl Scaling=2,1,1")], &[(3, 0, ""), (2, 3, ""), (1, 2, "")]);
        assert_corners(positions(&load("a.fbx", text))[..2].into(), &expected);
    }
}

/// A take whose curve node 12 has one curve, 13, with keys at 0 and 1 second.
fn take(values: &str, flags: u32) -> [String; 4] {
    let keys = [
        array("KeyTime", &format!("0,{SECOND}")),
        array("KeyValueFloat", values),
        array("KeyAttrFlags", &flags.to_string()),
        array("KeyAttrDataFloat", "0,0,0,0"),
        array("KeyAttrRefCount", "2"),
    ];
    let bare = |kind, id| object(kind, id, "", "", "");
    [
        bare("AnimationStack", 10),
        bare("AnimationLayer", 11),
        bare("AnimationCurveNode", 12),
        object("AnimationCurve", 13, "", "", &keys.concat()),
    ]
}

const TAKE: [(u32, u32, &str); 2] = [(11, 10, ""), (12, 11, "")];
const CONSTANT: u32 = 0x2;
const LINEAR: u32 = 0x4;
/// With the tangents that are given, which are flat.
const CUBIC: u32 = 0x408;

#[test]
fn a_take_follows_its_curves() {
    let animated = |property, axis, values, flags| {
        let links = [&PLACED[..], &TAKE, &[(12, 2, property), (13, 12, axis)]].concat();
        asset(&file(&[&[node(2, "")][..], &take(values, flags)].concat(), &links))
    };
    // A whole turn between two keys is not lost.
    let spin = animated("Lcl Rotation", "d|Z", "0,360", LINEAR);
    assert_eq!((spin.tree.clips()[0].name.as_str(), spin.tree.clips()[0].end), ("n10", 1.0));
    assert_near(posed(&spin, 0.125)[0], [0.5f32.sqrt(), 0.5f32.sqrt(), 0.0]);
    // 3t^2 - 2t^3 at a quarter.
    assert_near(posed(&animated("Lcl Translation", "d|Y", "0,1", CUBIC), 0.25)[0], [1.0, 0.15625, 0.0]);
    let step = animated("Lcl Translation", "d|Y", "0,1", CONSTANT);
    assert_eq!([0.999, 1.0].map(|time| posed(&step, time)[0][1]), [0.0, 1.0]);
}

/// A take stretches node 3, whose scale its turned child does not inherit.
pub(crate) fn turning() -> String {
    let nodes = [
        node(2, "InheritType=2; Lcl Translation=1,0,0; Lcl Rotation=0,0,90; RotationPivot=0,0,1"),
        node(3, ""),
    ];
    let links =
        [(3, 0, ""), (2, 3, ""), (1, 2, ""), TAKE[0], TAKE[1], (12, 3, "Lcl Scaling"), (13, 12, "d|X")];
    let take = take("1,3", LINEAR)
        .map(|text| text.replace("CurveNode::n12\", \"\" {\nProperties70: {\n", SCALE_NODE));
    file(&[&nodes[..], &take].concat(), &links)
}

const SCALE_NODE: &str = "CurveNode::S\", \"\" {\nProperties70: {\nP: \"d|Y\", \"Number\", \"\", \"A\",1\n\
                          P: \"d|Z\", \"Number\", \"\", \"A\",1\n";

#[test]
fn a_scale_that_is_not_inherited_is_undone_as_it_changes() {
    assert_corners(posed(&asset(&turning()), 0.5), &[[2., 1., 0.], [1., 0., 0.], [2., 0., 1.]]);
}

/// Bone 3 was bound at zero and is now at z = 2. It holds the first vertex, with a weight that is not 1.
/// The take drives a blend shape that moves the second by 4 along x.
pub(crate) fn deformed() -> String {
    let identity = "1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1";
    let cluster = [
        array("Indexes", "0"),
        array("Weights", "0.5"),
        array("Transform", identity),
        array("TransformLink", identity),
    ];
    let objects = [
        node(2, ""),
        object("Model", 3, "LimbNode", "Lcl Translation=0,0,2", ""),
        object("Deformer", 4, "Skin", "", ""),
        object("Deformer", 5, "Cluster", "", &cluster.concat()),
        object("Deformer", 6, "BlendShape", "", ""),
        object("Deformer", 7, "BlendShapeChannel", "DeformPercent=25", &array("FullWeights", "100")),
        object("Geometry", 8, "Shape", "", &[array("Indexes", "1"), array("Vertices", "4,0,0")].concat()),
    ];
    let links =
        [(3, 0), (4, 1), (5, 4), (3, 5), (6, 1), (7, 6), (8, 7)].map(|(child, parent)| (child, parent, ""));
    let driven = [(12, 7, "DeformPercent"), (13, 12, "d|DeformPercent")];
    file(&[&objects[..], &take("0,100", LINEAR)].concat(), &[&PLACED[..], &links, &TAKE, &driven].concat())
}

#[test]
fn skins_and_blend_shapes() {
    assert_corners(positions(&load("a.fbx", deformed())), &[[1., 0., 2.], [1., 1., 0.], [0., 0., 1.]]);
    assert_corners(posed(&asset(&deformed()), 0.75), &[[1., 0., 2.], [3., 1., 0.], [0., 0., 1.]]);
}

pub(crate) fn textured(content: &str) -> String {
    let objects = [
        node(2, ""),
        object("Material", 3, "", "DiffuseColor=0.5,0,1; Opacity=0.25", "ShadingModel: \"phong\"\n"),
        object(
            "Texture",
            4,
            "",
            "Scaling=2,2,1; Translation=0.5,0,0",
            "RelativeFilename: \"..\\art\\t.psd\"\n",
        ),
        object("Video", 5, "Clip", "", &format!("RelativeFilename: \"..\\art\\t.psd\"\n{content}")),
    ];
    file(&objects, &[PLACED[0], PLACED[1], (3, 2, ""), (4, 3, "DiffuseColor"), (5, 4, "")])
}

#[test]
fn textures_inside_and_outside() {
    let content = format!("Content: ,\n\"{}\"\n", base64::engine::general_purpose::STANDARD.encode(tiles()));
    for model in [
        load("a.fbx", textured(&content)),
        Folder::new().with("textures/t.png", tiles()).load("a.fbx", textured("")),
    ] {
        let m = material(&model, 0);
        assert_eq!((texels(&model, m.base_color_map), m.base_color), (&TILES[..], [1.0, 1.0, 1.0, 0.25]));
        // The file's (0, 0.25) becomes (0.5, 0.5).
        assert_near(
            m.base_color_map.unwrap().transform.transform_point2([0.0, 0.75].into()).into(),
            [0.5, 0.5],
        );
    }
    let bare = Folder::new().load_warned("a.fbx", textured(""), &["t.psd", "not found"]).materials.remove(0);
    assert_near(bare.base_color, [HALF, 0.0, 1.0, 0.25]);
    assert_eq!(bare.alpha_mode, AlphaMode::Blend);
}

#[test]
fn a_map_of_the_transparency_factor_counts_only_as_a_cut_out() {
    let text = textured("").replace("4,3, \"DiffuseColor", "4,3, \"TransparencyFactor");
    for (grey, counts) in [(255, true), (128, false)] {
        let image = encode(2, &[[0, 0, 0, 255], [grey, grey, grey, 255]], image::ImageFormat::Png);
        let model = Folder::new().with("t.png", image).load("a.fbx", &text);
        assert_eq!(material(&model, 0).alpha_map.is_some(), counts);
    }
}

#[test]
fn the_diffuse_factor_dims_the_colour() {
    let objects = [node(2, ""), object("Material", 3, "", "DiffuseColor=1,0,1; DiffuseFactor=0.5", "")];
    let model = load("a.fbx", file(&objects, &[PLACED[0], PLACED[1], (3, 2, "")]));
    assert_near(material(&model, 0).base_color, [HALF, 0.0, HALF, 1.0]);
}

#[test]
fn textures_are_among_the_named_files() {
    let folder = Folder::new().with("a.fbx", textured("")).with("a.fbm/t.psd", "");
    assert_eq!(Asset::named_files(folder.path("a.fbx"), &Default::default()), [folder.path("a.fbm/t.psd")]);
}

#[test]
fn a_camera_looks_along_its_x_axis() {
    let lens =
        object("NodeAttribute", 4, "Camera", "ApertureMode=2; FieldOfView=40; NearPlane=1; FarPlane=9", "");
    let objects = [node(2, ""), object("Model", 3, "Camera", "", ""), lens];
    let asset = asset(&file(&objects, &[PLACED[0], PLACED[1], (3, 0, ""), (4, 3, "")]));
    let camera = &asset.tree.cameras()[asset.tree.find_camera("n3").unwrap()];
    assert!(matches!(camera.lens, Ok(Lens::Perspective { fov: 40.0, near: 1.0, far: 9.0, .. })));
    let forward = asset.tree.pose(None, 0.0).node(camera.node).transform_vector3(DVec3::NEG_Z);
    assert_near(forward.as_vec3().into(), [1.0, 0.0, 0.0]);
}

/// The same triangle and node as a binary file.
pub(crate) fn binary() -> Vec<u8> {
    /// A name, properties and children.
    struct Record(&'static str, Vec<Vec<u8>>, Vec<Record>);
    fn write(Record(name, properties, children): &Record, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend(
            [0, properties.len(), properties.concat().len()]
                .map(|word| (word as u32).to_le_bytes())
                .as_flattened(),
        );
        out.extend([&[name.len() as u8], name.as_bytes(), &properties.concat()].concat());
        children.iter().for_each(|child| write(child, out));
        out.extend(&[0; 13][..if children.is_empty() { 0 } else { 13 }]);
        let end = (out.len() as u32).to_le_bytes();
        out[start..start + 4].copy_from_slice(&end);
    }
    let words = |kind: u8, head: &[usize], data: &[u8]| {
        [vec![kind], head.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect(), data.into()]
            .concat()
    };
    let (id, text) = (
        |id: u64| words(b'L', &[], &id.to_le_bytes()),
        |text: &str| words(b'S', &[text.len()], text.as_bytes()),
    );
    let vertices =
        words(b'd', &[9, 0, 72], [1., 0., 0., 0., 1., 0., 0., 0., 1.].map(f64::to_le_bytes).as_flattened());
    let indices = words(b'i', &[3, 0, 12], [0, 1, -3].map(i32::to_le_bytes).as_flattened());
    let arrays =
        vec![Record("Vertices", vec![vertices], vec![]), Record("PolygonVertexIndex", vec![indices], vec![])];
    let objects = vec![
        Record("Geometry", vec![id(1), text("\0\x01Geometry"), text("Mesh")], arrays),
        Record("Model", vec![id(2), text("n2\0\x01Model"), text("Mesh")], vec![]),
    ];
    let links = PLACED
        .map(|(child, parent, _)| Record("C", vec![text("OO"), id(child.into()), id(parent.into())], vec![]));
    let mut out = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes()].concat();
    [Record("Objects", vec![], objects), Record("Connections", vec![], links.into())]
        .iter()
        .for_each(|record| write(record, &mut out));
    [out, vec![0; 13]].concat()
}

#[test]
fn binary_and_text_however_it_was_saved() {
    let text = file(&[node(2, "")], &PLACED);
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [
        binary(),
        wide,
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
    ] {
        let model = load("a", bytes);
        assert_eq!(
            (positions(&model), &model.objects[0][..]),
            (vec![[1., 0., 0.], [0., 1., 0.], [0., 0., 1.]], "n2")
        );
    }
    refused("a.fbx", &binary()[..150], &["FBX data", "cut short"]);
    refused("a.fbx", file(&[], &[]), &["no mesh"]);
}
