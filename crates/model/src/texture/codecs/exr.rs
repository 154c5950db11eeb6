//! OpenEXR: the largest level of the first layer. As a texture, light above white is clipped.

use exr::block::UncompressedBlock;
use exr::block::reader::Reader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::{Vec2, f16};

use super::opened::{Light, Opened, Stream, Texels, count_of, damaged};
use crate::error::Result;
use crate::limits;

pub(super) fn open(stream: Stream<'_>) -> Result<Opened<'_>> {
    let (reader, header, size) = start(stream)?;
    Ok(Opened::new(size, move |count| {
        let mut texels = Texels::linear(count)?;
        read(reader, &header, &mut |index, [r, g, b, a]| {
            // Colours are stored multiplied by alpha.
            let share = if a > 0.0 && a < 1.0 { a } else { 1.0 };
            texels.set_linear(index, [r / share, g / share, b / share, a]);
        })?;
        Ok(texels)
    }))
}

pub(crate) fn exr_light(stream: Stream<'_>) -> Result<Light> {
    let (reader, header, size) = start(stream)?;
    let mut texels = limits::filled(count_of(size)?, [0.0; 3])?;
    read(reader, &header, &mut |index, [r, g, b, _]| texels[index] = [r, g, b])?;
    Ok((size, texels))
}

/// Takes a texel's index and its RGBA.
type Put<'a> = &'a mut dyn FnMut(usize, [f32; 4]);

fn start(stream: Stream<'_>) -> Result<(Reader<Stream<'_>>, Header, [u32; 2])> {
    let reader = exr::block::read(stream, false).map_err(damaged)?;
    let header = reader.headers().first().ok_or_else(|| damaged("it has no layer"))?.clone();
    let Vec2(width, height) = header.layer_size;
    Ok((reader, header, [width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX))))
}

fn read(reader: Reader<Stream>, header: &Header, put: Put) -> Result<()> {
    // The decoder aborts where it has no room for a block.
    let block = header.max_block_pixel_size().area().saturating_mul(header.channels.bytes_per_pixel);
    limits::room_for::<[u8; 4]>(block)?;
    let (meta, sources) = (reader.meta_data().clone(), sources(header));
    let wanted = |_: &_, _, block: exr::block::BlockIndex| block.layer == 0 && block.level == Vec2(0, 0);
    for chunk in reader.filter_chunks(false, wanted).map_err(damaged)? {
        let block = UncompressedBlock::decompress_chunk(chunk.map_err(damaged)?, &meta, false);
        copy(&block.map_err(damaged)?, header, sources, put);
    }
    Ok(())
}

/// The channel that each of red, green, blue and alpha comes from. Without colours, one is grey.
fn sources(header: &Header) -> [Option<usize>; 4] {
    let names: Vec<_> = header.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    let find = |wanted: &str| {
        let in_layer = || names.iter().position(|name| name.rsplit('.').next() == Some(wanted));
        names.iter().position(|name| name.eq_ignore_ascii_case(wanted)).or_else(in_layer)
    };
    let grey = find("R").or(find("Y")).unwrap_or(0);
    let [r, g, b] = ["R", "G", "B"].map(|name| find(name).or(Some(grey)));
    [r, g, b, find("A")]
}

fn copy(block: &UncompressedBlock, header: &Header, sources: [Option<usize>; 4], put: Put) {
    let (Vec2(left, top), Vec2(width, _)) = (block.index.pixel_position, block.index.pixel_size);
    // A row holds each channel's samples in turn.
    let starts = header.channels.channels_with_byte_offset().map(|(start, channel)| (start * width, channel));
    let starts: Vec<_> = starts.collect();
    for (y, row) in block.data.chunks_exact(width * header.channels.bytes_per_pixel).enumerate() {
        for x in 0..width {
            let sample = |source: usize| {
                let (start, channel) = starts[source];
                match channel.sample_type {
                    SampleType::F16 => f16::from_ne_bytes(row[start..].as_chunks().0[x]).to_f32(),
                    SampleType::F32 => f32::from_ne_bytes(row[start..].as_chunks().0[x]),
                    SampleType::U32 => u32::from_ne_bytes(row[start..].as_chunks().0[x]) as f32,
                }
            };
            put((top + y) * header.layer_size.0 + left + x, sources.map(|source| source.map_or(1.0, sample)));
        }
    }
}
