//! Depth, normals, object ids and face ids as NumPy arrays, OpenEXR files and PNGs.

use std::io::{self, Cursor, Write};
use std::path::Path;

use anyhow::ensure;
use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, Image, Layer, LayerAttributes, WritableImage,
};
use image::ImageEncoder;
use nearplane_render::{Frame, Trace};

use super::ending;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Data {
    Depth,
    Normals,
    Ids,
    FaceIds,
}

impl Data {
    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::Depth => "--depth",
            Self::Normals => "--normals",
            Self::Ids => "--ids",
            Self::FaceIds => "--face-ids",
        }
    }

    pub(crate) fn check_ending(self, path: &Path) -> anyhow::Result<()> {
        let endings: &[&str] = match self {
            Self::Depth => &["npy", "exr"],
            Self::Normals => &["npy", "exr", "png"],
            Self::Ids => &["npy", "png"],
            Self::FaceIds => &["npy"],
        };
        let (flag, known) = (self.flag(), endings.contains(&ending(path).as_str()));
        ensure!(known, "cannot write {flag} as {path:?}: its ending must be {}", endings.join(" or "));
        Ok(())
    }

    /// Writes in the format that `path` names.
    pub(crate) fn write(
        self,
        out: &mut dyn Write,
        path: &Path,
        trace: &Trace,
        size: [u32; 2],
    ) -> io::Result<()> {
        let ending = ending(path);
        match self {
            Self::Depth => match trace.depth().map_err(io::Error::other)? {
                depth if ending == "npy" => {
                    npy(out, "<f4", size, "", depth.into_iter().map(f32::to_le_bytes))
                }
                depth => exr(out, size, vec![("Z", depth)]),
            },
            Self::Normals => normals(out, &ending, size, &trace.normals().map_err(io::Error::other)?),
            Self::Ids => match trace.object_ids().map_err(io::Error::other)? {
                ids if ending == "npy" => npy(out, "<u4", size, "", ids.into_iter().map(u32::to_le_bytes)),
                ids => grey_png(out, size, &ids),
            },
            Self::FaceIds => npy(
                out,
                "<i4",
                size,
                "",
                trace.face_ids().map_err(io::Error::other)?.into_iter().map(i32::to_le_bytes),
            ),
        }
    }
}

fn normals(out: &mut dyn Write, ending: &str, size: [u32; 2], normals: &[[f32; 3]]) -> io::Result<()> {
    let axis = |k: usize| normals.iter().map(|normal| normal[k]).collect();
    let pixel = |&normal: &[f32; 3]| {
        let [r, g, b] = normal.map(|value| (127.5 * value + 128.0) as u8);
        if normal == [0.0; 3] { [0; 4] } else { [r, g, b, 255] }
    };
    match ending {
        "npy" => npy(out, "<f4", size, " 3", normals.iter().flatten().map(|value| value.to_le_bytes())),
        "exr" => exr(out, size, vec![("R", axis(0)), ("G", axis(1)), ("B", axis(2))]),
        _ => Frame::from_pixels(size[0], size[1], normals.iter().map(pixel).collect())
            .unwrap_or_default()
            .write_png(out),
    }
}

fn grey_png(out: &mut dyn Write, size: [u32; 2], ids: &[u32]) -> io::Result<()> {
    let grey: Result<Vec<_>, _> = ids.iter().map(|&id| u16::try_from(id).map(u16::to_ne_bytes)).collect();
    let grey = grey.map_err(|_| io::Error::other("ids above 65535 do not fit a PNG; use .npy"))?;
    let encoder = image::codecs::png::PngEncoder::new(out);
    encoder
        .write_image(grey.as_flattened(), size[0], size[1], image::ExtendedColorType::L16)
        .map_err(io::Error::other)
}

/// Version 1.0 of the format: a Python literal, padded so that the values start at a multiple of 64.
fn npy(
    out: &mut dyn Write,
    kind: &str,
    size: [u32; 2],
    depth: &str,
    mut values: impl Iterator<Item = [u8; 4]>,
) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let header = format!(
        "{{'descr': '{kind}', 'fortran_order': False, 'shape': ({}, {},{depth}), }}",
        size[1], size[0]
    );
    let length = (MAGIC.len() + 2 + header.len() + 1).next_multiple_of(64) - MAGIC.len() - 2;
    out.write_all(MAGIC)?;
    out.write_all(&(length as u16).to_le_bytes())?;
    writeln!(out, "{header:<0$}", length - 1)?;
    values.try_for_each(|value| out.write_all(&value))
}

fn exr(out: &mut dyn Write, size: [u32; 2], channels: Vec<(&str, Vec<f32>)>) -> io::Result<()> {
    let channels = channels.into_iter().map(|(name, values)| AnyChannel::new(name, FlatSamples::F32(values)));
    let size = (size[0] as usize, size[1] as usize);
    let layer = Layer::new(
        size,
        LayerAttributes::default(),
        Encoding::SMALL_LOSSLESS,
        AnyChannels::sort(channels.collect()),
    );
    let mut bytes = Cursor::new(Vec::new());
    Image::from_layer(layer).write().to_buffered(&mut bytes).map_err(io::Error::other)?;
    out.write_all(bytes.get_ref())
}
