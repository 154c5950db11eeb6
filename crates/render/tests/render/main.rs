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
mod support;
mod surfaces;
