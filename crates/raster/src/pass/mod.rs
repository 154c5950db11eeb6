//! A pass over a picture: binning, then each tile on one thread from clusters to pixels.

pub(crate) mod hit;
pub(crate) mod tiles;

use nearplane_projection::Viewport;
use nearplane_projection::glam::DVec4;
use rayon::prelude::*;

use crate::error::{Error, MAX_SIDE, check_size};
use crate::geometry::draw::{Coverage, Draw, Placed, Purpose};
use crate::geometry::samples::Samples;
use crate::lanes::level::SimdLevel;
use crate::pass::hit::{Hit, write_hits};
use crate::pass::tiles::{Hits, Stats, Work};
use crate::shade::batch::Shaders;
use crate::shade::blend::Finish;
use crate::shade::shader::Shader;
use crate::texture::srgb::linear_from_srgb;
use crate::visibility::tile::Tile;

/// How draws become a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pass {
    /// The picture's size.
    pub viewport: Viewport,
    /// Samples in each pixel. Each triangle in a pixel is shaded once.
    pub samples: Samples,
    /// sRGB with straight alpha.
    pub background: [u8; 4],
    /// Whether a triangle that covers part of a pixel is shaded at the middle of its samples.
    /// At the pixel's centre, which may be outside it, attributes can overshoot.
    pub centroid: bool,
    /// The instruction set.
    pub simd: SimdLevel,
}

impl Pass {
    /// The longest side of a picture or a texture.
    pub const MAX_SIDE: u32 = MAX_SIDE;

    /// Four samples on a transparent background, at the best SIMD level.
    pub fn new(viewport: Viewport) -> Self {
        Self {
            viewport,
            samples: Samples::Four,
            background: [0; 4],
            centroid: false,
            simd: SimdLevel::best(),
        }
    }

    /// Writes every one of `pixels`, in rows from the top, as sRGB with straight alpha.
    pub fn draw<T: Shader>(&self, draws: &[Draw<T>], pixels: &mut [[u8; 4]]) -> Result<Stats, Error> {
        Ok(self.prepare(draws, &draws, pixels.len())?.pixels(pixels))
    }

    /// Fills `values` with what `value` makes of each pixel's x and y and of what is at its centre.
    ///
    /// Nothing is shaded. Cut-outs are cut, and blended draws count as opaque.
    pub fn trace<T: Shader, V: Send>(
        &self,
        draws: &[Draw<T>],
        values: &mut [V],
        value: impl Fn([u32; 2], Option<Hit>) -> V + Sync,
    ) -> Result<(), Error> {
        let work = self.prepare(draws, &draws, values.len())?;
        let write = &|tile: &Tile, rows: &mut [&mut [V]]| write_hits(tile, rows, &value);
        work.run(&mut [], Hits { values, purpose: Purpose::Hits(Coverage::Opaque), write });
        Ok(())
    }

    /// The [`depth`](Hit::depth) that [`trace`](Self::trace) finds at each pixel, or 0 where nothing
    /// is. It takes less time.
    pub fn depths<T: Shader>(&self, draws: &[Draw<T>], depths: &mut [f32]) -> Result<(), Error> {
        self.prepare(draws, &draws, depths.len())?.depths(depths);
        Ok(())
    }

    /// The pixels of [`draw`](Self::draw) and the values of [`trace`](Self::trace), from one pass.
    ///
    /// Here a blended draw counts as a cut-out for the hits: it is where [`Shader::keeps`] keeps it.
    pub fn draw_and_trace<T: Shader, V: Send>(
        &self,
        draws: &[Draw<T>],
        pixels: &mut [[u8; 4]],
        values: &mut [V],
        value: impl Fn([u32; 2], Option<Hit>) -> V + Sync,
    ) -> Result<Stats, Error> {
        check_size(self.viewport.width(), self.viewport.height(), values.len())?;
        let work = self.prepare(draws, &draws, pixels.len())?;
        let write = &|tile: &Tile, rows: &mut [&mut [V]]| write_hits(tile, rows, &value);
        Ok(work.run(pixels, Hits { values, purpose: Purpose::Hits(Coverage::Cutout), write }))
    }

    fn prepare<'a, T: Shader>(
        &self,
        draws: &[Draw<'a, T>],
        shaders: &'a dyn Shaders,
        pixels: usize,
    ) -> Result<Work<'a>, Error> {
        let Self { viewport, samples, background, centroid, simd } = *self;
        check_size(viewport.width(), viewport.height(), pixels)?;
        let draws = draws.par_iter().with_min_len(1024);
        let is_finite = |draw: &Draw<T>| {
            draw.clip_from_object.is_finite() && draw.clip_plane.is_none_or(DVec4::is_finite)
        };
        if let Some(index) = draws.clone().position_first(|draw| !is_finite(draw)) {
            return Err(Error::Matrix(index));
        }
        let glass = draws.clone().any(|draw| draw.coverage == Coverage::Glass);
        let alpha = f32::from(background[3]) / 255.0;
        let [r, g, b, _] = background.map(|value| linear_from_srgb(value) * alpha);
        Ok(Work {
            level: simd.level().ok_or(Error::Simd(simd))?,
            viewport,
            samples,
            placed: draws.map(|draw| Placed::new(draw, viewport)).collect(),
            finish: Finish { shaders, background, backdrop: [r, g, b, alpha], centroid, glass },
        })
    }
}
