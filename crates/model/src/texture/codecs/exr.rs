//! OpenEXR: the largest level of the first layer, with light above white clipped.

use exr::block::UncompressedBlock;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::{Vec2, f16};

use super::opened::{Opened, Stream, Texels, damaged};
use crate::error::Result;

pub(super) fn open(stream: Stream<'_>) -> Result<Opened<'_>> {
    let reader = exr::block::read(stream, false).map_err(damaged)?;
    let header = reader.headers().first().ok_or_else(|| damaged("it has no layer"))?.clone();
    let Vec2(width, height) = header.layer_size;
    Ok(Opened::new([width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX)), move |count| {
        // The decoder aborts where it has no room for a block.
        let block = header.max_block_pixel_size().area().saturating_mul(header.channels.bytes_per_pixel);
        let mut texels = Texels::linear(count)?;
        crate::limits::room_for::<[u8; 4]>(block)?;
        let (meta, sources) = (reader.meta_data().clone(), sources(&header));
        let wanted = |_: &_, _, block: exr::block::BlockIndex| block.layer == 0 && block.level == Vec2(0, 0);
        for chunk in reader.filter_chunks(false, wanted).map_err(damaged)? {
            let block = UncompressedBlock::decompress_chunk(chunk.map_err(damaged)?, &meta, false);
            copy(&block.map_err(damaged)?, &header, sources, &mut texels);
        }
        Ok(texels)
    }))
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

fn copy(block: &UncompressedBlock, header: &Header, sources: [Option<usize>; 4], texels: &mut Texels) {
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
            let [r, g, b, a] = sources.map(|source| source.map_or(1.0, sample));
            // Colours are stored multiplied by alpha.
            let share = if a > 0.0 && a < 1.0 { a } else { 1.0 };
            let index = (top + y) * header.layer_size.0 + left + x;
            texels.set_linear(index, [r / share, g / share, b / share, a]);
        }
    }
}
