//! Checking pictures, and telling how a run went.

mod outcome;
mod report;

use std::path::{Path, PathBuf};

use anyhow::ensure;
use nearplane_render::{Frame, write_file};

use crate::cli::CheckFlags;
use crate::destination::Destination;
use crate::status::Status;
use crate::terminal;
pub(crate) use outcome::{Outcome, Verdict};

/// The endings of what a failed comparison leaves.
pub(crate) const DIFF_ENDING: &str = "diff.png";
pub(crate) const ACTUAL_ENDING: &str = "actual.png";

/// The files of one comparison.
#[derive(Debug)]
pub(crate) struct Paths {
    pub(crate) reference: Destination,
    pub(crate) actual: Destination,
    pub(crate) diff: Destination,
    /// Whether `actual` is there in any case, and not only after a failure.
    pub(crate) actual_is_written: bool,
}

impl Paths {
    /// A linked folder on the way to `path` that also holds a picture being compared. Replacing it
    /// would take that picture away, so nothing is written there.
    pub(crate) fn link_to_keep<'a>(&self, path: &'a Destination) -> Option<&'a Path> {
        path.linked_folder().filter(|link| self.reference.starts_with(link) || self.actual.starts_with(link))
    }
}

/// Warns of a frame that shows nothing, and gives the warning; when `strict`, fails.
pub(crate) fn not_blank(frame: &Frame, name: &str, strict: bool) -> anyhow::Result<Option<String>> {
    let Some(reason) = frame.blank_reason() else { return Ok(None) };
    let message = format!("{name}: nothing is visible, most likely because {reason}");
    if strict {
        anyhow::bail!(message);
    }
    terminal::warning(&message);
    Ok(Some(message))
}

/// Compares, or with `--update` stores. Nothing else writes a reference.
pub(crate) fn against_reference(
    frame: &Frame,
    paths: &Paths,
    flags: &CheckFlags,
    outcome: &mut Outcome,
) -> anyhow::Result<()> {
    outcome.reference = Some(paths.reference.to_path_buf());
    // Storing one picture replaces a linked folder, so the others in it have to be stored too.
    let linked = paths.reference.linked_folder().is_some();
    let mut diff = None;
    outcome.status = match Frame::open(&*paths.reference) {
        Ok(expected) if flags.update && expected == *frame && !linked => Verdict::Passed,
        _ if flags.update => paths.reference.write(|out| frame.write_png(out)).map(|()| Verdict::Updated)?,
        Err(_) if !paths.reference.exists() => Verdict::MissingReference,
        expected => {
            let expected = expected?;
            let difference = frame.compare(&expected, flags.tolerance());
            outcome.set_difference(difference);
            diff = (!difference.matches).then(|| frame.diff_image(&expected, flags.tolerance()));
            if difference.matches { Verdict::Passed } else { Verdict::Different }
        }
    };

    // Leave the pictures of this failure, and none of an earlier one.
    let failed = outcome.status.exit() != Status::Success;
    outcome.actual = match paths.actual_is_written {
        true => Some(paths.actual.to_path_buf()),
        false => leave(failed.then_some(frame), &paths.actual, paths, &mut outcome.warnings)?,
    };
    outcome.diff = leave(diff.as_ref(), &paths.diff, paths, &mut outcome.warnings)?;
    Ok(())
}

/// Writes a failure's picture and gives its path, or removes an old one.
fn leave(
    picture: Option<&Frame>,
    path: &Destination,
    paths: &Paths,
    warnings: &mut Vec<String>,
) -> anyhow::Result<Option<PathBuf>> {
    let Some(picture) = picture else {
        path.remove();
        return Ok(None);
    };
    ensure!(!picture.pixels().is_empty(), "cannot write {path:?}: there is not enough memory for it");
    if let Some(link) = paths.link_to_keep(path) {
        let warning = format!("{path:?} is not written, because {link:?} is a link; -o names another place");
        terminal::warning(&warning);
        warnings.push(warning);
        return Ok(None);
    }
    path.write(|out| picture.write_png(out))?;
    Ok(Some(path.to_path_buf()))
}

/// Writes the report, prints the results and gives the exit status.
///
/// Results wait until the work is done, so the status is whole even if nobody reads them.
pub(crate) fn conclude(
    outcomes: Vec<Outcome>,
    flags: &CheckFlags,
    compared: bool,
    stdout_is_taken: bool,
) -> anyhow::Result<Status> {
    let status = outcomes.iter().map(|outcome| outcome.status.exit()).max().unwrap_or(Status::Success);
    let summary = outcome::summary(&outcomes);
    let report =
        flags.report.as_ref().map(|path| write_file(path, |out| report::write(out, &outcomes, &summary)));

    if flags.json {
        let counts = Verdict::ALL.map(|verdict| (verdict.key(), outcome::count(&outcomes, verdict)));
        let counts = std::collections::BTreeMap::from(counts);
        terminal::output_json(
            &serde_json::json!({ "ok": status == Status::Success, "summary": counts, "results": outcomes }),
        )?;
    } else if compared {
        let told =
            outcomes.iter().filter(|outcome| !matches!(outcome.status, Verdict::Passed | Verdict::Error));
        let lines =
            told.map(|outcome| format!("{}: {}", outcome.name, outcome.describe())).chain([summary.clone()]);
        if stdout_is_taken {
            lines.for_each(terminal::note);
        } else {
            terminal::output(|out| {
                lines.into_iter().try_for_each(|line| writeln!(out, "{}", terminal::printable(line)))
            })?;
        }
    }

    // Each error was printed as it came; after a batch, they are easy to miss.
    let mut failed: Vec<&str> =
        outcomes.iter().filter(|o| o.status == Verdict::Error).map(Outcome::source).collect();
    failed.dedup();
    if outcomes.iter().any(|outcome| !failed.is_empty() && outcome.source() != failed[0]) {
        terminal::note(format_args!("{summary}; errors in: {}", failed.join(", ")));
    }
    report.transpose()?;
    Ok(status)
}
