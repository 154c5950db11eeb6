//! `<source>`: rows of numbers in an array.

use std::collections::HashMap;
use std::rc::Rc;

use glam::DVec3;

use super::document::{Document, count};
use crate::error::Result;
use crate::geometry::Recentered;
use crate::limits;
use crate::xml::Element;

/// Its rows are known to lie within its numbers.
pub(super) struct Source {
    numbers: Rc<Vec<f64>>,
    offset: usize,
    stride: usize,
    /// The places in a row that are read.
    columns: Vec<usize>,
    pub(super) rows: usize,
}

impl Source {
    /// A row, with zeros for the columns that it does not have.
    #[inline]
    pub(super) fn row<const N: usize>(&self, row: usize) -> Option<[f64; N]> {
        let numbers = (row < self.rows).then(|| &self.numbers[self.offset + row * self.stride..])?;
        Some(std::array::from_fn(|k| {
            self.columns.get(k).and_then(|&column| numbers.get(column)).copied().unwrap_or(0.0)
        }))
    }
}

/// Positions, relative to an origin.
pub(super) type Positions = (DVec3, Vec<[f32; 3]>);

/// Parses each array once. All three are by the index of an element.
#[derive(Default)]
pub(super) struct Sources {
    arrays: HashMap<usize, Rc<Vec<f64>>>,
    sources: HashMap<usize, Rc<Source>>,
    positions: HashMap<usize, Rc<Positions>>,
}

impl Sources {
    /// The source of an `<input>`, whose rows have `width` numbers unless it says otherwise.
    pub(super) fn of(&mut self, document: &Document, input: Element, width: usize) -> Result<Rc<Source>> {
        let source = document.follow(input, "source", &["source"])?;
        if let Some(known) = self.sources.get(&source.index) {
            return Ok(known.clone());
        }
        let accessor = source.below("accessor").next();
        let is_array = |element: &Element| matches!(element.name(), "float_array" | "int_array");
        let named = || document.find(&accessor?.get("source")?, &["float_array", "int_array"]);
        let numbers = match source.children().find(is_array).or_else(named) {
            Some(array) if self.arrays.contains_key(&array.index) => self.arrays[&array.index].clone(),
            Some(array) => self.arrays.entry(array.index).or_insert(Rc::new(array.numbers()?)).clone(),
            None => Rc::default(),
        };
        let attribute = |name| accessor.map_or(Ok(None), |accessor| count(accessor, name));
        let params = Vec::from_iter(accessor.iter().flat_map(|accessor| accessor.all("param")));
        let stride = attribute("stride")?.filter(|&stride| stride > 0).unwrap_or(width);
        // A parameter with no name is a column to skip.
        let named: Vec<_> =
            (0..params.len().min(stride)).filter(|&k| params[k].get("name").is_some()).collect();
        let columns =
            if params.len() == stride && !named.is_empty() { named } else { (0..stride.min(16)).collect() };
        let offset = attribute("offset")?.unwrap_or(0);
        // Exporters get the count wrong, so the array decides.
        let rows =
            (numbers.len().saturating_sub(offset) + stride - 1 - columns.last().unwrap_or(&0)) / stride;
        Ok(self
            .sources
            .entry(source.index)
            .or_insert(Rc::new(Source { numbers, offset, stride, columns, rows }))
            .clone())
    }

    pub(super) fn positions(&mut self, document: &Document, input: Element) -> Result<Rc<Positions>> {
        let (element, source) =
            (document.follow(input, "source", &["source"])?, self.of(document, input, 3)?);
        if let Some(known) = self.positions.get(&element.index) {
            return Ok(known.clone());
        }
        let mut positions = Recentered::filling(limits::room_for(source.rows)?);
        (0..source.rows).filter_map(|row| source.row(row)).for_each(|row| positions.push(row.into()));
        Ok(self.positions.entry(element.index).or_insert(Rc::new(positions.finish())).clone())
    }
}
