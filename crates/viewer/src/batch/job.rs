//! The pictures of a run, and the files that each goes to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use nearplane_render::Side;

use super::template::Template;
use crate::check::{ACTUAL_ENDING, DIFF_ENDING, Paths};
use crate::cli::RenderArgs;
use crate::cli::values::{SIDES, name_of};
use crate::destination::Destination;
use crate::encode::data::Data;
use crate::encode::sheet::Layout;
use crate::encode::{self, KINDS, Kind};
use crate::inputs::Input;
use crate::series;

/// They are held in memory, at about a kilobyte for each.
const MOST_SHOTS: usize = 1_000_000;

/// Browsers slow a GIF's frames down if they are shorter than two hundredths of a second.
const MOST_GIF_FPS: u32 = 50;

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
    /// Why it must not be done.
    pub(super) refusal: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Still,
    Sheet(Layout),
    Animation,
}

impl Job {
    /// The model, if it has only one.
    pub(super) fn model(&self) -> Option<usize> {
        Some(self.shots[0].model).filter(|&first| self.shots.last().is_some_and(|last| last.model == first))
    }
}

/// For inputs with so many `frames` each.
pub(super) fn jobs(args: &RenderArgs, inputs: &[Input], frames: &[u32]) -> anyhow::Result<Vec<Job>> {
    let sides = series::sides(args.series, &args.flags.camera, inputs.len());
    let count = frames.iter().map(|&frames| frames as usize).sum::<usize>().saturating_mul(sides.len());
    ensure!(count <= MOST_SHOTS, "that is {count} pictures, and one run can make {MOST_SHOTS} at most");

    // The name that a file gets when only its folder is given.
    let (named_views, turns) =
        (sides.len() > 1 || !args.flags.camera.sides.is_empty(), args.series.has_frames());
    let turntable = if named_views { "{model}-{view}" } else { "{model}" };
    let stem = format!("{turntable}{}", if turns { "-{frame:4}" } else { "" });
    let template = |path: &Option<PathBuf>, name: String| {
        path.as_ref().map(|path| Template::new(path, &name)).transpose()
    };
    let picture = match args.output_format {
        _ if args.series.sheet => "{model}",
        Some(kind) if kind.is_animated() => turntable,
        _ => &stem,
    };
    let ending = args.output_format.and_then(|kind| name_of(KINDS, kind)).unwrap_or("png");
    let output = template(&args.output, format!("{picture}.{ending}"))?;
    let reference = template(&args.reference, format!("{picture}.png"))?;
    let kind_of = |path: &Path| args.output_format.map_or_else(|| Kind::of(path), Ok);
    let camera = template(&args.save_camera, format!("{stem}.json"))?;
    let mut data = Vec::new();
    for (kind, path) in [
        (Data::Depth, &args.depth),
        (Data::Normals, &args.normals),
        (Data::Ids, &args.ids),
        (Data::FaceIds, &args.face_ids),
    ] {
        data.extend(
            template(path, format!("{stem}{}.npy", &kind.flag()[1..]))?.map(|template| (kind, template)),
        );
    }

    let (mut jobs, mut shared) = (Vec::<Job>::new(), HashMap::new());
    for (model, (input, &frames)) in inputs.iter().zip(frames).enumerate() {
        for (side, frame) in sides.iter().flat_map(|&side| (0..frames).map(move |frame| (side, frame))) {
            let view = name_of(SIDES, side).unwrap_or_default();
            let fill = |template: &Template| template.fill(input, view, frame);
            let titled = |title| series::titled(title, named_views.then_some(side), turns.then_some(frame));
            let shot = Shot {
                model,
                side,
                frame,
                name: titled(input.title()),
                label: titled(input.path.file_name().unwrap_or_default().display().to_string()),
                data: data.iter().map(|(kind, template)| (*kind, fill(template))).collect(),
                camera: camera.as_ref().map(fill),
            };
            shot.data.iter().try_for_each(|(kind, path)| kind.check_ending(path))?;

            // A sheet takes all that share its file; an animation, the frames of one view.
            let (output, reference) = (output.as_ref().map(fill), reference.as_ref().map(fill));
            let output = output.map(|path| kind_of(&path).map(|kind| (path, kind))).transpose()?;
            let animated =
                !args.series.sheet && turns && output.as_ref().is_some_and(|output| output.1.is_animated());
            ensure!(
                !animated || reference.is_none(),
                "an animation cannot be compared with --reference; write numbered PNGs"
            );
            ensure!(
                args.series.fps <= MOST_GIF_FPS
                    || !animated
                    || output.as_ref().is_none_or(|output| output.1 != Kind::Gif),
                "a GIF takes --fps up to {MOST_GIF_FPS}; write an .apng"
            );
            let key = (
                output.as_ref().map(|output| output.0.clone()),
                reference.clone(),
                animated.then_some((model, view)),
            );
            let index = if args.series.sheet || animated {
                *shared.entry(key).or_insert(jobs.len())
            } else {
                jobs.len()
            };
            if index == jobs.len() {
                let check = reference.map(|reference| check_paths(reference, output.as_ref())).transpose()?;
                jobs.push(Job {
                    shots: Vec::new(),
                    form: if animated { Form::Animation } else { Form::Still },
                    output,
                    check,
                    refusal: None,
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
