//! Running a plan: drawing each job, then encoding, writing and comparing it.

use std::sync::mpsc;
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Instant;

use anyhow::Context;
use nearplane_render::Frame;

use super::draw::{Artist, Run};
use super::job::{Form, Job, Shot};
use super::plan::Plan;
use super::schedule::{self, Company};
use crate::check::{self, Outcome, Verdict};
use crate::cli::RenderArgs;
use crate::destination::Destination;
use crate::encode::sheet::Layout;
use crate::encode::{self, Kind};
use crate::terminal;
use crate::timings::Timings;

/// No more writers than can hold their frames in this many pixels.
const PIXELS_IN_FLIGHT: usize = 1 << 26;

/// A job, its picture if that still has to be written, and its outcome so far.
type Drawn<'a> = (&'a Job, Option<Frame>, Outcome);

/// Gives an outcome for each job, in the plan's order. One that fails does not stop the others.
pub(crate) fn run(args: &RenderArgs, plan: &Plan, timings: &Timings) -> Vec<Outcome> {
    let progress = terminal::progress(plan.jobs.iter().map(|job| job.shots.len()).sum());
    let run = Run { args, plan, timings };
    let units: Vec<_> = plan.jobs.chunk_by(|a, b| a.model().is_some() && a.model() == b.model()).collect();
    let is_small = |jobs: &&[Job]| {
        matches!(jobs[0].form, Form::Still | Form::Animation) && plan.is_small(jobs[0].shots[0].model)
    };
    let outcomes = schedule::each(&units, is_small, |jobs, company| {
        let mut artist = Artist::new(run);
        let drawn = jobs.iter().map(|job| draw(run, &mut artist, job, company));
        if company == Company::Alone && jobs.len() > 1 {
            write_meanwhile(run, drawn)
        } else {
            drawn.map(|drawn| write(run, drawn)).collect()
        }
    });
    progress.finish_and_clear();
    outcomes.into_iter().flatten().collect()
}

/// This thread draws, while others write.
fn write_meanwhile<'a>(run: Run, drawn: impl ExactSizeIterator<Item = Drawn<'a>>) -> Vec<Outcome> {
    let [width, height] = run.plan.settings.size.map(|side| side as usize);
    let writers =
        (PIXELS_IN_FLIGHT / (width * height)).min(rayon::current_num_threads()).min(drawn.len()).max(1);
    let (send, receive) = mpsc::sync_channel(0);
    let receive = Mutex::new(receive);
    let write_all = || {
        let next = || receive.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        std::iter::from_fn(next).map(|(index, drawn)| (index, write(run, drawn))).collect::<Vec<_>>()
    };
    let mut outcomes: Vec<(usize, Outcome)> = thread::scope(|scope| {
        let writers: Vec<_> = (0..writers).map(|_| scope.spawn(write_all)).collect();
        let _ = drawn.enumerate().try_for_each(|numbered| send.send(numbered).map_err(drop));
        drop(send);
        writers.into_iter().flat_map(join).collect()
    });
    outcomes.sort_by_key(|numbered| numbered.0);
    outcomes.into_iter().map(|numbered| numbered.1).collect()
}

fn join<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn start_outcome(plan: &Plan, job: &Job) -> Outcome {
    let output = job.output.as_ref().map(|output| output.0.to_path_buf());
    let file = output
        .as_deref()
        .or(job.check.as_ref().map(|check| &*check.reference))
        .filter(|_| job.shots.len() > 1);
    Outcome {
        model: job.model().map(|model| plan.inputs[model].path.display().to_string()),
        output: output.clone(),
        ..Outcome::named(file.map_or_else(|| job.shots[0].name.clone(), |file| file.display().to_string()))
    }
}

/// Draws a job's picture. An animation is written here as well, and gives none.
fn draw<'a>(run: Run, artist: &mut Artist, job: &'a Job, company: Company) -> Drawn<'a> {
    let (mut outcome, wanted) = (start_outcome(run.plan, job), job.output.is_some() || job.check.is_some());
    let frame = match (&job.refusal, job.form, &job.output) {
        (Some(refusal), ..) => Err(anyhow::anyhow!("{refusal}")),
        (_, Form::Sheet(layout), _) => sheet(run, artist, job, layout, &mut outcome),
        (_, Form::Animation, Some(output)) => {
            animate(run, artist, job, output, company, &mut outcome).map(|()| None)
        }
        _ => Ok(artist.shoot(&job.shots[0], wanted, &mut outcome)),
    };
    match frame {
        Ok(frame) => (job, frame, outcome),
        Err(error) => (job, None, outcome.finished(Err(error))),
    }
}

fn sheet(
    run: Run,
    artist: &mut Artist,
    job: &Job,
    layout: Layout,
    outcome: &mut Outcome,
) -> anyhow::Result<Option<Frame>> {
    let sheet = Mutex::new((layout.blank().context(outcome.name.clone())?, false));
    let fill = |artist: &mut Artist, shots: &[(usize, &Shot)]| {
        let mut outcome = Outcome::default();
        for (index, shot) in shots {
            let frame = artist.shoot(shot, job.output.is_some() || job.check.is_some(), &mut outcome);
            let (sheet, any) = &mut *sheet.lock().unwrap_or_else(PoisonError::into_inner);
            layout.place(sheet, *index, frame.as_ref(), &shot.label);
            *any |= frame.is_some();
        }
        outcome
    };
    let shots: Vec<_> = job.shots.iter().enumerate().collect();
    let parts = match Vec::from_iter(shots.chunk_by(|a, b| a.1.model == b.1.model))[..] {
        [shots] => vec![fill(artist, shots)],
        ref units => schedule::each(
            units,
            |shots| run.plan.is_small(shots[0].1.model),
            |shots, _| fill(&mut Artist::new(run), shots),
        ),
    };
    parts.into_iter().for_each(|part| outcome.absorb(part));
    let (sheet, any) = sheet.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(any.then_some(sheet))
}

fn animate(
    run: Run,
    artist: &mut Artist,
    job: &Job,
    (path, kind): &(Destination, Kind),
    company: Company,
    outcome: &mut Outcome,
) -> anyhow::Result<()> {
    let mut frames = job.shots.iter().map_while(|shot| artist.shoot(shot, true, outcome)).peekable();
    if frames.peek().is_none() {
        return Ok(());
    }
    let (size, count) = (run.plan.settings.size, job.shots.len() as u32);
    let write = |frames: &mut dyn Iterator<Item = Frame>| {
        encode::save(path, |out| kind.animate(out, size, count, run.args.series.fps, frames))
    };
    let written = match company {
        Company::Shared => write(&mut frames),
        Company::Alone => thread::scope(|scope| {
            let (send, receive) = mpsc::sync_channel(1);
            let writer = scope.spawn(|| write(&mut receive.into_iter()));
            // A writer that has stopped says why when it is joined.
            let _ = frames.try_for_each(|frame| send.send(frame));
            drop(send);
            join(writer)
        }),
    };
    // A frame that failed has said why.
    if outcome.status == Verdict::Error { Ok(()) } else { written }
}

fn write(run: Run, (job, frame, mut outcome): Drawn) -> Outcome {
    let Some(frame) = frame else { return outcome };
    let start = Instant::now();
    let saved =
        job.output.as_ref().map_or(Ok(()), |(path, kind)| encode::save(path, |out| kind.write(out, &frame)));
    let result = saved.and_then(|()| match &job.check {
        // A sheet with a hole in it must not pass, or become a reference.
        Some(paths) if outcome.status != Verdict::Error => {
            check::against_reference(&frame, paths, &run.args.check, &mut outcome)
        }
        _ => Ok(()),
    });
    run.timings.add_encode(start.elapsed());
    outcome.finished(result)
}
