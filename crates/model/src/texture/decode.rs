//! Decodes an image, whose format is told by its content.

use std::io::{BufReader, Cursor};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::codecs::{self, Opened, Stream, damaged};
use crate::Image;
use crate::error::{Result, contained};
use crate::files::Files;

/// Images with more texels than this take turns, so that the room which one has found is still
/// there when its decoder asks for it.
const HUGE: usize = 1 << 26;
static TURN: Mutex<()> = Mutex::new(());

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

pub(super) struct Decoded {
    pub(super) image: Image,
    /// Where the file holds linear light, `image` is that as sRGB, and this has the numbers as they are.
    pub(super) numbers: Option<Image>,
}

impl Source {
    pub(crate) fn embedded(name: String, bytes: Vec<u8>) -> Self {
        Self::Embedded { name, range: 0..bytes.len(), bytes: Arc::new(bytes) }
    }

    /// The number of texels, from the header alone.
    pub(super) fn texels(&self) -> Result<u64> {
        contained(|| Ok(self.open()?.count() as u64), damaged)
    }

    /// The image, as colours.
    pub(crate) fn decode(&self) -> Result<Image> {
        Ok(self.decode_all()?.image)
    }

    pub(super) fn decode_all(&self) -> Result<Decoded> {
        let decode = || {
            let opened = self.open()?;
            let _turn = (opened.count() > HUGE).then(|| TURN.lock().unwrap_or_else(PoisonError::into_inner));
            let ([width, height], texels) = (opened.size, opened.decode()?);
            let image = |texels| {
                let image = Image::new(width, height, texels).ok_or_else(|| damaged("it is cut short"));
                image.map(|image| Image { name: self.name(), ..image })
            };
            Ok(Decoded { image: image(texels.colors)?, numbers: texels.numbers.map(image).transpose()? })
        };
        contained(decode, damaged)
    }

    fn name(&self) -> String {
        match self {
            Self::File(_, path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Embedded { name, .. } => name.clone(),
        }
    }

    fn open(&self) -> Result<Opened<'_>> {
        let stream: Stream = match self {
            Self::Embedded { bytes, range, .. } => Box::new(Cursor::new(&bytes[range.clone()])),
            Self::File(files, path) => Box::new(BufReader::with_capacity(64 << 10, files.open(path)?)),
        };
        codecs::open(stream)
    }
}
