//! The files that a glTF document names. Its JSON is only searched, so that it need not be valid.

use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;

use crate::error::Result;
use crate::files::Resource;
use crate::input::Input;
use crate::report::Report;
use crate::text;

pub(crate) fn named_files(input: Input, found: &mut Vec<PathBuf>) -> Result<()> {
    let mut file = input.open()?;
    let length = match input.head(16)?[..] {
        [b'g', b'l', b'T', b'F', _, _, _, _, _, _, _, _, a, b, c, d] => {
            file.seek(SeekFrom::Start(20))?;
            u32::from_le_bytes([a, b, c, d]).into()
        }
        _ => u64::MAX,
    };
    let (json, mut finder) = (text::read_all(file.take(length))?, input.finder());
    for uri in memchr::memmem::find_iter(&json, b"\"uri\"").filter_map(|at| value(&json[at + 5..])) {
        if let Ok(Resource::File(path)) = Resource::at(&uri, input.path, &mut finder, &mut Report::default())
        {
            found.push(path);
        }
    }
    Ok(())
}

/// The string after a key, unless it is data or too long for a path.
fn value(text: &[u8]) -> Option<String> {
    let text = text.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
    let text = Some(&text[..text.len().min(1 << 15)]).filter(|text| !text.starts_with(b"\"data:"))?;
    let end = memchr::memchr_iter(b'"', text).skip(1).find(|&at| text[at - 1] != b'\\')?;
    let string = String::from_utf8_lossy(&text[..=end]);
    // Backslashes that were not escaped spoil the JSON, but still name the file.
    Some(serde_json::from_str(&string).unwrap_or_else(|_| string.into_owned()))
}
