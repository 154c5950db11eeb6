//! Making sure, before any work, that a run writes no file twice and none that a model needs.

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use rayon::prelude::*;

use super::job::Job;
use crate::claims::Claims;
use crate::cli::RenderArgs;
use crate::destination::Destination;
use crate::inputs::{Input, is_piped, on_disk};
use crate::load;

/// Each file that a job may write, with what it is.
fn writes(job: &Job, args: &RenderArgs) -> Vec<(Destination, String)> {
    let name = &job.shots[0].name;
    let mut writes =
        Vec::from_iter(job.output.iter().map(|output| (output.0.clone(), format!("the picture of {name}"))));
    if let Some(check) = &job.check {
        // Only --update replaces a link there. Otherwise it is read through, and must not lead to an output.
        let reference =
            if args.check.update { check.reference.clone() } else { Destination::typed(&*check.reference) };
        writes.push((reference, format!("the reference for {name}")));
        writes.push((check.diff.clone(), format!("the differences in {name}")));
        writes.extend(
            (!check.actual_is_written).then(|| (check.actual.clone(), format!("the new picture of {name}"))),
        );
    }
    for shot in &job.shots {
        let data = shot.data.iter().map(|(kind, path)| (kind.flag(), path));
        let files = data.chain(shot.camera.iter().map(|path| ("--save-camera", path)));
        writes.extend(files.map(|(flag, path)| (path.clone(), format!("{flag} for {}", shot.name))));
    }
    writes
}

/// Refuses a run that would write one file twice, or over a model. Over all shards, since they may share a disk.
pub(super) fn claim(args: &RenderArgs, inputs: &[Input], jobs: &[Job]) -> anyhow::Result<Claims> {
    let mut claims = Claims::default();
    inputs
        .iter()
        .flat_map(Input::paths)
        .filter(|path| !is_piped(path))
        .for_each(|path| claims.read(on_disk(path), "a model"));
    let report = args.check.report.iter().map(|report| (Destination::typed(report), "the report".into()));
    let mut all = jobs.iter().flat_map(|job| writes(job, args)).chain(report);
    all.try_for_each(|(path, what)| claims.write(&path, what)).map_err(|error| match (jobs.len(), args.series.has_frames()) {
        (1, false) => error,
        (_, false) => anyhow!("{error}; tell them apart with {{model}}, {{ext}} or {{view}} in the path"),
        _ => anyhow!("{error}; tell them apart with {{frame}}, {{model}} or {{view}} in the path, or write a .gif or an .apng"),
    })?;
    Ok(claims)
}

/// The files that each input names, whether or not it reads them.
pub(super) fn named_files(args: &RenderArgs, inputs: &[Input]) -> Vec<Vec<PathBuf>> {
    inputs.par_iter().map(|input| load::named_files(input, &args.flags)).collect()
}

/// Whether any file of these jobs is there already, and so could be lost.
pub(super) fn replaces_any(args: &RenderArgs, jobs: &[Job]) -> bool {
    let paths = jobs.iter().flat_map(|job| writes(job, args)).map(|write| write.0.to_path_buf());
    paths.chain(args.check.report.clone()).any(|path| path.ancestors().any(Path::is_symlink) || path.exists())
}

/// Marks the jobs that would replace a `named` file of any input. The others can go ahead.
pub(super) fn refuse(
    args: &RenderArgs,
    inputs: &[Input],
    named: &[Vec<PathBuf>],
    jobs: &mut [Job],
) -> anyhow::Result<()> {
    let mut claims = Claims::default();
    for (input, files) in inputs.iter().zip(named) {
        files.iter().for_each(|file| {
            claims.read(file, format_args!("a file that {:?} uses; write to another folder", input.path))
        });
    }
    for job in jobs {
        let claimed = writes(job, args).into_iter().try_for_each(|(path, what)| claims.write(&path, what));
        job.refusal = claimed.err().map(|error| error.to_string());
    }
    args.check.report.iter().try_for_each(|report| claims.write(&Destination::typed(report), "the report"))
}
