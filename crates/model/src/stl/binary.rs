//! Binary STL: a header, a count, and 50 bytes for each triangle.

use std::io::{Read, Seek, SeekFrom};

use super::colors;
use crate::error::{Fault, Result};
use crate::files::File;
use crate::geometry::{Draft, Soup, Welder};
use crate::{Mesh, Topology, format, limits, pipeline};

pub(super) const HEADER: u64 = 84;
const RECORD: usize = 50;

/// Triangles in one piece of the file.
const PIECE: usize = 4096;

/// A normal, three corners, and two bytes that may hold a colour.
type Record = [u8; RECORD];

pub(super) fn read(mut file: File, head: &[u8], warn: impl FnOnce(String)) -> Result<Draft> {
    let count = count(&mut file, head, warn)?;
    limits::check(count, limits::PRIMITIVES, "triangles")?;
    limits::room_for_triangles(count)?;
    file.seek(SeekFrom::Start(HEADER))?;

    let mut left = count as usize;
    let (mut indices, mut welder) = (Vec::with_capacity(3 * left), Welder::with_capacity(left / 2 + 1024));
    // Up to the last piece in which any is not zero.
    let mut attributes = Vec::new();
    pipeline::run(
        |(records, _): &mut (Vec<Record>, Soup)| {
            records.resize(left.min(PIECE), [0; RECORD]);
            left -= records.len();
            file.read_exact(records.as_flattened_mut())?;
            Ok(!records.is_empty())
        },
        |(records, soup)| soup.refill(records, corners),
        |(records, soup)| {
            let attribute = |record: &Record| u16::from_le_bytes([record[48], record[49]]);
            if records.iter().any(|record| attribute(record) != 0) {
                attributes.resize(indices.len() / 3, 0);
                attributes.extend(records.iter().map(attribute));
            }
            welder.add(soup, &mut indices);
            Ok(())
        },
    )?;

    let mut mesh = Mesh::new(Topology::Triangles, welder.finish(), indices);
    let vertices = mesh.positions.len();
    colors::apply(&head[..80], attributes, &mut mesh);
    Ok(Draft { welded: mesh.positions.len() == vertices, ..mesh.into() })
}

#[inline]
fn corners(record: &Record) -> [[f32; 3]; 3] {
    let numbers = record.as_chunks().0;
    let at = |k: usize| f32::from_le_bytes(numbers[k]);
    [[at(3), at(4), at(5)], [at(6), at(7), at(8)], [at(9), at(10), at(11)]]
}

/// How many triangles to read. Writers leave the count blank, stale or cut to 16 bits, so the
/// file's length overrules it where that is of whole records which look like triangles.
fn count(file: &mut File, head: &[u8], warn: impl FnOnce(String)) -> Result<u64> {
    let length = file.length();
    let Some(claimed) = format::binary_stl_length(head) else {
        return Err(Fault::malformed(format!(
            "byte {length}: the file ends inside its {HEADER}-byte header"
        )));
    };
    let [count, held] = [claimed, length].map(|length| length.saturating_sub(HEADER) / RECORD as u64);
    if count == held {
        return Ok(count);
    }
    let is_whole = length == HEADER + held * RECORD as u64;
    let is_blank = count == 0 || count > limits::PRIMITIVES;
    if (is_whole || is_blank) && looks_like_triangles(file, if count < held { count } else { 0 })? {
        let doubt = if count > held && !is_blank { "; it may be cut short" } else { "" };
        warn(format!("the header counts {count} triangles, but the {held} in the file are read{doubt}"));
        return Ok(held);
    }
    if count > held {
        let cause =
            format!("byte {length}: the file ends after {held} of the {count} triangles in its header");
        return Err(Fault::malformed(cause));
    }
    warn(format!("{} bytes after the header's {count} triangles are skipped", length - claimed));
    Ok(count)
}

/// Whether the records from the `first` on have corners that differ and are of a usual size, as
/// padding, text and other data seldom do.
fn looks_like_triangles(file: &mut File, first: u64) -> Result<bool> {
    file.seek(SeekFrom::Start(HEADER + first * RECORD as u64))?;
    let mut records = vec![[0; RECORD]; (file.left() / RECORD as u64).min(256) as usize];
    file.read_exact(records.as_flattened_mut())?;
    let is_usual = |[a, b, c]: &[[f32; 3]; 3]| {
        let largest = [a, b, c].into_iter().flatten().fold(0.0, |most: f32, x| most.max(x.abs()));
        (a != b || b != c) && (1e-9..1e9).contains(&largest)
    };
    Ok(2 * records.iter().map(corners).filter(is_usual).count() > records.len())
}
