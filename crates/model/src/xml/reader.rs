//! Goes through a document's tags in order.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use quick_xml::events::{BytesStart, Event};

use crate::error::{Fault, Result, printable, quote};
use crate::limits;
use crate::text;

/// A document's text. What is not Unicode is in the encoding that it declares, or else Windows-1252.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<String> {
    if bytes.iter().take(4).any(|&byte| byte == 0 || byte == 0xff) {
        bytes = text::read_all(bytes.as_slice())?;
    }
    String::from_utf8(bytes).or_else(|error| {
        let bytes = error.as_bytes();
        limits::room_for::<[u8; 3]>(bytes.len())?;
        let head = &bytes[..bytes.len().min(200)];
        let label = memchr::memmem::find(head, b"encoding")
            .and_then(|at| head[at..].split(|byte| b"\"'".contains(byte)).nth(1));
        let declared = label
            .and_then(Encoding::for_label)
            .filter(|known| known.is_ascii_compatible() && *known != UTF_8);
        Ok(declared.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0.into_owned())
    })
}

/// The start of an element.
pub(crate) struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// Without its prefix.
    pub(crate) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Each name, with its prefix, and each value as it is written.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        attributes.map_while(|attribute| attribute.ok().map(|attribute| (attribute.key.0, attribute.value)))
    }

    /// The value of the attribute with this name under any prefix.
    pub(crate) fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let is_wanted =
            |key: &str| key.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with(':'));
        let (_, value) = self.attributes().find(|(key, _)| is_wanted(key))?;
        // A lone ampersand is common in names, and stands for itself.
        let escaped =
            value.contains('&').then(|| quick_xml::escape::unescape(&value).ok().map(Cow::into_owned));
        Some(escaped.flatten().map_or(value, Cow::Owned))
    }
}

pub(super) enum Item<'a> {
    /// With the number of elements around it.
    Start(usize, Tag<'a>),
    /// With the number of elements around it.
    Text(usize, Cow<'a, str>),
}

pub(crate) struct Reader<'a> {
    text: &'a str,
    inner: quick_xml::Reader<&'a [u8]>,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let mut inner = quick_xml::Reader::from_str(text);
        inner.config_mut().allow_dangling_amp = true;
        Self { text, inner, depth: 0 }
    }

    /// The next tag, with the number of elements around it.
    pub(crate) fn tag(&mut self) -> Result<Option<(usize, Tag<'a>)>> {
        while let Some(item) = self.item()? {
            if let Item::Start(depth, tag) = item {
                return Ok(Some((depth, tag)));
            }
        }
        Ok(None)
    }

    pub(super) fn item(&mut self) -> Result<Option<Item<'a>>> {
        loop {
            let event = self.inner.read_event().map_err(|error| {
                let fault =
                    Fault::malformed(format!("its XML is not valid: {}", printable(&error.to_string(), 200)));
                fault.at_line(line_at(self.text, self.inner.error_position() as usize))
            })?;
            let text = match event {
                Event::Start(tag) => {
                    self.depth += 1;
                    let deep =
                        limits::check(self.depth as u64, 2 * limits::NODE_DEPTH, "or more levels of XML");
                    return deep
                        .map(|()| Some(Item::Start(self.depth - 1, Tag(tag))))
                        .map_err(|fault| self.place(fault));
                }
                Event::Empty(tag) => return Ok(Some(Item::Start(self.depth, Tag(tag)))),
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    continue;
                }
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(name) => {
                    let written = format!("&{};", &*name);
                    quick_xml::escape::unescape(&written)
                        .map(Cow::into_owned)
                        .unwrap_or_else(|_| written.clone())
                        .into()
                }
                Event::DocType(rules) if rules.contains("<!ENTITY") => {
                    let name = rules.split("<!ENTITY").nth(1).and_then(|rest| rest.split_whitespace().next());
                    return Err(self.place(Fault::unsupported(format!(
                        "it declares the XML entity {}, and none is expanded; export it without entities",
                        quote(name.unwrap_or_default())
                    ))));
                }
                Event::Eof if self.depth > 0 => {
                    return Err(self.place(Fault::malformed("its XML is cut short")));
                }
                Event::Eof => return Ok(None),
                _ => continue,
            };
            return Ok(Some(Item::Text(self.depth, text)));
        }
    }

    pub(super) fn offset(&self) -> usize {
        self.inner.buffer_position() as usize
    }

    pub(super) fn text(&self) -> &'a str {
        self.text
    }

    /// Puts the line of the last tag before a cause.
    pub(crate) fn place(&self, fault: Fault) -> Fault {
        fault.at_line(line_at(self.text, self.offset()))
    }
}

pub(super) fn line_at(text: &str, offset: usize) -> u64 {
    let before = &text.as_bytes()[..offset.min(text.len())];
    let [feeds, returns] = [b'\n', b'\r'].map(|end| memchr::memchr_iter(end, before).count());
    1 + feeds.max(returns) as u64
}
