//! How one picture fared. Its fields are the JSON of `--json`.

use std::path::PathBuf;

use nearplane_render::Difference;
use serde::{Serialize, Serializer};

use crate::status::Status;
use crate::terminal;

/// Worst first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Error,
    Different,
    MissingReference,
    MissingActual,
    Updated,
    Passed,
    /// Made, with no reference to compare with.
    #[default]
    Rendered,
}

impl Verdict {
    pub(crate) const ALL: [Self; 7] = [
        Self::Error,
        Self::Different,
        Self::MissingReference,
        Self::MissingActual,
        Self::Updated,
        Self::Passed,
        Self::Rendered,
    ];

    /// Its name in JSON.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Different => "different",
            Self::MissingReference => "missing_reference",
            Self::MissingActual => "missing_actual",
            Self::Updated => "updated",
            Self::Passed => "passed",
            Self::Rendered => "rendered",
        }
    }

    pub(crate) fn label(self) -> String {
        self.key().replace('_', " ")
    }

    pub(crate) fn exit(self) -> Status {
        match self {
            Self::Error => Status::Error,
            Self::Different | Self::MissingReference | Self::MissingActual => Status::Different,
            Self::Updated | Self::Passed | Self::Rendered => Status::Success,
        }
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.key())
    }
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Outcome {
    pub(crate) name: String,
    pub(crate) status: Verdict,
    pub(crate) model: Option<String>,
    #[serde(serialize_with = "lossy")]
    pub(crate) output: Option<PathBuf>,
    #[serde(serialize_with = "lossy")]
    pub(crate) reference: Option<PathBuf>,
    #[serde(serialize_with = "lossy")]
    pub(crate) actual: Option<PathBuf>,
    #[serde(serialize_with = "lossy")]
    pub(crate) diff: Option<PathBuf>,
    pub(crate) differing_pixels: Option<u64>,
    pub(crate) largest_difference: Option<u8>,
    /// The error, or how the pictures differ.
    pub(crate) message: Option<String>,
    pub(crate) warnings: Vec<String>,
}

/// A path need not be Unicode, but JSON must.
fn lossy<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_ref().map(|path| path.to_string_lossy()).serialize(serializer)
}

impl Outcome {
    pub(crate) fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub(crate) fn set_difference(&mut self, difference: Difference) {
        (self.differing_pixels, self.largest_difference) =
            (Some(difference.pixels), Some(difference.largest));
        self.message = (difference.largest > 0).then(|| difference.to_string());
    }

    /// Prints an error and records it.
    pub(crate) fn finished(mut self, result: anyhow::Result<()>) -> Self {
        if let Err(error) = result {
            terminal::error(&error);
            self.fail(terminal::describe(&error));
        }
        self
    }

    pub(crate) fn fail(&mut self, message: String) {
        (self.status, self.message) = (Verdict::Error, Some(message));
    }

    /// Records a warning, once.
    pub(crate) fn warn(&mut self, warning: &String) {
        if !self.warnings.contains(warning) {
            self.warnings.push(warning.clone());
        }
    }

    /// Takes over the warnings and the error of one part of a picture.
    pub(crate) fn absorb(&mut self, part: Self) {
        part.warnings.iter().for_each(|warning| self.warn(warning));
        part.message.into_iter().for_each(|message| self.fail(message));
    }

    /// The file that it was made from.
    pub(crate) fn source(&self) -> &str {
        self.model.as_deref().unwrap_or(&self.name)
    }

    /// What happened, and what to do about it.
    pub(crate) fn describe(&self) -> String {
        let reference = self.reference.clone().unwrap_or_default();
        let left: Vec<_> = self.actual.iter().chain(&self.diff).map(|path| format!("{path:?}")).collect();
        let (left, message) = (left.join(" and "), self.message.as_deref().unwrap_or_default());
        match self.status {
            Verdict::Different if left.is_empty() => format!("{message}, against {reference:?}"),
            Verdict::Different => format!("{message}, against {reference:?}; see {left}"),
            Verdict::MissingReference if left.is_empty() => {
                format!("there is no reference {reference:?}; --update stores it")
            }
            Verdict::MissingReference => {
                format!("there is no reference {reference:?}; if {left} is right, --update stores it")
            }
            Verdict::MissingActual => format!("it does not exist, but the reference {reference:?} does"),
            Verdict::Updated => format!("stored as {reference:?}"),
            Verdict::Error | Verdict::Passed | Verdict::Rendered => message.into(),
        }
    }
}

pub(super) fn count(outcomes: &[Outcome], verdict: Verdict) -> usize {
    outcomes.iter().filter(|outcome| outcome.status == verdict).count()
}

/// `12 pictures: 1 different, 11 passed`.
pub(super) fn summary(outcomes: &[Outcome]) -> String {
    let counts =
        Verdict::ALL.into_iter().map(|verdict| (count(outcomes, verdict), verdict)).filter(|pair| pair.0 > 0);
    let counts: Vec<String> = counts.map(|(count, verdict)| format!("{count} {}", verdict.label())).collect();
    let total = terminal::counted(outcomes.len(), "picture");
    if counts.is_empty() { total } else { format!("{total}: {}", counts.join(", ")) }
}
