//! Loads files that the tests write, and checks them against geometry and the specifications.

mod animation;
mod archives;
mod bad_input;
mod collada;
mod draco;
mod faces;
#[cfg(feature = "fbx")]
mod fbx;
mod gltf;
mod gltf_builder;
mod gltf_dialects;
mod gltf_materials;
mod images;
mod images_gpu;
mod images_tiff;
mod meshopt;
mod mtl;
mod mutations;
mod named;
mod normals;
mod obj;
mod off;
mod options;
mod oracle;
mod pieces;
mod ply;
mod polygons;
mod scenes;
mod sides;
mod sources;
mod stl;
mod support;
mod text;
mod threemf;
mod udim;
