//! The records after the header of an ASCII PLY file. Their numbers are parsed side by side.

use super::body::{Body, Gatherer, cut_short};
use super::header::{Element, Header};
use super::record::Record;
use crate::error::{Fault, Result};
use crate::files::File;
use crate::text::{Lines, Piece, expect_number, plain, words};

#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// One record to a line, which may have values to spare.
    Lines,
    /// Line ends are only spaces, and the values have to come out even.
    Free,
}

pub(super) fn read(header: &Header, lines: Lines<File>, layout: Layout) -> Result<Body> {
    let gatherer = Gatherer::new(header)?;
    let mut reader = Reader { gatherer, record: Record::default(), held: Vec::new(), surplus: None };
    let lines = lines.into_pieces().parse(Rows::read, |Rows { rows, values }, lines| {
        let mut values = values.as_slice();
        rows.drain(..).try_for_each(|Row { line, count, junk }| {
            let (row, line) = (values.split_off(..count).unwrap_or_default(), lines + line);
            let added = match layout {
                Layout::Lines => reader.add_line(row, junk, line),
                Layout::Free => junk.map_or_else(|| reader.add_values(row), Err),
            };
            added.map_err(|fault| fault.at_line(line))
        })
    })?;
    if reader.gatherer.next().is_some() || !reader.held.is_empty() {
        return Err(cut_short().at_line(lines));
    }
    let body = reader.gatherer.finish(reader.surplus.map(|line| format!("line {line}")));
    match (layout, body.warnings.first()) {
        // Values that are out of step may still come out even, as faces of no corners.
        (Layout::Free, Some(warning)) => Err(Fault::malformed(warning)),
        _ => Ok(body),
    }
}

/// One piece of the file.
#[derive(Default)]
struct Rows {
    rows: Vec<Row>,
    values: Vec<f64>,
}

/// A line that holds more than a comment.
struct Row {
    line: u64,
    count: usize,
    /// The word after those values, if it is no number.
    junk: Option<Fault>,
}

impl Rows {
    fn read(piece: &mut Piece, Self { rows, values }: &mut Self) {
        values.clear();
        loop {
            let (first, mut text) = (values.len(), piece.unread());
            let mut after_line = None;
            while after_line.is_none()
                && let Some((value, rest)) = plain::decimal(text)
            {
                values.push(value);
                (text, after_line) = (rest, plain::line_end(rest));
            }
            let mut junk = None;
            if let Some(rest) = after_line {
                piece.pass(1, rest.len());
            } else {
                values.truncate(first);
                let Some((_, text)) = piece.next_joined(|_| false) else { return };
                if text.starts_with(b"#") || text.starts_with(b"comment") {
                    continue;
                }
                let mut numbers = words(text).take_while(|word| !word.starts_with(b"#")).map(expect_number);
                junk = numbers.try_for_each(|number| number.map(|value| values.push(value))).err();
            }
            rows.push(Row { line: piece.line(), count: values.len() - first, junk });
        }
    }
}

struct Reader<'a> {
    gatherer: Gatherer<'a>,
    record: Record,
    /// The values of a record that is not whole yet.
    held: Vec<f64>,
    /// The first line that had values to spare.
    surplus: Option<u64>,
}

impl Reader<'_> {
    #[inline]
    fn add_line(&mut self, mut row: &[f64], mut junk: Option<Fault>, line: u64) -> Result<()> {
        if let Some((element, _)) = self.gatherer.next() {
            let mut lack = || junk.take().unwrap_or_else(too_few);
            self.record.read(element, |_, _| row.split_off_first().copied().ok_or_else(&mut lack))?;
            self.gatherer.add(&self.record)?;
        }
        if !row.is_empty() || junk.is_some() {
            self.surplus.get_or_insert(line);
        }
        Ok(())
    }

    fn add_values(&mut self, row: &[f64]) -> Result<()> {
        self.held.extend(row);
        let mut rest = self.held.as_slice();
        while let Some((element, _)) = self.gatherer.next().filter(|(element, _)| is_whole(element, rest)) {
            self.record.read(element, |_, _| rest.split_off_first().copied().ok_or_else(too_few))?;
            self.gatherer.add(&self.record)?;
        }
        if self.gatherer.next().is_none() && !rest.is_empty() {
            return Err(Fault::malformed("there are more values than the header promises"));
        }
        self.held.drain(..self.held.len() - rest.len());
        Ok(())
    }
}

/// Whether `values` are enough for one record.
fn is_whole(element: &Element, mut values: &[f64]) -> bool {
    element.properties.iter().all(|property| {
        let Some(&first) = values.split_off_first() else { return false };
        property.length.is_none() || values.split_off(..first as usize).is_some()
    })
}

fn too_few() -> Fault {
    Fault::malformed("the line has fewer values than the header promises")
}
