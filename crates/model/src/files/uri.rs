//! What a URI in a model stands for. Nothing is fetched.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::Finder;
use crate::error::{Fault, Result, quote};
use crate::report::Report;

pub(crate) enum Resource {
    Bytes(Vec<u8>),
    File(PathBuf),
}

impl Resource {
    pub(crate) fn at(uri: &str, model: &Path, finder: &mut Finder, report: &mut Report) -> Result<Self> {
        if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
            return decode_data_uri(uri).map(Self::Bytes);
        }
        let escaped = uri.strip_prefix("file://").unwrap_or(uri);
        if let Some(path) = finder.find_escaped(escaped, model) {
            return Ok(Self::File(path));
        }
        let name: Vec<u8> = percent_decode_str(escaped).collect();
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
