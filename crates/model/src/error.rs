//! Why a model could not be had, and how a file's own text is made safe to print.

use std::fmt::Display;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

/// Why a model could not be loaded or built.
///
/// It displays as one whole message: the file, the place, the cause and what to do about it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system would not give a file's contents.
    #[error("{}: cannot be read: {error}; check the path and its permissions", show(path))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The file is not a model, or not one that this crate reads.
    #[error("{}: {detail}", show(path))]
    #[non_exhaustive]
    Unsupported {
        /// The file.
        path: PathBuf,
        /// What it is or needs, and what to do.
        detail: String,
    },
    /// The file breaks its format's rules, or is cut short.
    #[error("{}: {detail}; mend the file, or export or download it again", show(path))]
    #[non_exhaustive]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The place and the cause.
        detail: String,
    },
    /// The file is past one of the limits.
    #[error("{}: too large: {detail}; reduce it or split it up", show(path))]
    #[non_exhaustive]
    TooLarge {
        /// The file.
        path: PathBuf,
        /// The place and the limit.
        detail: String,
    },
    /// The file holds no triangle, line or point.
    #[error("{}: nothing to draw: {detail}; export it again with its meshes", show(path))]
    #[non_exhaustive]
    Empty {
        /// The file.
        path: PathBuf,
        /// What it holds instead.
        detail: String,
    },
    /// There were warnings, and [`LoadOptions::strict`](crate::LoadOptions::strict) was set.
    #[error("{}; strict loading makes warnings errors, so mend this or turn it off", warnings.join("; "))]
    #[non_exhaustive]
    Strict {
        /// The warnings, each naming its file.
        warnings: Vec<String>,
    },
    /// A mesh or an option that the caller gave makes no sense.
    #[error("{detail}")]
    #[non_exhaustive]
    InvalidArgument {
        /// Which one, and why.
        detail: String,
    },
    /// The file has no such scene or variant as the options ask for.
    #[error("{}: {detail}", show(path))]
    #[non_exhaustive]
    NotFound {
        /// The file.
        path: PathBuf,
        /// What was asked for, and what there is.
        detail: String,
    },
}

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

/// An error that does not know its file yet. Boxed, as it is returned from the innermost loops.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.detail())]
pub(crate) struct Fault(Box<(Kind, String)>);

#[derive(Debug)]
enum Kind {
    Io(io::Error),
    Unsupported,
    Malformed,
    TooLarge,
    Empty,
    NotFound,
}

impl Fault {
    pub(crate) fn unsupported(detail: impl Into<String>) -> Self {
        Self(Box::new((Kind::Unsupported, detail.into())))
    }

    pub(crate) fn malformed(detail: impl Into<String>) -> Self {
        Self(Box::new((Kind::Malformed, detail.into())))
    }

    pub(crate) fn too_large(detail: impl Into<String>) -> Self {
        Self(Box::new((Kind::TooLarge, detail.into())))
    }

    pub(crate) fn empty(detail: impl Into<String>) -> Self {
        Self(Box::new((Kind::Empty, detail.into())))
    }

    pub(crate) fn not_found(detail: impl Display) -> Self {
        Self(Box::new((Kind::NotFound, detail.to_string())))
    }

    /// Puts a place before the cause.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.0.1 = format!("{place}: {}", self.0.1);
        self
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// The place and the cause, for a warning.
    pub(crate) fn detail(&self) -> &str {
        &self.0.1
    }

    pub(crate) fn in_file(self, path: &Path) -> Error {
        let (path, (kind, detail)) = (path.to_owned(), *self.0);
        match kind {
            Kind::Io(error) => Error::Io { path, error },
            Kind::Unsupported => Error::Unsupported { path, detail },
            Kind::Malformed => Error::Malformed { path, detail },
            Kind::TooLarge => Error::TooLarge { path, detail },
            Kind::Empty => Error::Empty { path, detail },
            Kind::NotFound => Error::NotFound { path, detail },
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        // An archive gives its own faults in this form.
        error.downcast().unwrap_or_else(|error| {
            let detail = error.to_string();
            Self(Box::new((Kind::Io(error), detail)))
        })
    }
}

/// Runs another crate's decoder, and turns a panic on damaged data into the `fault` of that cause.
pub(crate) fn contained<T>(
    decode: impl FnOnce() -> Result<T>,
    fault: fn(&'static str) -> Fault,
) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(fault("the decoder gave up")))
}

/// A path for a message.
pub(crate) fn show(path: &Path) -> String {
    printable(&path.to_string_lossy(), 300)
}

/// A file's own text for a message, in quotes.
pub(crate) fn quote(text: impl AsRef<[u8]>) -> String {
    format!("\"{}\"", printable(&crate::codepage::decode(text.as_ref()), 100))
}

/// Escapes what could steer a terminal, and keeps only the two ends of text longer than `most`.
pub(crate) fn printable(text: &str, most: usize) -> String {
    let length = text.chars().count();
    let cut = most / 2..length.saturating_sub(most / 2);
    let mut shown = String::new();
    for (k, c) in text.chars().enumerate() {
        if cut.contains(&k) {
            shown.push_str(if k == cut.start { "..." } else { "" });
        } else if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
