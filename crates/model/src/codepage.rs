//! Names in legacy code pages.

use encoding_rs::{BIG5, EUC_KR, GB18030, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

/// A name as UTF-8 if it is that, else as Windows-1252.
pub(crate) fn decode(name: &[u8]) -> String {
    match std::str::from_utf8(name) {
        Ok(name) => name.to_owned(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(name).0.into_owned(),
    }
}

/// Everything that a name could say, likeliest first. No file marks its code page, but only the
/// right reading will match another file's name.
pub(crate) fn spellings(name: &[u8]) -> Vec<String> {
    let mut spellings = vec![decode(name)];
    if std::str::from_utf8(name).is_err() {
        let pages = [GB18030, SHIFT_JIS, EUC_KR, BIG5, WINDOWS_1251, WINDOWS_1250, MACINTOSH];
        let readings =
            pages.iter().filter_map(|page| page.decode_without_bom_handling_and_without_replacement(name));
        spellings.extend(readings.map(String::from));
    }
    spellings
}
