//! The `nearplane` command: a model viewer and headless renderer.

mod batch;
mod camera_file;
mod check;
mod claims;
mod cli;
mod commands;
mod destination;
mod encode;
mod endings;
mod inputs;
mod load;
mod terminal;
mod text;
mod timings;
#[cfg(feature = "window")]
mod window;

use std::panic;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use cli::{Cli, Command};

/// The exit status, as `diff(1)` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    Different = 1,
    Error = 2,
}

fn main() -> ExitCode {
    let status = Cli::from_arguments().map_or_else(
        |status| status,
        |command| {
            run_quietly(command).unwrap_or_else(|error| {
                terminal::error(&error);
                Status::Error
            })
        },
    );
    ExitCode::from(status as u8)
}

/// A decoder that panics on a damaged file is caught, and the file is named. So a panic is told only
/// if it ends the command.
fn run_quietly(command: Command) -> anyhow::Result<Status> {
    static LAST: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        *LAST.lock().unwrap_or_else(PoisonError::into_inner) = info.to_string().replace('\n', " ");
    }));
    panic::catch_unwind(panic::AssertUnwindSafe(|| run(command))).unwrap_or_else(|_| {
        anyhow::bail!("this is a fault in nearplane: {}", LAST.lock().unwrap_or_else(PoisonError::into_inner))
    })
}

fn run(command: Command) -> anyhow::Result<Status> {
    match command {
        #[cfg(feature = "window")]
        Command::View(args) => window::run(args),
        #[cfg(not(feature = "window"))]
        Command::View(_) => {
            anyhow::bail!("this build has no window; `nearplane render MODEL -o out.png` writes a picture")
        }
        Command::Render(args) => commands::render::run(&args),
        Command::Diff(args) => commands::diff::run(&args),
        Command::Info(args) => commands::info::run(&args),
        Command::Bench(args) => commands::bench::run(&args),
        Command::Completions { shell } => commands::manual::completions(shell),
        Command::Man => commands::manual::man_page(),
    }
}
