//! Every picture of a run and every file that it writes, worked out before any work.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use nearplane_render::{Settings, Side};

use super::template::Template;
use crate::check::{ACTUAL_ENDING, DIFF_ENDING, Paths};
use crate::claims::Claims;
use crate::cli::RenderArgs;
use crate::cli::values::{SIDES, name_of};
use crate::destination::Destination;
use crate::encode::data::Data;
use crate::encode::sheet::Layout;
use crate::encode::{self, KINDS, Kind};
use crate::inputs::{self, Input};

/// Each picture's size on a sheet, unless `--size` says otherwise.
const SHEET_CELL: [u32; 2] = [480, 360];

/// The plan is held in memory, at about a kilobyte for each.
const MOST_SHOTS: usize = 1_000_000;

pub(crate) struct Plan {
    pub(super) inputs: Vec<Input>,
    pub(super) settings: Settings,
    /// This shard's.
    pub(super) jobs: Vec<Job>,
    pub(super) claims: Claims,
}

/// One model from one camera.
pub(super) struct Shot {
    pub(super) model: usize,
    pub(super) side: Side,
    pub(super) frame: u32,
    /// For messages, and shorter for a sheet.
    pub(super) name: String,
    pub(super) label: String,
    pub(super) data: Vec<(Data, Destination)>,
    pub(super) camera: Option<Destination>,
}

/// What makes one picture file, and is not split between shards.
pub(super) struct Job {
    pub(super) shots: Vec<Shot>,
    pub(super) form: Form,
    pub(super) output: Option<(Destination, Kind)>,
    pub(super) check: Option<Paths>,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Still,
    Sheet(Layout),
    Animation,
}

impl Plan {
    pub(crate) fn new(args: &RenderArgs) -> anyhow::Result<Self> {
        // Sorted, so that shards agree whatever order a shell's locale gave the files.
        let mut inputs = inputs::models(&args.models)?;
        inputs.sort_by(|a, b| a.path.cmp(&b.path));
        let mut flags = args.flags.clone();
        if args.sheet && flags.camera.saved.is_none() {
            flags.camera.size.get_or_insert(SHEET_CELL);
        }
        let settings = flags.settings()?;

        let mut jobs = jobs(args, &inputs)?;
        for job in jobs.iter_mut().filter(|_| args.sheet) {
            job.form = Form::Sheet(Layout::new(job.shots.len(), settings.size)?);
        }
        let claims = claim(args, &inputs, &jobs).map_err(|error| match (jobs.len(), args.frames) {
            (1, None) => error,
            (_, None) => anyhow!("{error}; tell them apart with {{model}}, {{ext}} or {{view}} in the path"),
            _ => anyhow!("{error}; tell them apart with {{frame}}, {{model}} or {{view}} in the path, or write a .gif or an .apng"),
        })?;
        if let Some([part, parts]) = args.shard {
            // In runs, so that a model's pictures mostly share one load.
            let bound = |part: u32| (jobs.len() as u64 * u64::from(part)).div_ceil(parts.into()) as usize;
            let run = bound(part - 1)..bound(part);
            jobs = jobs.drain(run).collect();
        }
        Ok(Self { inputs, settings, jobs, claims })
    }
}

/// The sides to look from. A sheet of one still model shows them all.
fn sides(args: &RenderArgs, models: usize) -> Vec<Side> {
    let camera = &args.flags.camera;
    let placed = camera.eye.is_some() || camera.saved.is_some();
    match camera.sides.as_slice() {
        [] if args.sheet && models == 1 && args.frames.is_none() && !placed => {
            SIDES.iter().map(|pair| pair.1).collect()
        }
        [] => vec![Side::default()],
        sides => sides.to_vec(),
    }
}

fn jobs(args: &RenderArgs, inputs: &[Input]) -> anyhow::Result<Vec<Job>> {
    let (sides, frames) = (sides(args, inputs.len()), args.frames.unwrap_or(1));
    let count = inputs.len().saturating_mul(sides.len() * frames as usize);
    ensure!(count <= MOST_SHOTS, "that is {count} pictures, and one run can make {MOST_SHOTS} at most");

    // The name that a file gets when only its folder is given.
    let (named_views, turns) =
        (sides.len() > 1 || !args.flags.camera.sides.is_empty(), args.frames.is_some());
    let turntable = if named_views { "{model}-{view}" } else { "{model}" };
    let stem = format!("{turntable}{}", if turns { "-{frame:4}" } else { "" });
    let template = |path: &Option<PathBuf>, name: String| {
        path.as_ref().map(|path| Template::new(path, &name)).transpose()
    };
    let picture = match args.output_format {
        _ if args.sheet => "{model}",
        Some(kind) if kind.is_animated() => turntable,
        _ => &stem,
    };
    let ending = args.output_format.and_then(|kind| name_of(KINDS, kind)).unwrap_or("png");
    let output = template(&args.output, format!("{picture}.{ending}"))?;
    let reference = template(&args.reference, format!("{picture}.png"))?;
    let kind_of = |path: &Path| args.output_format.map_or_else(|| Kind::of(path), Ok);
    let camera = template(&args.save_camera, format!("{stem}.json"))?;
    let mut data = Vec::new();
    for (kind, path) in [(Data::Depth, &args.depth), (Data::Normals, &args.normals), (Data::Ids, &args.ids)] {
        data.extend(
            template(path, format!("{stem}{}.npy", &kind.flag()[1..]))?.map(|template| (kind, template)),
        );
    }

    let (mut jobs, mut shared) = (Vec::<Job>::new(), HashMap::new());
    for (model, input) in inputs.iter().enumerate() {
        for (side, frame) in sides.iter().flat_map(|&side| (0..frames).map(move |frame| (side, frame))) {
            let view = name_of(SIDES, side).unwrap_or_default();
            let fill = |template: &Template| template.fill(input, view, frame);
            let details = [named_views.then(|| view.into()), turns.then(|| format!("frame {frame}"))];
            let titled = |title: String| {
                [title].into_iter().chain(details.iter().flatten().cloned()).collect::<Vec<_>>().join(", ")
            };
            let shot = Shot {
                model,
                side,
                frame,
                name: titled(input.path.display().to_string()),
                label: titled(input.path.file_name().unwrap_or_default().display().to_string()),
                data: data.iter().map(|(kind, template)| (*kind, fill(template))).collect(),
                camera: camera.as_ref().map(fill),
            };
            shot.data.iter().try_for_each(|(kind, path)| kind.check_ending(path))?;

            // A sheet takes all that share its file; an animation, the frames of one view.
            let (output, reference) = (output.as_ref().map(fill), reference.as_ref().map(fill));
            let output = output.map(|path| kind_of(&path).map(|kind| (path, kind))).transpose()?;
            let animated =
                !args.sheet && turns && output.as_ref().is_some_and(|output| output.1.is_animated());
            ensure!(
                !animated || reference.is_none(),
                "an animation cannot be compared with --reference; write numbered PNGs"
            );
            let key = (
                output.as_ref().map(|output| output.0.clone()),
                reference.clone(),
                animated.then_some((model, view)),
            );
            let index =
                if args.sheet || animated { *shared.entry(key).or_insert(jobs.len()) } else { jobs.len() };
            if index == jobs.len() {
                let check = reference.map(|reference| check_paths(reference, output.as_ref())).transpose()?;
                jobs.push(Job {
                    shots: Vec::new(),
                    form: if animated { Form::Animation } else { Form::Still },
                    output,
                    check,
                });
            }
            jobs[index].shots.push(shot);
        }
    }
    Ok(jobs)
}

/// A failure's pictures go beside the output if that is a PNG file, and else beside the reference.
fn check_paths(reference: Destination, output: Option<&(Destination, Kind)>) -> anyhow::Result<Paths> {
    ensure!(
        encode::ending(&reference) == "png",
        "the reference {reference:?} must end in .png, or in / for a folder"
    );
    let written = output
        .filter(|(path, kind)| *kind == Kind::Png && encode::ending(path) == "png")
        .map(|output| &output.0);
    Ok(Paths {
        actual: written.cloned().unwrap_or_else(|| reference.sibling(ACTUAL_ENDING)),
        diff: written.unwrap_or(&reference).sibling(DIFF_ENDING),
        actual_is_written: written.is_some(),
        reference,
    })
}

/// Over all shards, since they may share a disk.
fn claim(args: &RenderArgs, inputs: &[Input], jobs: &[Job]) -> anyhow::Result<Claims> {
    let mut claims = Claims::default();
    inputs.iter().for_each(|input| claims.read(&input.path, "a model"));
    for job in jobs {
        let name = &job.shots[0].name;
        if let Some((path, _)) = &job.output {
            claims.write(path, format_args!("the picture of {name}"))?;
        }
        if let Some(check) = &job.check {
            // Only --update replaces a link there. Otherwise it is read through, and must not lead to an output.
            let followed = Destination::typed(&*check.reference);
            let reference = if args.check.update { &check.reference } else { &followed };
            claims.write(reference, format_args!("the reference for {name}"))?;
            claims.write(&check.diff, format_args!("the differences in {name}"))?;
            if !check.actual_is_written {
                claims.write(&check.actual, format_args!("the new picture of {name}"))?;
            }
        }
        for shot in &job.shots {
            let data = shot.data.iter().map(|(kind, path)| (kind.flag(), path));
            for (flag, path) in data.chain(shot.camera.iter().map(|path| ("--save-camera", path))) {
                claims.write(path, format_args!("{flag} for {}", shot.name))?;
            }
        }
    }
    if let Some(report) = &args.check.report {
        claims.write(&Destination::typed(report), "the report")?;
    }
    Ok(claims)
}
