//! Reading a frame from a PNG file.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use png::{BitDepth, ColorType, Transformations};

use super::frame::room;
use crate::{Error, Frame};

impl Frame {
    /// Reads a PNG. One that there is no memory for is an error.
    ///
    /// Of 16 bits in a channel, [`pixels`](Self::pixels) has the high eight. The frame keeps the others
    /// for comparing and saving, until it is drawn on.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        open(path).map_err(|cause| Error::Read { path: path.into(), cause })
    }
}

fn invalid(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

fn open(path: &Path) -> io::Result<Frame> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(invalid("it is not a regular file"));
    }
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    // The kernel's own files have no length, and reading some of them waits for ever.
    let start = if metadata.len() == 0 { &[] } else { file.fill_buf()? };
    if start.starts_with(b"version https://git-lfs") {
        return Err(invalid("it is a Git LFS pointer; run `git lfs pull`"));
    }
    if !start.starts_with(b"\x89PNG") {
        return Err(invalid("it is not a PNG"));
    }

    let mut decoder = png::Decoder::new(file);
    decoder.set_transformations(Transformations::EXPAND | Transformations::ALPHA);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    // Deflate shrinks no more than 1032 times, and a pixel takes at least a bit.
    let (width, height) = decoder.read_header_info()?.size();
    if width.max(height) > nearplane_raster::Pass::MAX_SIDE
        || u64::from(width) * u64::from(height) / 8 / 1032 > metadata.len()
    {
        return Err(invalid(
            "its header claims a picture larger than the file can hold, or than 32768 pixels a side",
        ));
    }
    decode(decoder.read_info()?, [width, height])
}

fn decode(mut reader: png::Reader<BufReader<File>>, size: [u32; 2]) -> io::Result<Frame> {
    let no_memory = || io::Error::new(io::ErrorKind::OutOfMemory, Error::Memory(size[0], size[1]));
    let (color, depth) = reader.output_color_type();
    let (count, deep) = (size[0] as usize * size[1] as usize, depth == BitDepth::Sixteen);
    let mut high = room(count).ok_or_else(no_memory)?;
    let mut low = room(if deep { count } else { 0 }).ok_or_else(no_memory)?;

    let mut append = |bytes: &[u8]| match (color == ColorType::Rgba, deep) {
        (true, false) => high.extend_from_slice(bytes.as_chunks().0),
        (false, false) => high.extend(bytes.as_chunks().0.iter().map(|&[y, a]| [y, y, y, a])),
        (rgba, true) => {
            let (stride, channels) = if rgba { (8, [0, 2, 4, 6]) } else { (4, [0, 0, 0, 2]) };
            high.extend(bytes.chunks_exact(stride).map(|pixel| channels.map(|k| pixel[k])));
            low.extend(bytes.chunks_exact(stride).map(|pixel| channels.map(|k| pixel[k + 1])));
        }
    };
    if reader.info().interlaced {
        let length = reader.output_buffer_size().ok_or_else(no_memory)?;
        let mut bytes = room(length).ok_or_else(no_memory)?;
        bytes.resize(length, 0);
        let filled = reader.next_frame(&mut bytes)?.buffer_size();
        append(&bytes[..filled]);
    } else {
        while let Some(row) = reader.next_row()? {
            append(row.data());
        }
    }
    let frame = Frame::from_pixels(size[0], size[1], high).ok_or_else(|| invalid("it is cut short"))?;
    Ok(frame.with_low_bytes(low))
}
