//! What a load has to tell beside the model: its warnings, and the files it looked for.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::error::show;
use crate::limits;

#[derive(Default)]
pub(crate) struct Report {
    warnings: Vec<String>,
    /// Each file and cause that has been warned of, whatever its line.
    causes: HashSet<(PathBuf, String)>,
    overflowed: bool,
    files: Vec<PathBuf>,
}

impl Report {
    pub(crate) fn warn(&mut self, file: &Path, cause: impl Display) {
        self.add(file, None, cause);
    }

    /// Only the first line with this cause is told.
    pub(crate) fn warn_at(&mut self, file: &Path, line: u64, cause: impl Display) {
        self.add(file, Some(line), cause);
    }

    fn add(&mut self, file: &Path, line: Option<u64>, cause: impl Display) {
        if self.overflowed {
            return;
        }
        let cause = cause.to_string();
        if !self.causes.insert((file.to_owned(), cause.clone())) {
            return;
        }
        self.overflowed = self.warnings.len() == limits::WARNINGS;
        self.warnings.push(match line {
            _ if self.overflowed => format!("{}: further warnings are left out", show(file)),
            Some(line) => format!("{}: line {line}: {cause}", show(file)),
            None => format!("{}: {cause}", show(file)),
        });
    }

    /// Tells of the primitives that `geometry::finish` dropped, if any.
    pub(crate) fn dropped(&mut self, file: &Path, count: usize) {
        if count > 0 {
            self.warn(
                file,
                format_args!("primitives with a vertex that is not finite are left out ({count})"),
            );
        }
    }

    /// Adds the warnings of work that was done on the side.
    pub(crate) fn append(&mut self, other: Self) {
        let room = (limits::WARNINGS + 1).saturating_sub(self.warnings.len());
        self.warnings.extend(other.warnings.into_iter().take(room));
        self.overflowed = self.warnings.len() > limits::WARNINGS;
    }

    /// Notes a file that was read, or sought and not found.
    pub(crate) fn depends_on(&mut self, file: &Path) {
        self.files.push(file.to_owned());
    }

    /// The warnings, and the files.
    pub(crate) fn finish(mut self) -> (Vec<String>, Vec<PathBuf>) {
        let mut seen = HashSet::new();
        self.files.retain(|file| seen.insert(file.clone()));
        (self.warnings, self.files)
    }
}
