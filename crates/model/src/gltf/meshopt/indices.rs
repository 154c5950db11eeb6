//! The `TRIANGLES` and `INDICES` modes.

use super::stream::{Decoding, Stream, unzigzag};

/// The last sixteen things, newest first.
#[derive(Default)]
struct Recent<T> {
    items: [T; 16],
    newest: usize,
}

impl<T: Copy> Recent<T> {
    fn get(&self, age: u8) -> T {
        self.items[(self.newest + usize::from(age)) % 16]
    }

    fn push(&mut self, item: T) {
        self.newest = (self.newest + 15) % 16;
        self.items[self.newest] = item;
    }
}

/// Where a corner's vertex comes from.
#[derive(Clone, Copy)]
enum Corner {
    /// The first that has not been used.
    Next,
    Recent(u8),
    /// The last one of this kind, and a step that is given or follows.
    Step(Option<i32>),
}

#[derive(Default)]
struct Vertices {
    recent: Recent<u32>,
    next: u32,
    last: u32,
}

impl Vertices {
    fn find(&mut self, corner: Corner, stream: &mut Stream) -> Decoding<u32> {
        Ok(match corner {
            Corner::Next => {
                self.next = self.next.wrapping_add(1);
                self.next.wrapping_sub(1)
            }
            Corner::Recent(age) => self.recent.get(age),
            Corner::Step(step) => {
                let step = step.map_or_else(|| stream.varint().map(unzigzag), |step| Ok(step as u32))?;
                self.last = self.last.wrapping_add(step);
                self.last
            }
        })
    }

    fn remember(&mut self, corner: Corner, vertex: u32) {
        if !matches!(corner, Corner::Recent(_)) {
            self.recent.push(vertex);
        }
    }
}

/// Each triangle has a code: a recent edge and a third corner, or else three corners.
pub(super) fn decode_triangles(out: &mut [u8], stride: usize, data: &[u8]) -> Decoding {
    check(stride)?;
    if !out.len().is_multiple_of(3 * stride) {
        return Err("its count is not a multiple of 3");
    }
    let (version, mut stream) = Stream::open(data, 0xe0)?;
    let (codes, table) = (stream.take(out.len() / stride / 3)?, stream.take_last(16)?);
    let (mut edges, mut vertices) = (Recent::<[u32; 2]>::default(), Vertices::default());
    for (triangle, &code) in out.chunks_exact_mut(3 * stride).zip(codes) {
        let (high, low) = (code >> 4, code & 15);
        let [a, b, c] = if high < 15 {
            let corner = match low {
                0 => Corner::Next,
                13 if version > 0 => Corner::Step(Some(-1)),
                14 if version > 0 => Corner::Step(Some(1)),
                15 => Corner::Step(None),
                age => Corner::Recent(age),
            };
            let ([a, b], c) = (edges.get(high), vertices.find(corner, &mut stream)?);
            vertices.remember(corner, c);
            [a, b, c]
        } else {
            let others = if low < 14 { table[usize::from(low)] } else { stream.byte()? };
            if low >= 14 && others == 0 {
                vertices.next = 0;
            }
            let corners = [if low == 15 { 15 } else { 0 }, others >> 4, others & 15].map(|kind| match kind {
                0 => Corner::Next,
                15 if low >= 14 => Corner::Step(None),
                age => Corner::Recent(age - 1),
            });
            let mut found = [0; 3];
            for (vertex, corner) in found.iter_mut().zip(corners) {
                *vertex = vertices.find(corner, &mut stream)?;
            }
            corners.into_iter().zip(found).for_each(|(corner, vertex)| vertices.remember(corner, vertex));
            edges.push([found[1], found[0]]);
            found
        };
        edges.push([c, b]);
        edges.push([a, c]);
        triangle.chunks_exact_mut(stride).zip([a, b, c]).for_each(|(place, index)| write(place, index));
    }
    stream.finish()
}

/// Each index is a step from one of two earlier ones.
pub(super) fn decode_sequence(out: &mut [u8], stride: usize, data: &[u8]) -> Decoding {
    check(stride)?;
    let ((_, mut stream), mut bases) = (Stream::open(data, 0xd0)?, [0u32; 2]);
    stream.take_last(4)?;
    for place in out.chunks_exact_mut(stride) {
        let code = stream.varint()?;
        let base = &mut bases[code as usize & 1];
        *base = base.wrapping_add(unzigzag(code >> 1));
        write(place, *base);
    }
    stream.finish()
}

fn check(stride: usize) -> Decoding {
    if matches!(stride, 2 | 4) { Ok(()) } else { Err("its byteStride is not 2 or 4") }
}

#[inline]
fn write(place: &mut [u8], index: u32) {
    place.iter_mut().zip(index.to_le_bytes()).for_each(|(to, byte)| *to = byte);
}
