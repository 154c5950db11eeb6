//! Finds vertices that are equal. Numbers go by first appearance, so hashing never shows in them.

use std::hash::{BuildHasher, Hash};

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::Mesh;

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

/// Welds positions as they are read, so that the repeats are never held.
pub(crate) struct Welder {
    numbering: Numbering,
    /// The index that was last seen with each short hash. Most repeats come soon, and finding them
    /// here avoids a cache miss in a table that may take hundreds of megabytes.
    recent: Vec<u32>,
    pub(crate) positions: Vec<[f32; 3]>,
}

impl Welder {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        let recent = vec![0; capacity.clamp(1, 1 << 16).next_power_of_two()];
        Self {
            numbering: Numbering::with_capacity(capacity),
            recent,
            positions: Vec::with_capacity(capacity),
        }
    }

    #[inline]
    pub(crate) fn index(&mut self, position: [f32; 3]) -> u32 {
        let key = position_key(position);
        let slot = self.numbering.hasher.hash_one(key) as usize & (self.recent.len() - 1);
        if self.positions.get(self.recent[slot] as usize) == Some(&position) {
            return self.recent[slot];
        }
        let index = self.numbering.number(key, |index| position_key(self.positions[index]));
        self.recent[slot] = index;
        if index as usize == self.positions.len() {
            self.positions.push(position);
        }
        index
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
