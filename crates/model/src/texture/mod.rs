//! From image files to the model's images.

mod codecs;
mod combine;
mod decode;
mod derive;
mod fit;
mod light;
mod store;
mod udim;

pub(crate) use combine::{Combiner, mean};
pub(crate) use decode::Source;
pub(crate) use derive::has_alpha;
pub(crate) use fit::fit_to_images;
pub use light::LightImage;
pub(crate) use store::{Job, Store};
pub(crate) use udim::{MapFiles, TileSets};
