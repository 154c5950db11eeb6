//! Accessors that are kept after loading: morph targets and keys.
//!
//! Each is decoded once, however many parts name it, and all together stay in step with the file.

use std::collections::HashMap;
use std::sync::Arc;

use super::accessor::Accessor;
use super::data::Data;
use crate::asset::Changes;
use crate::error::Result;
use crate::limits;

/// Floats that may be kept for each byte of the buffers, and beyond those. A byte holds one at most.
const FLOATS_FOR_A_BYTE: u64 = 4;
const SPARE_FLOATS: u64 = 1 << 24;

/// An accessor's components, with what channels need to know of them.
#[derive(Clone)]
pub(super) struct Keys {
    pub(super) values: Arc<[f32]>,
    pub(super) width: usize,
    pub(super) finite: bool,
    pub(super) rising: bool,
}

pub(super) struct Decoded<'a> {
    pub(super) data: &'a Data<'a>,
    changes: HashMap<usize, Arc<Changes>>,
    keys: HashMap<usize, Keys>,
    floats: u64,
}

impl<'a> Decoded<'a> {
    pub(super) fn new(data: &'a Data) -> Self {
        Self { data, changes: HashMap::new(), keys: HashMap::new(), floats: 0 }
    }

    /// A morph target's changes to one attribute of `vertices` vertices.
    pub(super) fn changes(&mut self, index: usize, widest: usize, vertices: usize) -> Result<Arc<Changes>> {
        if !self.changes.contains_key(&index) {
            let accessor = Accessor::new(self.data, index, 3..=widest)?.covering(vertices, "vertices")?;
            let vertices = accessor.only_replaced();
            self.admit(3 * vertices.as_ref().map_or(accessor.count, Vec::len))?;
            let change = |k: usize| accessor.floats(k).map(|x| if x.is_finite() { x } else { 0.0 });
            let values = match &vertices {
                Some(vertices) => vertices.iter().map(|&k| change(k as usize)).collect(),
                None => (0..accessor.count).map(change).collect(),
            };
            self.changes.insert(index, Arc::new(Changes { vertices, values }));
        }
        Ok(self.changes[&index].clone())
    }

    pub(super) fn keys(&mut self, index: usize) -> Result<Keys> {
        if !self.keys.contains_key(&index) {
            let accessor = Accessor::new(self.data, index, 1..=4)?;
            let width = accessor.width;
            self.admit(accessor.count * width)?;
            let values: Arc<[f32]> =
                (0..accessor.count).flat_map(|k| accessor.floats::<4>(k).into_iter().take(width)).collect();
            let (finite, rising) = (values.iter().all(|value| value.is_finite()), values.is_sorted());
            self.keys.insert(index, Keys { values, width, finite, rising });
        }
        Ok(self.keys[&index].clone())
    }

    fn admit(&mut self, floats: usize) -> Result<()> {
        let most = FLOATS_FOR_A_BYTE * self.data.held as u64 + SPARE_FLOATS;
        limits::check(
            self.floats + floats as u64,
            most,
            "numbers in morph targets and keys that overlap in its buffers",
        )?;
        limits::room_for::<f32>(floats)?;
        self.floats += floats as u64;
        Ok(())
    }
}
