//! The `nearplane` command: a model viewer and headless renderer.

mod batch;
mod camera_file;
mod check;
mod claims;
mod cli;
mod commands;
mod destination;
mod encode;
mod inputs;
mod load;
mod terminal;
mod text;
mod timings;
#[cfg(feature = "window")]
mod window;

use std::process::ExitCode;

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
            run(command).unwrap_or_else(|error| {
                terminal::error(&error);
                Status::Error
            })
        },
    );
    ExitCode::from(status as u8)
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
