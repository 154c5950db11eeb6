//! Running a plan: this thread draws, while others encode, write and compare.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use indicatif::ProgressBar;
use nearplane_render::Frame;

use super::draw::Artist;
use super::plan::{Form, Job, Plan};
use crate::check::{self, Outcome, Verdict};
use crate::cli::RenderArgs;
use crate::encode::{self, animation};
use crate::terminal;
use crate::timings::Timings;

/// No more writers than can hold their frames in this many pixels.
const PIXELS_IN_FLIGHT: usize = 1 << 26;

/// A job's index, its picture if it still has to be written, and its outcome so far.
type Drawn = (usize, Option<Frame>, Outcome);

/// Gives an outcome for each job, in the plan's order. One that fails does not stop the others.
pub(crate) fn run(args: &RenderArgs, plan: &Plan) -> (Vec<Outcome>, Timings) {
    let progress = terminal::progress(plan.jobs.iter().map(|job| job.shots.len()).sum());
    let [width, height] = plan.settings.size.map(|side| side as usize);
    let writers =
        (PIXELS_IN_FLIGHT / (width * height)).min(rayon::current_num_threads()).min(plan.jobs.len()).max(1);
    let (send, receive) = mpsc::sync_channel(0);
    let (receive, mut artist) = (Mutex::new(receive), Artist::new(args, plan));

    let mut results: Vec<(usize, Outcome, Duration)> = thread::scope(|scope| {
        let writers: Vec<_> = (0..writers).map(|_| scope.spawn(|| write_all(args, plan, &receive))).collect();
        for (index, job) in plan.jobs.iter().enumerate() {
            let mut outcome = start_outcome(plan, job);
            let frame = draw(&mut artist, args, plan, job, &mut outcome, progress);
            if send.send((index, frame, outcome)).is_err() {
                break;
            }
        }
        drop(send);
        writers.into_iter().flat_map(join).collect()
    });
    progress.finish_and_clear();

    results.sort_by_key(|result| result.0);
    artist.timings.encode = results.iter().map(|result| result.2).sum();
    (results.into_iter().map(|result| result.1).collect(), artist.timings)
}

fn join<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn start_outcome(plan: &Plan, job: &Job) -> Outcome {
    let first = &job.shots[0];
    let output = job.output.as_ref().map(|output| output.0.to_path_buf());
    let file = output
        .as_deref()
        .or(job.check.as_ref().map(|check| &*check.reference))
        .filter(|_| job.shots.len() > 1);
    let one_model = job.shots.iter().all(|shot| shot.model == first.model);
    Outcome {
        model: one_model.then(|| plan.inputs[first.model].path.display().to_string()),
        output: output.clone(),
        ..Outcome::named(file.map_or_else(|| first.name.clone(), |file| file.display().to_string()))
    }
}

/// Draws a job's picture. An animation is written here as well, and gives none.
fn draw(
    artist: &mut Artist,
    args: &RenderArgs,
    plan: &Plan,
    job: &Job,
    outcome: &mut Outcome,
    progress: &ProgressBar,
) -> Option<Frame> {
    let wanted = job.output.is_some() || job.check.is_some();
    let mut shots = job.shots.iter().inspect(|_| progress.inc(1));
    match (job.form, &job.output) {
        (Form::Sheet(layout), _) => {
            let blank = layout.blank().context(outcome.name.clone()).inspect_err(terminal::error);
            let mut sheet = blank.map_err(|error| outcome.fail(terminal::describe(&error))).ok()?;
            let mut any = false;
            for (index, shot) in shots.enumerate() {
                let frame = artist.shoot(shot, wanted, outcome);
                layout.place(&mut sheet, index, frame.as_ref(), &shot.label);
                any |= frame.is_some();
            }
            any.then_some(sheet)
        }
        (Form::Animation, Some((path, kind))) => {
            let first = artist.shoot(shots.next()?, true, outcome)?;
            let (send, frames) = mpsc::sync_channel(1);
            let (size, count) = (plan.settings.size, job.shots.len() as u32);
            let written = thread::scope(|scope| {
                let writer = scope.spawn(|| {
                    encode::save(path, |out| animation::write(out, *kind, size, count, args.fps, frames))
                });
                let mut frames =
                    [first].into_iter().chain(shots.map_while(|shot| artist.shoot(shot, true, outcome)));
                // A writer that has stopped says why when it is joined.
                let _ = frames.try_for_each(|frame| send.send(frame));
                drop(send);
                join(writer)
            });
            if outcome.status != Verdict::Error {
                *outcome = std::mem::take(outcome).finished(written);
            }
            None
        }
        _ => artist.shoot(shots.next()?, wanted, outcome),
    }
}

fn write_all(
    args: &RenderArgs,
    plan: &Plan,
    drawn: &Mutex<Receiver<Drawn>>,
) -> Vec<(usize, Outcome, Duration)> {
    let next = || drawn.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    let write = |(index, frame, mut outcome): Drawn| {
        let start = Instant::now();
        let result = frame.map_or(Ok(()), |frame| write(args, &plan.jobs[index], &frame, &mut outcome));
        (index, outcome.finished(result), start.elapsed())
    };
    std::iter::from_fn(next).map(write).collect()
}

fn write(args: &RenderArgs, job: &Job, frame: &Frame, outcome: &mut Outcome) -> anyhow::Result<()> {
    if let Some((path, kind)) = &job.output {
        encode::save(path, |out| kind.write(out, frame))?;
    }
    // A sheet with a hole in it must not pass, or become a reference.
    match &job.check {
        Some(paths) if outcome.status != Verdict::Error => {
            check::against_reference(frame, paths, &args.check, outcome)
        }
        _ => Ok(()),
    }
}
