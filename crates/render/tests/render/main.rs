//! Scenes and frames against closed forms.

mod animation;
mod frames;
mod framing;
mod gltf;
mod instances;
mod light;
mod looks;
mod materials;
mod parts;
mod sections;
mod support;
mod surfaces;
