//! The `nearplane` executable.

use std::process::ExitCode;

fn main() -> ExitCode {
    nearplane::run(std::env::args_os().collect()).into()
}
