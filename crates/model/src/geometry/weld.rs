//! Finds vertices that are equal. Numbers go by first appearance, so hashing never shows in them.

use std::hash::{BuildHasher, Hash};
use std::hint::select_unpredictable;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::Result;
use crate::{Mesh, limits, pipeline};

/// Numbers distinct keys. It holds only the numbers, a fifth of the memory of a map of positions.
struct Numbering {
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Numbering {
    fn with_capacity(capacity: usize) -> Self {
        Self { table: HashTable::with_capacity(capacity), hasher: DefaultHashBuilder::default() }
    }

    /// The number of `key`, which is the next one if it is new. `key_of` recalls an earlier key.
    #[inline]
    fn number<K: Hash + Eq>(&mut self, key: K, key_of: impl Fn(usize) -> K) -> u32 {
        let next = self.table.len() as u32;
        let rehash = |&number: &u32| self.hasher.hash_one(key_of(number as usize));
        match self.table.entry(self.hasher.hash_one(&key), |&number| key_of(number as usize) == key, rehash) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => *entry.insert(next).get(),
        }
    }
}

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
    /// The index that was last seen with each short hash.
    recent: Vec<u32>,
}

impl Soup {
    /// Takes `count` corners in place of those that it had.
    pub(crate) fn refill(&mut self, corners: impl Iterator<Item = [f32; 3]>, count: usize) {
        let Self { positions, indices, recent } = self;
        recent.clear();
        recent.resize(count.next_power_of_two(), u32::MAX);
        indices.resize(count, 0);
        // Each corner is put in the next free place, which is then kept or not. That takes no branch.
        positions.resize(count, [0.0; 3]);
        let (mask, mut places, mut kept) = (recent.len() - 1, indices.iter_mut(), 0);
        corners.for_each(|corner| {
            let slot = &mut recent[(position_hash(corner) >> 40) as usize & mask];
            positions[kept as usize] = corner;
            let earlier = (*slot).min(kept);
            let differs = (0..3)
                .fold(0, |bits, k| bits | positions[earlier as usize][k].to_bits() ^ corner[k].to_bits());
            *slot = select_unpredictable(differs == 0, earlier, kept);
            kept += u32::from(*slot == kept);
            places.next().into_iter().for_each(|place| *place = *slot);
        });
        positions.truncate(kept as usize);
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
        let (mut welder, mut indices) =
            (Self::with_capacity(corners.len() / 5), limits::room_for(corners.len())?);
        let mut pieces = corners.chunks(1 << 14);
        pipeline::run(
            |(piece, _): &mut (&[[f32; 3]], Soup)| Ok(pieces.next().map(|next| *piece = next).is_some()),
            |(piece, soup)| soup.refill(piece.iter().copied(), piece.len()),
            |(_, soup)| {
                welder.add(soup, &mut indices);
                Ok(())
            },
        )?;
        Ok((welder.finish(), indices))
    }

    /// Appends the index of each of a soup's corners.
    pub(crate) fn add(&mut self, soup: &Soup, indices: &mut Vec<u32>) {
        let mut numbers = std::mem::take(&mut self.numbers);
        numbers.clear();
        numbers.extend(soup.positions.iter().map(|&position| self.index(position)));
        indices.extend(soup.indices.iter().map(|&index| numbers[index as usize]));
        self.numbers = numbers;
    }

    #[inline]
    pub(crate) fn index(&mut self, position: [f32; 3]) -> u32 {
        let index =
            self.numbering.number(position_key(position), |index| position_key(self.positions[index]));
        if index as usize == self.positions.len() {
            self.positions.push(position);
        }
        index
    }

    pub(crate) fn finish(mut self) -> Vec<[f32; 3]> {
        self.positions.shrink_to_fit();
        self.positions
    }
}

/// Numbers `count` items by their keys. Returns each item's number, and each number's first item.
fn distinct<K: Hash + Eq>(count: usize, key_of: impl Fn(usize) -> K) -> (Vec<u32>, Vec<u32>) {
    let mut numbering = Numbering::with_capacity(count);
    let mut firsts: Vec<u32> = Vec::new();
    let number_of = |item: usize| {
        let number = numbering.number(key_of(item), |number| key_of(firsts[number] as usize));
        if number as usize == firsts.len() {
            firsts.push(item as u32);
        }
        number
    };
    ((0..count).map(number_of).collect(), firsts)
}

/// A number for each position, the same for equal ones, and how many numbers there are.
pub(super) fn number_positions(positions: &[[f32; 3]]) -> (Vec<u32>, usize) {
    let (numbers, firsts) = distinct(positions.len(), |vertex| position_key(positions[vertex]));
    (numbers, firsts.len())
}

/// Merges the vertices that agree in position, normal, colour and first coordinates.
pub(crate) fn weld_vertices(mesh: &mut Mesh) {
    fn of<const N: usize>(values: &[[f32; N]], vertex: usize) -> Option<[u32; N]> {
        values.get(vertex).copied().map(bits)
    }
    let uvs = mesh.uvs.first().map_or(&[][..], Vec::as_slice);
    let (numbers, firsts) = distinct(mesh.positions.len(), |k| {
        (position_key(mesh.positions[k]), of(&mesh.normals, k), of(uvs, k), of(&mesh.colors, k))
    });
    mesh.indices.iter_mut().for_each(|index| *index = numbers[*index as usize]);
    mesh.keep_vertices(&firsts);
}
