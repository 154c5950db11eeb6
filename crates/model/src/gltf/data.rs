//! The bytes behind a glTF document: buffers, views of them, and the URIs that they come from.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::document::{Document, item};
use crate::error::{Fault, Result, quote};
use crate::files::Finder;
use crate::format;
use crate::input::Input;
use crate::report::Report;

/// What a URI stands for.
pub(super) enum Resource {
    Bytes(Vec<u8>),
    File(PathBuf),
}

impl Resource {
    pub(super) fn at(uri: &str, model: &Path, finder: &mut Finder, report: &mut Report) -> Result<Self> {
        if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
            return decode_data_uri(uri).map(Self::Bytes);
        }
        // Exporters do not all escape names, so `100%25.png` may be just that.
        let name: Vec<u8> = percent_decode_str(uri.strip_prefix("file://").unwrap_or(uri)).collect();
        if let Some(path) = finder.find(&name, model).or_else(|| finder.find(uri.as_bytes(), model)) {
            return Ok(Self::File(path));
        }
        Err(if uri.contains("://") && !uri.starts_with("file:") {
            Fault::unsupported(format!(
                "{} is not fetched from the network; save it beside the model",
                quote(uri)
            ))
        } else {
            Fault::malformed(format!("{} {}", quote(&name), finder.missed(&name, model, report)))
        })
    }
}

fn decode_data_uri(uri: &str) -> Result<Vec<u8>> {
    let (kind, payload) = uri.split_once(',').ok_or_else(|| Fault::malformed("a data URI has no comma"))?;
    let mut bytes: Vec<u8> = percent_decode_str(payload).collect();
    if !kind.ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    let config = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let decoded = GeneralPurpose::new(&base64::alphabet::STANDARD, config).decode(bytes);
    decoded.map_err(|error| Fault::malformed(format!("a data URI is not base64: {error}")))
}

/// A document with its buffers.
pub(super) struct Data<'a> {
    pub(super) document: &'a Document,
    buffers: Vec<Arc<Vec<u8>>>,
    /// The bytes in all of them.
    pub(super) held: usize,
}

impl<'a> Data<'a> {
    /// `binary` is a GLB's own chunk, which is the buffer that has no URI.
    pub(super) fn load(
        document: &'a Document,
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
            match format::stand_in(&bytes) {
                Some(what) => Err(Fault::unsupported(format!("{} is {what}", quote(uri)))),
                None if held < claimed => {
                    Err(Fault::malformed(format!("{} has {held} of its {claimed} bytes", quote(uri))))
                }
                None => Ok(bytes),
            }
        };
        let numbered = document.buffers.iter().enumerate();
        let buffers =
            numbered.map(|(k, buffer)| load(buffer).map_err(|fault| fault.at(format_args!("buffers[{k}]"))));
        let buffers: Vec<_> = buffers.collect::<Result<_>>()?;
        let distinct: HashMap<_, _> = buffers.iter().map(|bytes| (bytes.as_ptr(), bytes.len())).collect();
        Ok(Self { document, held: distinct.values().sum(), buffers })
    }

    /// A view's buffer, and its place there.
    pub(super) fn view(&self, index: usize) -> Result<(&Arc<Vec<u8>>, Range<usize>)> {
        let view = item(&self.document.buffer_views, index, "bufferViews")?;
        let buffer = item(&self.buffers, view.buffer.value(), "buffers")?;
        let start = view.byte_offset.map_or(0, |offset| offset.0);
        let end = start.saturating_add(view.byte_length.0);
        if end > buffer.len() as u64 {
            return Err(Fault::malformed(format!(
                "bufferViews[{index}] ends at byte {end} of {}",
                buffer.len()
            )));
        }
        Ok((buffer, start as usize..end as usize))
    }
}
