//! Writes small glTF files in memory.

use nearplane_render::Scene;
use nearplane_render::model::{Asset, LoadOptions, Mesh};
use serde_json::{Value, json};

pub(crate) struct Gltf {
    pub(crate) json: Value,
    buffers: Vec<Vec<u8>>,
}

impl Gltf {
    /// With no scene, so that every node without a parent is drawn.
    pub(crate) fn new(mesh: &Mesh, nodes: Value) -> Self {
        let json = json!({"asset": {"version": "2.0"}, "nodes": nodes, "accessors": [], "bufferViews": [], "buffers": []});
        let mut gltf = Self { json, buffers: Vec::new() };
        let indices = Vec::from_iter(mesh.indices.iter().map(|&index| [index as f32]));
        gltf.json["meshes"] = json!([{"primitives": [{"attributes": {}, "indices": gltf.floats(&indices)}]}]);
        gltf.attribute("POSITION", &mesh.positions);
        if !mesh.normals.is_empty() {
            gltf.attribute("NORMAL", &mesh.normals);
        }
        gltf
    }

    pub(crate) fn floats<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let (index, length) = (self.buffers.len(), size_of_val(rows));
        self.buffers.push(rows.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect());
        let kind = if N == 1 { "SCALAR".into() } else { format!("VEC{N}") };
        for (list, item) in [
            ("buffers", json!({"uri": index.to_string(), "byteLength": length})),
            ("bufferViews", json!({"buffer": index, "byteLength": length})),
            (
                "accessors",
                json!({"bufferView": index, "componentType": 5126, "type": kind, "count": rows.len()}),
            ),
        ] {
            self.json[list].as_array_mut().unwrap().push(item);
        }
        index
    }

    pub(crate) fn attribute<const N: usize>(&mut self, name: &str, rows: &[[f32; N]]) {
        self.json["meshes"][0]["primitives"][0]["attributes"][name] = self.floats(rows).into();
    }

    /// One clip, which takes a node from one value to another in two seconds.
    pub(crate) fn animate<const N: usize>(&mut self, node: usize, path: &str, keys: [[f32; N]; 2]) {
        let samplers = json!([{"input": self.floats(&[[0.0], [2.0]]), "output": self.floats(&keys)}]);
        let channels = json!([{"sampler": 0, "target": {"node": node, "path": path}}]);
        self.json["animations"] = json!([{"name": "go", "samplers": samplers, "channels": channels}]);
    }

    pub(crate) fn asset(&self) -> Asset {
        let buffers =
            self.buffers.iter().enumerate().map(|(index, bytes)| (index.to_string().into(), bytes.clone()));
        let files = buffers.chain([("a.gltf".into(), self.json.to_string().into_bytes())]);
        Asset::from_files("a.gltf", files, &LoadOptions::default()).unwrap()
    }

    pub(crate) fn scene(&self) -> Scene {
        Scene::from_asset(self.asset()).unwrap()
    }
}
