//! Choosing one of the things that a file lists.

use crate::error::{printable, quote};

/// Names that a message lists.
const MOST_LISTED: usize = 30;

/// A name that a file does not have. It displays as a sentence that lists those that it has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NoSuchName(String);

impl NoSuchName {
    /// There is no `kind` of thing called `wanted` among those that are `named`, each with its number.
    pub fn new<'a>(kind: &str, wanted: &str, mut named: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let listed = named.by_ref().take(MOST_LISTED).map(|(number, name)| match name {
            "" => format!("{number} (unnamed)"),
            _ => format!("{number} \"{}\"", printable(name, 60)),
        });
        let listed = listed.collect::<Vec<_>>().join(", ");
        let those = match named.count() {
            _ if listed.is_empty() => "the file has none".to_owned(),
            0 => format!("there are: {listed}"),
            more => format!("there are: {listed} and {more} more"),
        };
        Self(format!("there is no {kind} {}; {those}", quote(wanted)))
    }
}

/// The index of the first of `names` that is `wanted`, or else the index that `wanted` spells.
pub(crate) fn choose<'a>(
    kind: &str,
    wanted: &str,
    names: impl ExactSizeIterator<Item = &'a str> + Clone,
) -> Result<usize, NoSuchName> {
    let numbered = || wanted.parse().ok().filter(|&index| index < names.len());
    let found = names.clone().position(|name| name == wanted).or_else(numbered);
    found.ok_or_else(|| NoSuchName::new(kind, wanted, names.enumerate()))
}
