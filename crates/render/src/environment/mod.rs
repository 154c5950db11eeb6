//! A sky, prepared once so that lighting a pixel by it takes a few look-ups.
//!
//! Its sun is taken out and kept as a lamp, which no resolution can blur or turn into sparks. The rest
//! is filtered for each roughness. Directions here have +Y up.

mod filter;
mod octahedron;
mod panorama;
mod sun;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use nearplane_model::LightImage;

use crate::Error;
use crate::glam::Vec3;
use octahedron::Levels;
use panorama::{Backdrop, Panorama};
pub(crate) use sun::Sun;

/// The widest picture that is kept to be shown, and the widest that light is taken from.
const SHOWN_WIDTH: usize = 3072;
const LIGHT_WIDTH: usize = 2048;

/// Far above any sun, and far below what sums of it could overflow.
const BRIGHTEST: f32 = 1e9;

/// The light from every direction, as an equirectangular picture. Clones share it.
#[derive(Clone)]
pub struct Environment(pub(crate) Arc<Prepared>);

pub(crate) struct Prepared {
    pub(crate) picture: Backdrop,
    pub(crate) levels: Levels,
    pub(crate) sun: Sun,
    warnings: Vec<String>,
}

impl Environment {
    /// Reads and prepares a Radiance `.hdr`, an OpenEXR file, or any image that a texture may be.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or holds no light.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let LightImage { width, height, texels, .. } = LightImage::load(path)?;
        Self::prepare(&format!("{path:?}"), [width, height].map(|side| side as usize), texels)
    }

    /// Prepares linear RGB texels, in rows from the top. The direction (x, y, z), with +Y up, is at
    /// `u = 0.5 + atan2(z, x) / 2π` and `v = acos(y) / π`.
    ///
    /// # Errors
    ///
    /// Unless there are `width` times `height` of them, and some light.
    pub fn new(width: u32, height: u32, texels: Vec<[f32; 3]>) -> Result<Self, Error> {
        if u64::from(width) * u64::from(height) != texels.len() as u64 {
            return Err(Error::Argument(format!(
                "an environment of {width}x{height} was given {} texels",
                texels.len()
            )));
        }
        Self::prepare("the environment", [width, height].map(|side| side as usize), texels)
    }

    /// What was wrong with its picture, and what was done about it.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    fn prepare(
        name: &str,
        size @ [width, height]: [usize; 2],
        mut texels: Vec<[f32; 3]>,
    ) -> Result<Self, Error> {
        let (mut warnings, mended) = (Vec::new(), mend(&mut texels));
        if !texels.as_flattened().iter().any(|&value| value > 0.0) {
            return Err(Error::Argument(format!(
                "{name} holds no light: each texel is black, or is not a number"
            )));
        }
        if mended > 0 {
            warnings.push(format!(
                "{name}: {mended} values are NaN or infinite, and are replaced by their neighbours"
            ));
        }
        if width.abs_diff(2 * height) > width / 256 {
            warnings.push(format!(
                "{name} is {width}x{height}, not 2:1 as an equirectangular picture is; it is stretched"
            ));
        }

        let source = Panorama { size, texels: texels.into_iter().map(Vec3::from).collect() };
        let mut light = source.resampled(width.next_power_of_two().clamp(filter::WIDTH, LIGHT_WIDTH));
        let sun = sun::take(&mut light);
        let (picture, levels) = rayon::join(
            || Backdrop::new(source.resampled(width.clamp(2, SHOWN_WIDTH) & !1)),
            || Levels::new(&light),
        );
        Ok(Self(Arc::new(Prepared { picture, levels, sun, warnings })))
    }
}

/// Gives each value that is not finite its left neighbour's, and counts them.
fn mend(texels: &mut [[f32; 3]]) -> usize {
    let (mut before, mut mended) = ([0.0; 3], 0);
    for texel in texels {
        for (value, before) in texel.iter_mut().zip(&mut before) {
            mended += usize::from(!value.is_finite());
            // Adding zero settles the sign of a zero.
            *before = if value.is_finite() { value.clamp(0.0, BRIGHTEST) + 0.0 } else { *before };
            *value = *before;
        }
    }
    mended
}

/// Only a clone is the same.
impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment").finish_non_exhaustive()
    }
}
