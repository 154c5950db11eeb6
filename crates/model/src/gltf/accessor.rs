//! Typed views of a buffer, checked once so that reading them cannot fail.

use std::ops::RangeInclusive;

use gltf_json::accessor::ComponentType;
use rayon::prelude::*;

use super::data::Data;
use super::document::{item, valid};
use crate::error::{Fault, Result};
use crate::limits;

/// The fewest elements that are worth a task.
pub(super) const TASK: usize = 1 << 14;

pub(super) struct Accessor<'a> {
    pub(super) count: usize,
    pub(super) width: usize,
    component: ComponentType,
    normalized: bool,
    /// With none, every element that is not sparse is zero.
    dense: Option<Elements<'a>>,
    sparse: Option<Sparse<'a>>,
}

/// Elements that are known to lie within their bytes.
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
}

struct Sparse<'a> {
    /// The rising numbers of the elements that are replaced.
    numbers: Box<Accessor<'a>>,
    values: Elements<'a>,
}

impl<'a> Accessor<'a> {
    /// The accessor with this index, whose elements must have one of these `widths`.
    pub(super) fn new(data: &'a Data, index: usize, widths: RangeInclusive<usize>) -> Result<Self> {
        let json = item(&data.document.accessors, index, "accessors")?;
        Self::check(data, json, widths).map_err(|fault| fault.at(format_args!("accessors[{index}]")))
    }

    fn check(data: &'a Data, json: &gltf_json::Accessor, widths: RangeInclusive<usize>) -> Result<Self> {
        let component = valid(&json.component_type, "componentType")?.0;
        let width = valid(&json.type_, "type")?.multiplicity();
        if !widths.contains(&width) {
            return Err(Fault::malformed(format!(
                "it has {width} components where {} are needed",
                widths.end()
            )));
        }
        let (count, size) = (json.count.0, width * component.size());
        let offset = json.byte_offset.map_or(0, |offset| offset.0);
        let dense = json
            .buffer_view
            .map(|view| Elements::new(data, view.value(), offset, count, size))
            .transpose()?;
        // Zeros take no room in the file, but real ones are morph targets of vertices that do.
        if dense.is_none() && count > data.held.max(1 << 20) as u64 {
            return Err(Fault::malformed(format!("it claims {count} elements, and has no data for them")));
        }
        limits::check(count, limits::VERTICES, "elements")?;

        let mut accessor = Self {
            count: count as usize,
            width,
            component,
            normalized: json.normalized,
            dense,
            sparse: None,
        };
        if let Some(gltf_json::accessor::sparse::Sparse { count, indices, values, .. }) = &json.sparse {
            let component = valid(&indices.component_type, "sparse componentType")?.0;
            let elements = |view: usize, offset, size| Elements::new(data, view, offset, count.0, size);
            let dense = Some(elements(indices.buffer_view.value(), indices.byte_offset.0, component.size())?);
            let numbers =
                Self { count: count.0 as usize, width: 1, component, normalized: false, dense, sparse: None };
            let at = |k| numbers.integer(k) as usize;
            if (0..numbers.count).any(|k| at(k) >= accessor.count || (k > 0 && at(k) <= at(k - 1))) {
                return Err(Fault::malformed("its sparse indices are out of range or do not rise"));
            }
            let values = elements(values.buffer_view.value(), values.byte_offset.0, size)?;
            accessor.sparse = Some(Sparse { numbers: Box::new(numbers), values });
        }
        Ok(accessor)
    }

    /// The bytes from the start of an element onward, or `None` if it is zero.
    #[inline]
    fn element(&self, k: usize) -> Option<&'a [u8]> {
        let replaced = self.sparse.as_ref().and_then(|sparse| Some(sparse.values.get(sparse.find(k)?)));
        replaced.or_else(|| self.dense.as_ref().map(|dense| dense.get(k)))
    }

    /// An element, with zeros for the components that it does not have.
    #[inline]
    pub(super) fn floats<const N: usize>(&self, k: usize) -> [f32; N] {
        let Some(bytes) = self.element(k) else { return [0.0; N] };
        if self.component == ComponentType::F32 && self.width == N {
            return std::array::from_fn(|c| f32::from_le_bytes(bytes.as_chunks().0[c]));
        }
        let scaled = |value: f32, full: f32| if self.normalized { (value / full).max(-1.0) } else { value };
        std::array::from_fn(|c| match self.component {
            _ if c >= self.width => 0.0,
            ComponentType::F32 => f32::from_le_bytes(bytes.as_chunks().0[c]),
            ComponentType::I8 => scaled(f32::from(bytes[c] as i8), 127.0),
            ComponentType::U8 => scaled(f32::from(bytes[c]), 255.0),
            ComponentType::I16 => scaled(i16::from_le_bytes(bytes.as_chunks().0[c]).into(), 32767.0),
            ComponentType::U16 => scaled(u16::from_le_bytes(bytes.as_chunks().0[c]).into(), 65535.0),
            ComponentType::U32 => u32::from_le_bytes(bytes.as_chunks().0[c]) as f32,
        })
    }

    /// A scalar element as an index.
    #[inline]
    pub(super) fn integer(&self, k: usize) -> u32 {
        self.element(k).map_or(0, |bytes| match self.component {
            ComponentType::I8 | ComponentType::U8 => bytes[0].into(),
            ComponentType::I16 | ComponentType::U16 => u16::from_le_bytes(bytes.as_chunks().0[0]).into(),
            ComponentType::U32 => u32::from_le_bytes(bytes.as_chunks().0[0]),
            ComponentType::F32 => f32::from_le_bytes(bytes.as_chunks().0[0]) as u32,
        })
    }

    /// All its elements as indices.
    pub(super) fn integers(&self) -> Vec<u32> {
        match (&self.dense, &self.sparse, self.component) {
            (Some(Elements { bytes, stride: 4 }), None, ComponentType::U32) => {
                let words = bytes.as_chunks().0[..self.count].par_iter().with_min_len(TASK);
                words.map(|&word| u32::from_le_bytes(word)).collect()
            }
            _ => (0..self.count).into_par_iter().with_min_len(TASK).map(|k| self.integer(k)).collect(),
        }
    }

    /// Whether it has elements, and no data for any.
    pub(super) fn is_blank(&self) -> bool {
        self.count > 0 && self.dense.is_none() && self.sparse.is_none()
    }

    /// The elements that are not zero, if those are only its sparse ones.
    pub(super) fn only_replaced(&self) -> Option<Vec<u32>> {
        let numbers = self
            .sparse
            .iter()
            .flat_map(|sparse| (0..sparse.numbers.count).map(|k| sparse.numbers.integer(k)));
        self.dense.is_none().then(|| numbers.collect())
    }

    /// This accessor, if it has an element for each of `count` things.
    pub(super) fn covering(self, count: usize, things: &str) -> Result<Self> {
        if self.count >= count {
            return Ok(self);
        }
        Err(Fault::malformed(format!("an accessor has {} elements for {count} {things}", self.count)))
    }
}

impl<'a> Elements<'a> {
    fn new(data: &'a Data, view: usize, offset: u64, count: u64, size: usize) -> Result<Self> {
        let (buffer, range) = data.view(view)?;
        let stride = data.document.buffer_views[view].byte_stride.map(|stride| stride.0);
        let stride = stride.filter(|&stride| stride != 0).unwrap_or(size);
        if stride < size {
            return Err(Fault::malformed(format!("its elements take {size} bytes, but are {stride} apart")));
        }
        let span = count.checked_sub(1).map_or(0, |last| u128::from(last) * stride as u128 + size as u128);
        let (end, held) = (u128::from(offset) + span, range.len());
        if end > held as u128 {
            return Err(Fault::malformed(format!(
                "its {count} elements end at byte {end}, but bufferViews[{view}] has {held}"
            )));
        }
        Ok(Self { bytes: &buffer[range][offset as usize..], stride })
    }

    #[inline]
    fn get(&self, k: usize) -> &'a [u8] {
        &self.bytes[k * self.stride..]
    }
}

impl Sparse<'_> {
    /// Which of the values replaces element `k`, by bisection.
    fn find(&self, k: usize) -> Option<usize> {
        let mut range = 0..self.numbers.count;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match (self.numbers.integer(middle) as usize).cmp(&k) {
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Greater => range.end = middle,
            }
        }
        None
    }
}
