//! Loads files that the tests write, and checks them against geometry and the specifications.

mod animation;
mod bad_input;
mod faces;
mod gltf;
mod gltf_builder;
mod gltf_materials;
mod images;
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
