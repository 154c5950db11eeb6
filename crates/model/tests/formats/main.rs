//! Loads files that the tests write, and checks them against geometry and the specifications.

mod animation;
mod bad_input;
mod draco;
mod faces;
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
mod normals;
mod obj;
mod options;
mod oracle;
mod pieces;
mod ply;
mod polygons;
mod scenes;
mod sources;
mod stl;
mod support;
mod text;
