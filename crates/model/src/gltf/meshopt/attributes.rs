//! The `ATTRIBUTES` mode: blocks of elements, in which each byte's changes from one element to the
//! next are packed sixteen at a time.

use super::stream::{Decoding, Stream, unzigzag};

const GROUP: usize = 16;
const MOST_IN_BLOCK: usize = 256;

pub(super) fn decode(out: &mut [u8], stride: usize, data: &[u8]) -> Decoding {
    if !(4..=256).contains(&stride) || !stride.is_multiple_of(4) {
        return Err("its byteStride is not a multiple of 4 up to 256");
    }
    let ((version, mut stream), words) = (Stream::open(data, 0xa0)?, stride / 4);
    // The tail has the element before the first, and from version 1 how each word changes.
    let (modes, padded) = if version == 0 { (0, 32) } else { (words, 24) };
    let tail = stream.take_last((stride + modes).max(padded))?;
    let (before, modes) = tail[tail.len() - stride - modes..].split_at(stride);
    let mut last: Vec<u32> = before.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();

    let mut planes = [[0; MOST_IN_BLOCK]; 4];
    for block in out.chunks_mut((8192 / stride / GROUP * GROUP).min(MOST_IN_BLOCK) * stride) {
        let (count, controls) = (block.len() / stride, stream.take(modes.len())?);
        for (word, last) in last.iter_mut().enumerate() {
            for (byte, plane) in planes.iter_mut().enumerate() {
                match controls.get(word).map(|control| control >> (2 * byte) & 3) {
                    None => unpack(&mut stream, plane, count, [0, 2, 4, 8])?,
                    Some(0) => unpack(&mut stream, plane, count, [0, 1, 2, 4])?,
                    Some(1) => unpack(&mut stream, plane, count, [1, 2, 4, 8])?,
                    Some(2) => plane.fill(0),
                    Some(_) => plane[..count].copy_from_slice(stream.take(count)?),
                }
            }
            let mode = modes.get(word).copied().unwrap_or(0);
            for (k, element) in block.chunks_exact_mut(stride).enumerate() {
                let change = u32::from_le_bytes(planes.each_ref().map(|plane| plane[k]));
                *last = match mode & 3 {
                    0 => add_in_parts::<8>(*last, change),
                    1 => add_in_parts::<16>(*last, change),
                    2 => *last ^ change.rotate_right(u32::from(mode >> 4)),
                    _ => return Err("one of its channels has no known mode"),
                };
                element[4 * word..][..4].copy_from_slice(&last.to_le_bytes());
            }
        }
    }
    stream.finish()
}

/// Adds the signed change in each part of `BITS` bits, with no carry between them.
#[inline]
fn add_in_parts<const BITS: u32>(value: u32, changes: u32) -> u32 {
    let mask = (1 << BITS) - 1;
    let part =
        |shift: u32| ((value >> shift).wrapping_add(unzigzag(changes >> shift & mask)) & mask) << shift;
    (0..32 / BITS).fold(0, |sum, k| sum | part(k * BITS))
}

/// Two bits choose each group's width. A value with all its bits set stands for a whole byte that follows.
fn unpack(
    stream: &mut Stream,
    plane: &mut [u8; MOST_IN_BLOCK],
    count: usize,
    widths: [usize; 4],
) -> Decoding {
    let groups = count.div_ceil(GROUP);
    let choices = stream.take(groups.div_ceil(4))?;
    for (k, group) in plane.as_chunks_mut::<GROUP>().0[..groups].iter_mut().enumerate() {
        match widths[usize::from(choices[k / 4] >> (k % 4 * 2) & 3)] {
            0 => group.fill(0),
            8 => group.copy_from_slice(stream.take(GROUP)?),
            bits => {
                let (packed, full) = (stream.take(2 * bits)?, (1 << bits) - 1);
                for (k, value) in group.iter_mut().enumerate() {
                    // Single bits go lowest first, and wider values highest first.
                    let shift = if bits == 1 { k % 8 } else { 8 - bits - k * bits % 8 };
                    let short = packed[k * bits / 8] >> shift & full;
                    *value = if short == full { stream.byte()? } else { short };
                }
            }
        }
    }
    Ok(())
}
