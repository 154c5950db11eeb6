//! The bytes behind a glTF document: buffers, and views of them.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::document::{Document, item, meshopt_of};
use crate::error::{Fault, Result, quote};
use crate::files::Resource;
use crate::foreign;
use crate::input::Input;
use crate::report::Report;

/// A buffer, and a place in it.
type Part<'a> = (&'a Arc<Vec<u8>>, Range<usize>);

pub(super) struct Buffers(Vec<Arc<Vec<u8>>>);

impl Buffers {
    /// `binary` is a GLB's own chunk, which is the buffer that has no URI.
    pub(super) fn load(
        document: &Document,
        mut binary: Option<Vec<u8>>,
        input: Input,
        report: &mut Report,
    ) -> Result<Self> {
        let (mut finder, mut opened) = (input.finder(), HashMap::<PathBuf, Arc<Vec<u8>>>::new());
        let mut load = |buffer: &gltf_json::Buffer| {
            // A later buffer with no URI is a placeholder for an extension, and reading it fails then.
            let Some(uri) = &buffer.uri else { return Ok(Arc::new(binary.take().unwrap_or_default())) };
            let bytes = match Resource::at(uri, input.path, &mut finder, report)? {
                Resource::Bytes(bytes) => Arc::new(bytes),
                Resource::File(path) if opened.contains_key(&path) => opened[&path].clone(),
                Resource::File(path) => {
                    report.depends_on(&path);
                    let bytes = input.files.read(&path, u64::MAX).map_err(|fault| fault.at(quote(uri)))?;
                    opened.entry(path).or_insert(Arc::new(bytes)).clone()
                }
            };
            let (held, claimed) = (bytes.len() as u64, buffer.byte_length.0);
            match foreign::stand_in(&bytes) {
                Some(what) => Err(Fault::unsupported(format!("{} is {what}", quote(uri)))),
                None if held < claimed => {
                    Err(Fault::malformed(format!("{} has {held} of its {claimed} bytes", quote(uri))))
                }
                None => Ok(bytes),
            }
        };
        let buffers = document.buffers.iter().enumerate().map(|(k, buffer)| match load(buffer) {
            // Only a reader that cannot decode the compressed data needs this one.
            Err(_) if meshopt_of(&buffer.extensions).is_some_and(|json| json["fallback"] == true) => {
                Ok(Arc::default())
            }
            loaded => loaded.map_err(|fault| fault.at(format_args!("buffers[{k}]"))),
        });
        buffers.collect::<Result<_>>().map(Self)
    }

    /// The bytes in all of them.
    pub(super) fn held(&self) -> usize {
        let distinct: HashMap<_, _> = self.0.iter().map(|bytes| (bytes.as_ptr(), bytes.len())).collect();
        distinct.values().sum()
    }

    pub(super) fn part(&self, index: usize, start: u64, length: u64) -> Result<Part<'_>> {
        let (buffer, end) = (item(&self.0, index, "buffers")?, start.saturating_add(length));
        if end > buffer.len() as u64 {
            return Err(Fault::malformed(format!("it ends at byte {end} of {}", buffer.len())));
        }
        Ok((buffer, start as usize..end as usize))
    }

    pub(super) fn view(&self, document: &Document, index: usize) -> Result<Part<'_>> {
        let view = item(&document.buffer_views, index, "bufferViews")?;
        let part =
            self.part(view.buffer.value(), view.byte_offset.map_or(0, |offset| offset.0), view.byte_length.0);
        part.map_err(|fault| fault.at(format_args!("bufferViews[{index}]")))
    }

    /// Takes decoded bytes as another buffer, and makes `view` the whole of that.
    pub(super) fn adopt(&mut self, view: &mut gltf_json::buffer::View, bytes: Vec<u8>) {
        (view.buffer, view.byte_offset) = (gltf_json::Index::new(self.0.len() as u32), None);
        view.byte_length = bytes.len().into();
        self.0.push(Arc::new(bytes));
    }
}

/// A document with its buffers, all of them plain.
pub(super) struct Data<'a> {
    pub(super) document: &'a Document,
    buffers: Buffers,
    /// The bytes in all of them.
    pub(super) held: usize,
}

impl<'a> Data<'a> {
    pub(super) fn new(document: &'a Document, buffers: Buffers) -> Self {
        Self { document, held: buffers.held(), buffers }
    }

    pub(super) fn view(&self, index: usize) -> Result<Part<'_>> {
        self.buffers.view(self.document, index)
    }
}
