//! `nearplane diff`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::ensure;
use nearplane_render::Frame;

use crate::check::{self, Outcome, Paths, Verdict};
use crate::claims::Claims;
use crate::cli::DiffArgs;
use crate::destination::Destination;
use crate::inputs;
use crate::status::Status;

pub(crate) fn run(args: &DiffArgs) -> anyhow::Result<Status> {
    let folders = args.actual.is_dir();
    let pairs = if folders { folder_pairs(args)? } else { vec![file_pair(args)] };

    // What is written must not be one of the pictures.
    let mut claims = Claims::default();
    for paths in &pairs {
        claims.read(&paths.reference, "an expected picture");
        claims.read(&paths.actual, "an actual picture");
    }
    for paths in pairs.iter().filter(|paths| paths.link_to_keep(&paths.diff).is_none()) {
        claims.write(&paths.diff, "a picture of differences")?;
    }
    if let Some(report) = &args.check.report {
        claims.write(&Destination::typed(report), "the report")?;
    }

    let compare = |paths: &Paths| {
        let mut outcome = Outcome::named(paths.actual.display().to_string());
        if folders && !paths.actual.exists() {
            (outcome.status, outcome.reference) =
                (Verdict::MissingActual, Some(paths.reference.to_path_buf()));
            return outcome;
        }
        let frame = Frame::open(&*paths.actual).map_err(anyhow::Error::from);
        let result =
            frame.and_then(|frame| check::against_reference(&frame, paths, &args.check, &mut outcome));
        outcome.finished(result)
    };
    check::conclude(pairs.iter().map(compare).collect(), &args.check, true, false)
}

fn pair(reference: Destination, actual: Destination, diff: Option<Destination>) -> Paths {
    let diff = diff.unwrap_or_else(|| actual.sibling(check::DIFF_ENDING));
    Paths { reference, actual, diff, actual_is_written: true }
}

fn file_pair(args: &DiffArgs) -> Paths {
    let reference = match args.expected.is_dir() {
        true => Destination::below(&args.expected, args.actual.file_name().unwrap_or_default()),
        false => Destination::typed(&args.expected),
    };
    pair(reference, Destination::typed(&args.actual), args.output.as_ref().map(Destination::typed))
}

/// Every PNG that either folder has.
fn folder_pairs(args: &DiffArgs) -> anyhow::Result<Vec<Paths>> {
    let DiffArgs { expected, actual, output, .. } = args;
    ensure!(!expected.is_file(), "{actual:?} is a folder but {expected:?} is a file");
    let mut names = BTreeSet::from_iter(inputs::files_below(actual, usize::MAX, is_picture)?);
    if expected.exists() {
        names.extend(inputs::files_below(expected, usize::MAX, is_picture)?);
    }
    ensure!(!names.is_empty(), "neither {expected:?} nor {actual:?} holds a PNG");
    let paths = |name| {
        let diff = output.as_ref().map(|folder| Destination::below(folder, name).sibling(check::DIFF_ENDING));
        pair(Destination::below(expected, name), Destination::below(actual, name), diff)
    };
    Ok(names.iter().map(paths).collect())
}

/// A PNG that an earlier comparison did not leave.
fn is_picture(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.ends_with(".png")
        && ![check::DIFF_ENDING, check::ACTUAL_ENDING]
            .iter()
            .any(|ending| name.ends_with(&format!(".{ending}")))
}
