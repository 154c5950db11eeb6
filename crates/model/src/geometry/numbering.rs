//! Numbers distinct keys by first appearance, so that hashing never shows in the numbers.
//!
//! A large table's time goes in cache misses, one after another. hashbrown has two for each key and
//! cannot be asked ahead. This has one, and has those of a whole batch of keys under way at once.

use std::hash::{BuildHasher, Hash};
use std::hint::black_box;

use hashbrown::DefaultHashBuilder;

const EMPTY: u32 = u32::MAX;
const BATCH: usize = 64;

/// It holds no keys, only their numbers, which is a fifth of the memory of a map of positions.
pub(super) struct Numbering {
    /// A number in the low bits, and part of its key's hash in those that are left. At most two
    /// thirds are in use, and a key whose slot is taken has the next one.
    slots: Vec<u32>,
    hasher: DefaultHashBuilder,
}

impl Numbering {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        let slots = vec![EMPTY; (capacity + capacity / 2 + 1).next_power_of_two()];
        Self { slots, hasher: DefaultHashBuilder::default() }
    }

    /// Appends the number of each of the `items` to `numbers`. Those with a new key are also appended
    /// to `firsts`, which has the earlier ones.
    pub(super) fn add<T: Copy, K: Hash + Eq>(
        &mut self,
        items: &[T],
        key: impl Fn(T) -> K,
        firsts: &mut Vec<T>,
        numbers: &mut Vec<u32>,
    ) {
        let mut hashes = [0; BATCH];
        for batch in items.chunks(BATCH) {
            if 3 * (firsts.len() + batch.len()) > 2 * self.slots.len() {
                *self = Self::with_capacity(firsts.len() + firsts.len() / 2 + batch.len());
                for (number, &first) in firsts.iter().enumerate() {
                    self.find(self.hasher.hash_one(key(first)), number as u32, |_| false);
                }
            }
            hashes.iter_mut().zip(batch).for_each(|(hash, &item)| *hash = self.hasher.hash_one(key(item)));
            let mask = self.slots.len() - 1;
            black_box(
                hashes[..batch.len()].iter().fold(0, |all, &hash| all ^ self.slots[hash as usize & mask]),
            );
            for (&item, &hash) in batch.iter().zip(&hashes) {
                let number = self.find(hash, firsts.len() as u32, |number| key(firsts[number]) == key(item));
                firsts.extend((number as usize == firsts.len()).then_some(item));
                numbers.push(number);
            }
        }
    }

    /// The number with this hash that `fits`, or else `next`, which is then entered.
    #[inline]
    fn find(&mut self, hash: u64, next: u32, fits: impl Fn(usize) -> bool) -> u32 {
        let mask = self.slots.len() - 1;
        let (mut at, tag) = (hash as usize & mask, (hash >> 32) as u32 & !(mask as u32));
        loop {
            match self.slots[at] {
                EMPTY => {
                    self.slots[at] = tag | next;
                    return next;
                }
                slot if (slot ^ tag) as usize <= mask && fits((slot ^ tag) as usize) => return slot ^ tag,
                _ => at = (at + 1) & mask,
            }
        }
    }
}
