//! Writing GLB files.

use nearplane_render::glam::DVec3;
use serde_json::{Value, json};

use crate::surface::{Surface, floats};

const FLOAT: u32 = 5126;
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;

/// The binary chunk, and the lists that describe it.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    pub(crate) fn view(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.views.push(json!({ "buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start }));
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn accessor(
        &mut self,
        bytes: impl IntoIterator<Item = u8>,
        component: u32,
        kind: &str,
        count: usize,
    ) -> usize {
        let view = self.view(bytes);
        self.accessors
            .push(json!({ "bufferView": view, "componentType": component, "type": kind, "count": count }));
        self.accessors.len() - 1
    }

    /// A primitive, still without its material.
    pub(crate) fn primitive(&mut self, surface: &Surface) -> Value {
        let count = surface.positions.len();
        let position = self.rows(surface.positions.iter().map(DVec3::to_array));
        let normal =
            self.accessor(floats(surface.normals.iter().flat_map(DVec3::to_array)), FLOAT, "VEC3", count);
        let uv =
            self.accessor(floats(surface.uvs.iter().flat_map(|uv| [uv.x, 1.0 - uv.y])), FLOAT, "VEC2", count);
        let indices = surface.triangles().flat_map(|index| (index as u16).to_le_bytes());
        let indices = self.accessor(indices, UNSIGNED_SHORT, "SCALAR", 6 * surface.quads.len());
        json!({ "attributes": { "POSITION": position, "NORMAL": normal, "TEXCOORD_0": uv }, "indices": indices })
    }

    /// An accessor of floats with its least and greatest values, which positions and times must have.
    pub(crate) fn rows<const N: usize>(&mut self, rows: impl IntoIterator<Item = [f64; N]>) -> usize {
        let rows = Vec::from_iter(rows);
        let kind = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let index = self.accessor(floats(rows.iter().flatten().copied()), FLOAT, &kind, rows.len());
        for (key, pick) in [("min", f32::min as fn(_, _) -> _), ("max", f32::max)] {
            let extreme = |k: usize| rows.iter().map(|row| row[k] as f32 + 0.0).reduce(pick);
            self.accessors[index][key] = json!(Vec::from_iter((0..N).map(extreme)));
        }
        index
    }

    /// An accessor of four bytes for each vertex, which stand for 0 to 1 if `normalized`.
    pub(crate) fn bytes(&mut self, rows: &[[u8; 4]], normalized: bool) -> usize {
        let index = self.accessor(rows.iter().flatten().copied(), UNSIGNED_BYTE, "VEC4", rows.len());
        self.accessors[index]["normalized"] = json!(normalized);
        index
    }

    /// The file of a document, to which this adds the lists that describe the buffer.
    pub(crate) fn glb(self, mut document: Value) -> Vec<u8> {
        document["asset"] = json!({ "version": "2.0", "generator": "nearplane make_assets" });
        (document["accessors"], document["bufferViews"]) = (self.accessors.into(), self.views.into());
        document["buffers"] = json!([{ "byteLength": self.bytes.len() }]);
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |count: usize| (count as u32).to_le_bytes();
        let header =
            [*b"glTF", length(2), length(28 + text.len() + self.bytes.len()), length(text.len()), *b"JSON"];
        [header.as_flattened(), &text, &length(self.bytes.len()), b"BIN\0", &self.bytes].concat()
    }
}
