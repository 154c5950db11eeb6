//! Follows the references between a COLLADA file's elements.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use percent_encoding::percent_decode_str;

use crate::error::{Result, quote};
use crate::report::Report;
use crate::text;
use crate::xml::{Element, Tree};

pub(super) struct Document<'a> {
    pub(super) root: Element<'a>,
    pub(super) path: &'a Path,
    /// By name as well as id, since exporters give one id to elements of several kinds.
    ids: HashMap<(&'a str, Cow<'a, str>), Element<'a>>,
}

impl<'a> Document<'a> {
    pub(super) fn new(tree: &'a Tree<'a>, root: Element<'a>, path: &'a Path) -> Self {
        let mut ids = HashMap::new();
        for (element, id) in tree.elements().filter_map(|element| Some((element, element.get("id")?))) {
            ids.entry((element.name(), id)).or_insert(element);
        }
        Self { root, path, ids }
    }

    /// The element of one of these kinds with this id, or at this URL.
    pub(super) fn find(&self, url: &str, kinds: &[&'a str]) -> Option<Element<'a>> {
        let id = url.trim().strip_prefix('#').unwrap_or(url.trim());
        let with =
            |id: &str| kinds.iter().find_map(|&kind| self.ids.get(&(kind, id.to_owned().into())).copied());
        with(id).or_else(|| with(&percent_decode_str(id).decode_utf8_lossy()))
    }

    /// What an attribute refers to, which must be there.
    pub(super) fn follow(&self, from: Element, attribute: &str, kinds: &[&'a str]) -> Result<Element<'a>> {
        let url = from.get(attribute).unwrap_or_default();
        self.find(&url, kinds)
            .ok_or_else(|| from.malformed(format!("the file has no <{}> {}", kinds[0], quote(&*url))))
    }

    /// The same, where the rest can be drawn without it.
    pub(super) fn follow_or_warn(
        &self,
        from: Element,
        attribute: &str,
        kinds: &[&'a str],
        report: &mut Report,
    ) -> Option<Element<'a>> {
        let url = from.get(attribute).unwrap_or_default();
        let found = self.find(&url, kinds);
        if found.is_none() {
            let cause = if url.find('#').is_some_and(|at| at > 0) {
                "another file is not read"
            } else {
                "it is not there"
            };
            self.warn(report, format_args!("<{}> {} is left out, as {cause}", kinds[0], quote(&*url)));
        }
        found
    }

    pub(super) fn warn(&self, report: &mut Report, cause: impl Display) {
        report.warn(self.path, cause);
    }

    /// One of the things that the file says about itself.
    pub(super) fn about(&self, name: &'static str) -> Option<Element<'a>> {
        self.root.child("asset")?.below(name).next()
    }
}

/// An element's name, or else its id.
pub(super) fn name_of(element: Element<'_>) -> Cow<'_, str> {
    element.get("name").filter(|name| !name.is_empty()).or_else(|| element.get("id")).unwrap_or_default()
}

/// The finite number that this text is.
pub(super) fn number(text: &str) -> Option<f64> {
    text::number(text.trim().as_bytes()).filter(|number| number.is_finite())
}

/// An attribute that counts something.
pub(super) fn count(element: Element, attribute: &str) -> Result<Option<usize>> {
    let parse = |text: Cow<str>| {
        let count = text.trim().parse::<u32>().map(|count| count as usize);
        count.map_err(|_| element.malformed(format!("its {attribute} is {}", quote(&*text))))
    };
    element.get(attribute).map(parse).transpose()
}

/// The number of a set of texture coordinates. Some exporters put a name there.
pub(super) fn set_number(element: Element, attribute: &str) -> Option<usize> {
    element.get(attribute)?.trim().parse().ok()
}

/// An element's text, which must be this many numbers.
pub(super) fn exactly<const N: usize>(element: Element) -> Result<[f64; N]> {
    element
        .numbers()?
        .try_into()
        .map_err(|given: Vec<_>| element.malformed(format!("it has {} numbers, not {N}", given.len())))
}
