//! From image files to the model's images.

mod codecs;
mod combine;
mod decode;
mod derive;
mod store;
mod udim;

pub(crate) use combine::{Combiner, mean};
pub(crate) use decode::Source;
pub(crate) use derive::{
    has_alpha, is_cut_out, is_height_map, luminance_as_alpha, normals_of_heights, opaque,
};
pub(crate) use store::{Job, Store};
pub(crate) use udim::{MapFiles, TileSets};
