//! The `nearplane` command: a model viewer and headless renderer.

mod arrange;
mod batch;
mod camera_file;
mod check;
mod claims;
mod cli;
mod commands;
mod contents;
mod destination;
mod encode;
mod endings;
mod inputs;
mod load;
mod series;
mod show;
mod status;
mod terminal;
mod text;
mod timings;
#[cfg(feature = "window")]
mod window;

use std::ffi::OsString;
use std::panic;
use std::sync::{Mutex, PoisonError};

use cli::{Cli, Command};
use status::Status;

/// Runs a command line, whose first word is the program's name, and gives its exit status.
///
/// It is a program's whole work, to be done once: it sets the panic hook and the global thread pool.
/// To render from Rust, use `nearplane-render`.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let status = Cli::from_arguments(&arguments).map_or_else(
        |status| status,
        |command| {
            run_quietly(command).unwrap_or_else(|error| {
                terminal::error(&error);
                Status::Error
            })
        },
    );
    status as u8
}

/// A decoder that panics on a damaged file is caught, and the file is named. So a panic is told only
/// if it ends the command.
fn run_quietly(command: Command) -> anyhow::Result<Status> {
    static LAST: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        *LAST.lock().unwrap_or_else(PoisonError::into_inner) = info.to_string().replace('\n', " ");
    }));
    panic::catch_unwind(panic::AssertUnwindSafe(|| dispatch(command))).unwrap_or_else(|_| {
        anyhow::bail!("this is a fault in nearplane: {}", LAST.lock().unwrap_or_else(PoisonError::into_inner))
    })
}

fn dispatch(command: Command) -> anyhow::Result<Status> {
    match command {
        #[cfg(feature = "window")]
        Command::View(args) => window::run(args),
        #[cfg(not(feature = "window"))]
        Command::View(_) => {
            anyhow::bail!("this build has no window; {}", cli::WITHOUT_WINDOW)
        }
        Command::Show(args) => show::run(&args),
        Command::Render(args) => commands::render::run(&args),
        Command::Diff(args) => commands::diff::run(&args),
        Command::Info(args) => commands::info::run(&args),
        Command::Bench(args) => commands::bench::run(&args),
        Command::Completions { shell } => commands::manual::completions(shell),
        Command::Man => commands::manual::man_page(),
    }
}
