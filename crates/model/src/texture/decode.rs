//! Decodes an image, whose format is told by its content.

use std::io::{BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::error::{Fault, Result, printable};
use crate::files::Files;
use crate::{Image, format, limits};

/// Where an encoded image is.
pub(crate) enum Source {
    File(Files, PathBuf),
    /// Part of a model's own data.
    Embedded {
        name: String,
        bytes: Arc<Vec<u8>>,
        range: Range<usize>,
    },
}

trait Input: BufRead + Seek {}
impl<T: BufRead + Seek> Input for T {}

impl Source {
    /// The number of texels, from the header alone.
    pub(super) fn texels(&self) -> Result<u64> {
        let [width, height] = contained(|| Ok(Decoder::new(self.open()?)?.size()))?;
        Ok(u64::from(width) * u64::from(height))
    }

    pub(crate) fn decode(&self) -> Result<Image> {
        let image = contained(|| {
            let decoder = Decoder::new(self.open()?)?;
            let [width, height] = decoder.size();
            Ok(Image::new(width, height, decoder.texels(width as usize * height as usize)?))
        })?;
        Ok(Image { name: self.name(), ..image.ok_or_else(|| damaged("it has no pixels"))? })
    }

    fn name(&self) -> String {
        match self {
            Self::File(_, path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Embedded { name, .. } => name.clone(),
        }
    }

    fn open(&self) -> Result<Box<dyn Input + '_>> {
        Ok(match self {
            Self::Embedded { bytes, range, .. } => Box::new(Cursor::new(&bytes[range.clone()])),
            Self::File(files, path) => Box::new(BufReader::with_capacity(64 << 10, files.open(path)?)),
        })
    }
}

enum Decoder<'a> {
    /// Used directly, as `image` cannot turn off the SIMD paths, which round in their own ways.
    Jpeg(Box<JpegDecoder<Box<dyn Input + 'a>>>),
    Other(Box<dyn ImageDecoder + 'a>),
}

impl<'a> Decoder<'a> {
    fn new(mut input: Box<dyn Input + 'a>) -> Result<Self> {
        let (mut head, length) = (Vec::new(), input.seek(SeekFrom::End(0))?);
        input.rewind()?;
        input.by_ref().take(256).read_to_end(&mut head)?;
        input.rewind()?;
        let format = format_of(&head)?;
        let decoder = Self::for_format(format, input)?;
        let [width, height] = decoder.size();
        limits::check(width.max(height).into(), limits::IMAGE_SIDE, "texels along a side")?;
        if u64::from(width) * u64::from(height) > length.saturating_mul(most_texels_in_a_byte(format)) {
            return Err(damaged(format!("{width} x {height} texels cannot fit in {length} bytes")));
        }
        if width == 0 || height == 0 { Err(damaged("it has no pixels")) } else { Ok(decoder) }
    }

    fn for_format(format: ImageFormat, input: Box<dyn Input + 'a>) -> Result<Self> {
        if format == ImageFormat::Jpeg {
            let options = DecoderOptions::default()
                .set_use_unsafe(false)
                .set_strict_mode(false)
                .set_max_width(usize::MAX)
                .set_max_height(usize::MAX)
                .jpeg_set_out_colorspace(ColorSpace::RGB);
            let mut decoder = JpegDecoder::new_with_options(input, options);
            decoder.decode_headers().map_err(damaged)?;
            return Ok(Self::Jpeg(Box::new(decoder)));
        }
        let mut reader = ImageReader::with_format(input, format);
        let mut allowed = image::Limits::default();
        allowed.max_alloc = Some(4 * limits::IMAGE_SIDE * limits::IMAGE_SIDE);
        reader.limits(allowed);
        Ok(Self::Other(Box::new(reader.into_decoder().map_err(damaged)?)))
    }

    fn size(&self) -> [u32; 2] {
        match self {
            Self::Jpeg(decoder) => {
                decoder.info().map_or([0; 2], |info| [info.width, info.height].map(u32::from))
            }
            Self::Other(decoder) => decoder.dimensions().into(),
        }
    }

    fn texels(self, count: usize) -> Result<Vec<[u8; 4]>> {
        let mut texels = limits::room_for(count)?;
        let channels = match self {
            Self::Jpeg(mut decoder) => {
                texels.resize(count, [0; 4]);
                decoder.decode_into(&mut texels.as_flattened_mut()[..3 * count]).map_err(damaged)?;
                3
            }
            Self::Other(decoder) => {
                let color = decoder.color_type();
                let channels = usize::from(color.channel_count());
                if color.bytes_per_pixel() != color.channel_count() {
                    // Deep images are rare, and `image` aborts where it finds no room for one.
                    limits::room_for::<u8>(count * (usize::from(color.bytes_per_pixel()) + 4))?;
                    let deep = DynamicImage::from_decoder(decoder).map_err(damaged)?;
                    texels.extend_from_slice(deep.into_rgba8().as_chunks().0);
                    return Ok(texels);
                }
                texels.resize(count, [0; 4]);
                decoder.read_image(&mut texels.as_flattened_mut()[..channels * count]).map_err(damaged)?;
                channels
            }
        };
        match channels {
            1 => spread(&mut texels, |[grey]| [grey, grey, grey, 255]),
            2 => spread(&mut texels, |[grey, alpha]| [grey, grey, grey, alpha]),
            3 => spread(&mut texels, |[r, g, b]| [r, g, b, 255]),
            _ => {}
        }
        Ok(texels)
    }
}

/// Widens the pixels of `N` bytes that are packed at the front. Going backward needs no second buffer.
fn spread<const N: usize>(texels: &mut [[u8; 4]], widen: impl Fn([u8; N]) -> [u8; 4]) {
    for k in (0..texels.len()).rev() {
        texels[k] = widen(texels.as_flattened().as_chunks().0[k]);
    }
}

fn format_of(head: &[u8]) -> Result<ImageFormat> {
    use ImageFormat::{Bmp, Jpeg, Png, Tga, Tiff, WebP};
    match (image::guess_format(head), head) {
        (Ok(format @ (Png | Jpeg | Bmp | Tiff | WebP)), _) => Ok(format),
        // TGA has no signature, but few values are valid for its palette flag and image type.
        (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => Ok(Tga),
        _ => Err(Fault::unsupported(match format::stand_in(head) {
            Some(what) => format!("this is not an image but {what}"),
            None => {
                "this is not a PNG, JPEG, TGA, BMP, TIFF or WebP image; convert it to one of those".into()
            }
        })),
    }
}

/// The best that a format can compress, which gives away a header that claims too much.
fn most_texels_in_a_byte(format: ImageFormat) -> u64 {
    match format {
        ImageFormat::Tga | ImageFormat::Bmp => 128,
        ImageFormat::Jpeg => 8 * 64,
        ImageFormat::Png => 8 * 1032,
        _ => u64::MAX,
    }
}

/// A decoder that panics on a damaged file costs the model only that image.
fn contained<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(damaged("the decoder gave up")))
}

fn damaged(cause: impl ToString) -> Fault {
    Fault::malformed(format!("the image cannot be decoded: {}", printable(cause.to_string().trim(), 200)))
}
