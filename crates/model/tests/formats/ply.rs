//! PLY.

use nearplane_model::glam::DVec3;
use nearplane_model::{Format, Topology};

use crate::support::*;

pub(crate) const ASCII: &str = "ply
format ascii 1.0
comment a square
element vertex 4
property float x
property double y
property short z
property uchar red
property uchar green
property uchar blue
property list uchar int unknown
element face 1
property list uchar uint vertex_indices
end_header
0 0 -1 255 0 0 0
2.5 0 -1 0 1 0 2 7 7
2.5 2 -1 0 0 188 0
0 2 -1 0 0 0 0
4 0 1 2 3
";

/// The same file in binary.
pub(crate) fn binary(order: &str, line_end: &str) -> Vec<u8> {
    let (header, body) = ASCII.split_at(ASCII.find("0 0 -1").unwrap());
    let mut bytes =
        header.replace("ascii", &format!("binary_{order}_endian")).replace('\n', line_end).into_bytes();
    for (line, types) in body.lines().zip(["fdsbbbbii"; 4].into_iter().chain(["biiii"])) {
        for (word, kind) in line.split(' ').zip(types.chars()) {
            let value: f64 = word.parse().unwrap();
            let mut field = match kind {
                'f' => (value as f32).to_le_bytes().to_vec(),
                'd' => value.to_le_bytes().to_vec(),
                's' => (value as i16).to_le_bytes().to_vec(),
                'i' => (value as i32).to_le_bytes().to_vec(),
                _ => vec![value as u8],
            };
            if order == "big" {
                field.reverse();
            }
            bytes.extend(field);
        }
    }
    bytes
}

/// A file whose header has these lines, where `;` begins a property.
pub(crate) fn ascii(header: &str, body: &str) -> String {
    format!("ply\nformat ascii 1.0\n{}\nend_header\n{body}", header.replace(';', "\nproperty "))
}

pub(crate) const VERTICES: &str = "element vertex 4;float x;float y;float z";
pub(crate) const CORNERS: &str = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n";

#[test]
fn all_three_encodings_agree() {
    let model = load("a.ply", ASCII);
    assert_eq!((model.format, areas(&model)), (Some(Format::Ply), vec![DVec3::Z * 2.5; 2]));
    assert_eq!(model.meshes[0].diagonals, [0b100, 0b001]);
    assert_near(model.meshes[0].colors[1], [0.0, 1.0 / 255.0 / 12.92, 0.0, 1.0]);
    assert_near(model.meshes[0].colors[2], [0.0, 0.0, 0.502_886, 1.0]);
    for (order, line_end) in [("little", "\n"), ("big", "\n"), ("little", "\r\n"), ("big", "\r")] {
        assert_eq!(looks(&load("a.ply", binary(order, line_end))), looks(&model));
    }
}

#[test]
fn a_point_cloud_with_every_attribute() {
    let header = "element vertex 2;double x;double y;double z;float nx;float ny;float nz;float s;float t;\
                  float r;float g;float b\nelement face 0";
    let model =
        load("a.ply", ascii(header, "7000000.01 0 0 0 2 0 0.5 0.25 1 0.5 0\n7000000.02 0 0 1 0 0 0 0 0 0 0"));
    let mesh = &model.meshes[0];
    assert_eq!(
        (mesh.topology, mesh.normals[0], mesh.uvs[0][0]),
        (Topology::Points, [0.0, 1.0, 0.0], [0.5, 0.75])
    );
    assert_near(mesh.colors[0], [1.0, HALF, 0.0, 1.0]);
    assert!((model.bounds().unwrap()[1].x - 7_000_000.02).abs() < 1e-8);
}

#[test]
fn strips_and_edges_may_come_before_their_vertices() {
    let header = format!(
        "element tristrips 1;list int int vertex_indices\nelement edge 1;int vertex1;int vertex2\n{VERTICES}"
    );
    let model = load("a.ply", ascii(&header, &format!("8 0 1 2 3 -1 0 1 2\n0 3\n{CORNERS}")));
    assert_eq!(areas(&model), [DVec3::Z / 2.0; 3]);
    assert_eq!(
        (model.meshes[1].topology, &model.meshes[1].positions[..]),
        (Topology::Lines, &[[0.0; 3], [1.0, 1.0, 0.0]][..])
    );
}

#[test]
fn faces_may_carry_colours() {
    let header =
        format!("{VERTICES}\nelement face 2;list uchar int vertex_index;uchar red;uchar green;uchar blue");
    let model = load("a.ply", ascii(&header, &format!("{CORNERS}3 0 1 2 255 0 0\n3 2 1 3 0 0 255")));
    let mesh = &model.meshes[0];
    assert_eq!(corners(mesh, &mesh.colors), [[[1.0, 0.0, 0.0, 1.0]; 3], [[0.0, 0.0, 1.0, 1.0]; 3]].concat());
}

#[test]
fn faces_may_carry_coordinates_into_a_texture() {
    let header = format!(
        "comment TextureFile My Scan.png\n{VERTICES}\nelement face 1;list uchar int vertex_indices;list uchar float texcoord"
    );
    let text = ascii(&header, &format!("{CORNERS}3 0 1 2 6 0 0 1 0 0.5 1"));
    let model = Folder::new().with("My Scan.png", tiles()).load("a.ply", &text);
    assert_eq!(corners(&model.meshes[0], &model.meshes[0].uvs[0]), [[0.0, 1.0], [1.0, 1.0], [0.5, 0.0]]);
    assert_eq!(model.images[material(&model, 0).base_color_map.unwrap().image].texels, TILES);
    assert_eq!(
        Folder::new().load_warned("a.ply", &text, &["line 3", "My Scan.png"]).meshes[0].material,
        None
    );
}

/// A binary file of one vertex at zero, with these further properties and their bytes.
fn point(properties: &str, bytes: &[u8]) -> Vec<u8> {
    let header = ascii(&format!("element vertex 1;char x;char y;{properties}"), "");
    [header.replace("ascii", "binary_little_endian").as_bytes(), &[0, 0], bytes].concat()
}

#[test]
fn half_floats() {
    for (bits, value) in [(0x3c00u16, 1.0), (0xc100, -2.5), (0x0001, 1.0 / 16_777_216.0), (0x7bff, 65504.0)] {
        assert_eq!(load("a.ply", point("float16 z", &bits.to_le_bytes())).bounds().unwrap()[0].z, value);
    }
}

#[test]
fn splats_have_the_colour_of_their_first_harmonic() {
    let harmonics = [9.0, 0.0, -std::f32::consts::PI.sqrt()].map(f32::to_le_bytes).concat();
    let model = load("a.ply", point("float f_dc_0;float f_dc_1;float f_dc_2", &harmonics));
    assert_near(model.meshes[0].colors[0], [1.0, HALF, 0.0, 1.0]);
    refused("a.ply", ascii("element vertex 1;uint packed_position", "7"), &["compressed Gaussian splats"]);
}

#[test]
fn colours_may_be_packed_into_one_number() {
    // The float of the first is a signalling NaN, and of the last a subnormal number.
    for (bits, color) in [
        (0xffbc_00ffu32, [0.502_886, 0.0, 1.0, 1.0]),
        (0xff00_ff00, [0.0, 1.0, 0.0, 1.0]),
        (0xff, [0.0, 0.0, 1.0, 1.0]),
    ] {
        let text = |property: &str, value: String| {
            ascii(&format!("element vertex 1;char x;char y;{property}"), &format!("0 0 {value}"))
        };
        let mut files = Vec::from(
            ["uint rgba", "int rgb", "float rgb"].map(|property| point(property, &bits.to_le_bytes())),
        );
        files.push(text("uint rgba", bits.to_string()).into());
        files.push(text("float rgb", format!("{:e}", f32::from_bits(bits & 0xff_ffff))).into());
        files.push(point("float rgb", &((bits & 0xff_ffff) as f32).to_le_bytes()));
        files.into_iter().for_each(|file| assert_near(load("a.ply", file).meshes[0].colors[0], color));
    }
}

#[test]
fn a_stray_colour_does_not_darken_the_rest() {
    for (usual, stray) in [("1 0.5 0", "2.5 0 0"), ("1 0.5 0", "255 0 0"), ("255 127.5 0", "1e9 0 0")] {
        let rows = [usual, usual, usual, stray].map(|color| format!("0 0 0 {color}\n"));
        let ply = ascii(&format!("{VERTICES};float red;float green;float blue"), &rows.concat());
        for model in [load("a.ply", ply), load("a.obj", rows.map(|row| format!("v {row}")).concat())] {
            assert_near(model.meshes[0].colors[0], [1.0, HALF, 0.0, 1.0]);
            assert_near(model.meshes[0].colors[3], [1.0, 0.0, 0.0, 1.0]);
        }
    }
}

#[test]
fn elements_may_share_lines_or_span_them() {
    let (header, body) = ASCII.split_at(ASCII.find("0 0 -1").unwrap());
    for body in [body.replace('\n', " "), body.replacen('\n', " ", 1), body.replace(' ', "\n")] {
        assert_eq!(looks(&load("a.ply", [header, &body].concat())), looks(&load("a.ply", ASCII)));
    }
    let undeclared = [header, &body.replace('\n', " 1\n")].concat();
    assert_eq!(
        looks(&Folder::new().load_warned("a.ply", undeclared, &["line 15"])),
        looks(&load("a.ply", ASCII))
    );
}

#[test]
fn many_binary_faces_agree_with_their_text() {
    let mut rng = fastrand::Rng::with_seed(4);
    let faces: Vec<Vec<u32>> =
        (0..30_000).map(|_| (0..rng.usize(3..5)).map(|_| rng.u32(..4)).collect()).collect();
    let header = ascii(
        "element vertex 4;uchar x;uchar y\nelement face 30000;list uchar int vertex_indices;uchar flags",
        "",
    );
    let mut text = format!("{header}0 0\n1 0\n1 1\n0 1\n");
    let mut bytes =
        [header.replace("ascii", "binary_big_endian").as_bytes(), &[0, 0, 1, 0, 1, 1, 0, 1]].concat();
    for face in faces {
        text +=
            &format!("{} {}9\n", face.len(), String::from_iter(face.iter().map(|index| format!("{index} "))));
        bytes.extend(
            [face.len() as u8].into_iter().chain(face.into_iter().flat_map(u32::to_be_bytes)).chain([9]),
        );
    }
    assert!(looks(&load("a.ply", bytes)) == looks(&load("a.ply", text)));
}

#[test]
fn many_binary_vertices_in_either_byte_order() {
    let header = ascii("element vertex 20000;short x;uchar flags;double y;float z;ushort s;char t", "");
    for order in ["little", "big"] {
        let mut bytes = header.replace("ascii", &format!("binary_{order}_endian")).into_bytes();
        for k in 0..20_000i16 {
            let (y, z) = (f64::from(k) / 4.0, f32::from(k) / 8.0);
            for field in
                [&(-k).to_le_bytes()[..], &[7], &y.to_le_bytes(), &z.to_le_bytes(), &[0, 255], &[255]]
            {
                if order == "big" { bytes.extend(field.iter().rev()) } else { bytes.extend(field) }
            }
        }
        let mesh = load("a.ply", bytes).meshes.remove(0);
        assert!(mesh.positions.into_iter().eq((0..20_000u16).map(f32::from).map(|k| [-k, k / 4.0, k / 8.0])));
        assert_eq!(mesh.uvs, [vec![[65_280.0, 2.0]; 20_000]]);
    }
}

#[test]
fn faults_have_their_place() {
    refused("a.ply", ASCII.replace("2 3\n", "2 4\n"), &["line 19", "index 4 is out of range"]);
    refused("a.ply", ASCII.replace("2 3\n", "2\n"), &["line 19", "fewer values"]);
    refused("a.ply", ASCII.replace("face 1", "face 2"), &["line 19", "ends before"]);
    refused("a.ply", ASCII.replace("short", "long double"), &["line 7", "\"long\" is not a PLY type"]);
    refused("a.ply", ASCII.replace("vertex 4", "vertex 99999999999"), &["line 4", "cannot fit"]);
    refused("a.ply", ASCII.replace("end_header\n", ""), &["line 14", "header"]);
    let whole = binary("little", "\n");
    refused("a.ply", &whole[..whole.len() - 4], &[&format!("byte {}", whole.len() - 4), "ends before"]);
    Folder::new().load_warned("a.ply", format!("{ASCII}3 0 1 2"), &["line 20", "does not account for"]);
}
