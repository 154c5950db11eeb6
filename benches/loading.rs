//! From a file to a model, and from that to a scene.

use criterion::{BatchSize, Criterion, Throughput};
use nearplane_render::Scene;
use nearplane_render::model::{Mesh, Model};

use crate::scenes::torus;

pub(crate) fn run(criterion: &mut Criterion) {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), torus(300));
    let mut group = criterion.benchmark_group("loading");
    group.throughput(Throughput::Elements(mesh.count() as u64));
    let files =
        [("obj", obj(&mesh)), ("stl", stl(&mesh)), ("ascii.stl", ascii_stl(&mesh)), ("ply", ply(&mesh))];
    for (format, bytes) in files {
        let path = folder.path().join("torus").with_extension(format);
        std::fs::write(&path, bytes).unwrap();
        group.bench_function(format, |bencher| bencher.iter(|| Model::load(&path).unwrap()));
    }
    let model = Model::from_meshes(vec![mesh]).unwrap();
    group.bench_function("prepare", |bencher| {
        bencher.iter_batched(|| model.clone(), Scene::new, BatchSize::LargeInput)
    });
}

fn obj(mesh: &Mesh) -> Vec<u8> {
    let vertices = mesh.positions.iter().map(|[x, y, z]| format!("v {x:.6} {y:.6} {z:.6}\n"));
    let faces =
        mesh.indices.chunks(3).map(|face| format!("f {} {} {}\n", face[0] + 1, face[1] + 1, face[2] + 1));
    vertices.chain(faces).collect::<String>().into()
}

fn stl(mesh: &Mesh) -> Vec<u8> {
    let mut bytes = [[0; 80].as_slice(), &(mesh.count() as u32).to_le_bytes()].concat();
    for face in mesh.indices.chunks(3) {
        bytes.extend([0; 12]);
        bytes
            .extend(face.iter().flat_map(|&index| mesh.positions[index as usize]).flat_map(f32::to_le_bytes));
        bytes.extend([0; 2]);
    }
    bytes
}

fn ascii_stl(mesh: &Mesh) -> Vec<u8> {
    let vertex = |&index: &u32| {
        let [x, y, z] = mesh.positions[index as usize];
        format!("vertex {x:.6e} {y:.6e} {z:.6e}\n")
    };
    let facet = |face: &[u32]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            String::from_iter(face.iter().map(vertex))
        )
    };
    format!("solid torus\n{}endsolid\n", String::from_iter(mesh.indices.chunks(3).map(facet))).into()
}

fn ply(mesh: &Mesh) -> Vec<u8> {
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\n\
         property float z\nelement face {}\nproperty list uchar uint vertex_indices\nend_header\n",
        mesh.positions.len(),
        mesh.count()
    )
    .into_bytes();
    bytes.extend(mesh.positions.iter().flatten().flat_map(|value| value.to_le_bytes()));
    for face in mesh.indices.chunks(3) {
        bytes.push(3);
        bytes.extend(face.iter().flat_map(|index| index.to_le_bytes()));
    }
    bytes
}
