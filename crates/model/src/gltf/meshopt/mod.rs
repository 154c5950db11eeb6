//! `EXT_meshopt_compression` and `KHR_meshopt_compression`. Each view is decoded into a buffer of its own.
//!
//! The decoders are small, and the meshoptimizer crate takes as long to compile as all of this one.

mod attributes;
mod filters;
mod indices;
mod stream;

use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use super::data::Buffers;
use super::document::{Document, meshopt_of};
use crate::error::{Fault, Result, quote};
use crate::limits;
use crate::report::Report;

pub(super) fn expand(
    document: &mut Document,
    buffers: &mut Buffers,
    file: &Path,
    report: &mut Report,
) -> Result<()> {
    let views = document.buffer_views.iter().enumerate();
    let work: Vec<_> =
        views.filter_map(|(index, view)| Some((index, meshopt_of(&view.extensions)?))).collect();
    let lengths =
        work.iter().map(|(_, json)| number(json, "count").saturating_mul(number(json, "byteStride")));
    limits::Expansion::of(buffers.held() as u64).take(lengths.fold(0, u64::saturating_add))?;

    let decoded: Vec<_> = work.par_iter().map(|(_, json)| decode(json, buffers)).collect();
    for ((index, _), bytes) in work.into_iter().zip(decoded) {
        match bytes.map_err(|fault| fault.at(format_args!("bufferViews[{index}]"))) {
            Ok(bytes) => buffers.adopt(&mut document.buffer_views[index], bytes),
            Err(fault) if buffers.view(document, index).is_err() => return Err(fault),
            Err(fault) => report.warn(file, format_args!("{}; its plain copy is read", fault.detail())),
        }
    }
    Ok(())
}

fn number(json: &Value, name: &str) -> u64 {
    json[name].as_u64().unwrap_or(0)
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed(format!("its meshopt data cannot be decoded: {cause}"))
}

fn decode(json: &Value, buffers: &Buffers) -> Result<Vec<u8>> {
    let [buffer, start, length] = ["buffer", "byteOffset", "byteLength"].map(|name| number(json, name));
    let (buffer, range) =
        buffers.part(buffer as usize, start, length).map_err(|fault| damaged(fault.detail()))?;
    let [count, stride] = ["count", "byteStride"].map(|name| number(json, name) as usize);
    let codec = match json["mode"].as_str().unwrap_or_default() {
        "ATTRIBUTES" => attributes::decode,
        "TRIANGLES" => indices::decode_triangles,
        "INDICES" => indices::decode_sequence,
        other => return Err(damaged(format_args!("its mode {} is not known", quote(other)))),
    };
    let mut bytes = limits::filled(count * stride, 0)?;
    codec(&mut bytes, stride, &buffer[range]).map_err(damaged)?;
    filters::apply(json["filter"].as_str().unwrap_or("NONE"), &mut bytes, stride).map_err(damaged)?;
    Ok(bytes)
}
