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
fn ascii(header: &str, body: &str) -> String {
    format!("ply\nformat ascii 1.0\n{}\nend_header\n{body}", header.replace(';', "\nproperty "))
}

const VERTICES: &str = "element vertex 4;float x;float y;float z";
const CORNERS: &str = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n";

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
