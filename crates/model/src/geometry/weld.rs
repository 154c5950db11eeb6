//! Finds vertices that are equal. They are numbered by first appearance, on any number of threads.

use std::hash::Hash;
use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::numbering::Numbering;
use crate::error::Result;
use crate::{Mesh, limits, pipeline};

/// Adding zero turns -0 into +0, so that equal values have equal bits.
#[inline]
fn bits<const N: usize>(values: [f32; N]) -> [u32; N] {
    values.map(|value| (value + 0.0).to_bits())
}

/// A position as one number, which hashes in a single step.
#[inline]
fn position_key(position: [f32; 3]) -> u128 {
    let [x, y, z] = bits(position).map(u128::from);
    x | y << 32 | z << 64
}

/// The same on every run, and well mixed in all its bits.
#[inline]
pub(super) fn position_hash(position: [f32; 3]) -> u64 {
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let [x, y, z] = bits(position).map(u64::from);
    fold(fold((x | y << 32) ^ 0x243f_6a88_85a3_08d3, z ^ 0x1319_8a2e_0370_7345), 0x9e37_79b9_7f4a_7c15)
}

/// Some corners with most of their repeats taken out, which any thread can do for a [`Welder`].
/// Most repeats come soon, and finding them here avoids a cache miss in a far larger table.
#[derive(Default)]
pub(crate) struct Soup {
    positions: Vec<[f32; 3]>,
    indices: Vec<u32>,
    /// The position that was last seen with each short hash, and its index.
    recent: Vec<([u32; 3], u32)>,
}

impl Soup {
    /// Takes the corners of some `items` in place of those that it had.
    #[inline]
    pub(crate) fn refill<T, const N: usize>(&mut self, items: &[T], corners: impl Fn(&T) -> [[f32; 3]; N]) {
        const NONE: u32 = u32::MAX;
        let count = N * items.len();
        self.recent.clear();
        self.recent.resize(count.next_power_of_two(), ([0; 3], NONE));
        self.indices.resize(count, 0);
        self.positions.resize(count, [0.0; 3]);

        // Each corner is put in the next free place, which is then kept or not. That takes no branch.
        let (recent, positions, mut kept) = (self.recent.as_mut_slice(), self.positions.as_mut_slice(), 0);
        for (item, indices) in items.iter().zip(self.indices.as_chunks_mut::<N>().0) {
            for (corner, index) in corners(item).into_iter().zip(indices) {
                let [x, y, z] = corner.map(f32::to_bits);
                let hash = (u64::from(x ^ z.rotate_left(16)) << 32 | u64::from(y))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let (seen, earlier) = &mut recent[(hash >> 50) as usize & (recent.len() - 1)];
                let is_new = (seen[0] ^ x | seen[1] ^ y | seen[2] ^ z != 0) | (*earlier == NONE);
                *index = select_unpredictable(is_new, kept, *earlier);
                (*seen, *earlier, positions[kept as usize]) = ([x, y, z], *index, corner);
                kept += u32::from(is_new);
            }
        }
        self.positions.truncate(kept as usize);
    }
}

/// Welds positions as they are read, so that the repeats are never held.
pub(crate) struct Welder {
    numbering: Numbering,
    positions: Vec<[f32; 3]>,
    /// Those of a soup's positions.
    numbers: Vec<u32>,
}

impl Welder {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self {
            numbering: Numbering::with_capacity(capacity),
            positions: Vec::with_capacity(capacity),
            numbers: Vec::new(),
        }
    }

    /// The distinct positions among some corners, and each corner's index into them.
    pub(crate) fn weld(corners: &[[f32; 3]]) -> Result<(Vec<[f32; 3]>, Vec<u32>)> {
        limits::check_room(24 * corners.len())?;
        let (mut welder, mut indices) =
            (Self::with_capacity(corners.len() / 5), limits::room_for(corners.len())?);
        pipeline::each(
            &Vec::from_iter(corners.chunks(1 << 14)),
            |piece, soup: &mut Soup| soup.refill(piece, |&corner| [corner]),
            |_, soup| welder.add(soup, &mut indices),
        );
        Ok((welder.finish(), indices))
    }

    /// Appends the index of each of a soup's corners.
    pub(crate) fn add(&mut self, soup: &Soup, indices: &mut Vec<u32>) {
        self.numbers.clear();
        self.numbering.add(&soup.positions, position_key, &mut self.positions, &mut self.numbers);
        indices.extend(soup.indices.iter().map(|&index| self.numbers[index as usize]));
    }

    pub(crate) fn finish(mut self) -> Vec<[f32; 3]> {
        self.positions.shrink_to_fit();
        self.positions
    }
}

/// Numbers vertices by their keys. Returns each one's number, and each number's first vertex.
fn distinct<K: Hash + Eq>(vertices: &[u32], key: impl Fn(usize) -> K) -> (Vec<u32>, Vec<u32>) {
    let (mut numbers, mut firsts) = (Vec::with_capacity(vertices.len()), Vec::new());
    Numbering::with_capacity(vertices.len()).add(
        vertices,
        |vertex| key(vertex as usize),
        &mut firsts,
        &mut numbers,
    );
    (numbers, firsts)
}

/// A number for each position, the same for equal ones, and how many numbers there are. There is no
/// list where all differ.
pub(super) fn number_positions(positions: &[[f32; 3]]) -> (Vec<u32>, usize) {
    // Each task takes the positions whose hashes fall to it, and so finds all of their repeats.
    let tasks = (positions.len() >> 15).clamp(1, rayon::current_num_threads().min(usize::from(ALONE)));
    let owners = owners(positions, tasks);
    let repeats = |task: usize| {
        let own: Vec<u32> = memchr::memchr_iter(task as u8, &owners).map(|vertex| vertex as u32).collect();
        let (numbers, firsts) = distinct(&own, |vertex| position_key(positions[vertex]));
        (numbers, firsts.len())
    };
    let found: Vec<_> = (0..tasks).into_par_iter().map(repeats).collect();
    let count = positions.len() - found.iter().map(|(numbers, count)| numbers.len() - count).sum::<usize>();
    if count == positions.len() {
        return (Vec::new(), count);
    }

    let mut lists: Vec<_> =
        found.iter().map(|(numbers, count)| (numbers.iter(), Vec::with_capacity(*count))).collect();
    let mut next = 0..;
    let number = |&owner: &u8| {
        let Some((numbers, renumbered)) = lists.get_mut(usize::from(owner)) else {
            return next.next().unwrap_or(0);
        };
        let own = numbers.next().map_or(0, |&number| number as usize);
        if own == renumbered.len() {
            renumbered.extend(next.next());
        }
        renumbered[own]
    };
    (owners.iter().map(number).collect(), count)
}

/// The task of a position that surely has no equal.
const ALONE: u8 = u8::MAX;

/// Which of so many tasks each position falls to. A sieve of bits shows that most need none.
fn owners(positions: &[[f32; 3]], tasks: usize) -> Vec<u8> {
    let mut sieve = vec![[0u32; 2]; positions.len().div_ceil(4).next_power_of_two()];
    let mask = sieve.len() - 1;
    let place = |hash: u64| ((hash >> 5) as usize & mask, 1 << (hash & 31));
    for (word, bit) in positions.iter().map(|&position| place(position_hash(position))) {
        let [once, twice] = sieve[word];
        sieve[word] = [once | bit, twice | once & bit];
    }
    let owner = |hash: u64| {
        let (word, bit) = place(hash);
        select_unpredictable(sieve[word][1] & bit == 0, ALONE, (((hash >> 32) * tasks as u64) >> 32) as u8)
    };
    positions.par_iter().with_min_len(1 << 15).map(|&position| owner(position_hash(position))).collect()
}

/// Merges the vertices that agree in position, normal, colour and first coordinates.
pub(crate) fn weld_vertices(mesh: &mut Mesh) {
    fn of<const N: usize>(values: &[[f32; N]], vertex: usize) -> Option<[u32; N]> {
        values.get(vertex).copied().map(bits)
    }
    let uvs = mesh.uvs.first().map_or(&[][..], Vec::as_slice);
    let (numbers, firsts) = distinct(&Vec::from_iter(0..mesh.positions.len() as u32), |k| {
        (position_key(mesh.positions[k]), of(&mesh.normals, k), of(uvs, k), of(&mesh.colors, k))
    });
    mesh.indices.iter_mut().for_each(|index| *index = numbers[*index as usize]);
    mesh.keep_vertices(&firsts);
}
