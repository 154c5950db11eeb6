//! Standard output and standard error: text that stays text, and pipes that close.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{LazyLock, Mutex};
use std::thread;
use std::time::Duration;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Hidden until a batch starts, and whenever standard error is not a terminal.
static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

thread_local! {
    /// The lines of work that runs ahead of its turn.
    static HELD: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Text with everything that could steer a terminal written out as an escape.
pub(crate) fn printable(text: impl Display) -> String {
    let mut out = String::new();
    for c in text.to_string().chars() {
        if is_unprintable(c) { out.extend(c.escape_debug()) } else { out.push(c) }
    }
    out
}

/// Control characters, and those that reverse the direction of text.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Writes results to standard output. A reader that has gone away is no error.
pub(crate) fn output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut pipe = Pipe { out: io::BufWriter::new(io::stdout().lock()), closed: false };
    let written = write(&mut pipe).and_then(|()| pipe.flush());
    if pipe.closed { Ok(()) } else { written.context("cannot write to standard output") }
}

/// Notes a closed pipe where it happens, since an encoder may turn that error into another.
struct Pipe<W> {
    out: W,
    closed: bool,
}

impl<W> Pipe<W> {
    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| self.closed |= error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl<W: Write> Write for Pipe<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.out.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.out.flush();
        self.watch(result)
    }
}

/// JSON with no raw control characters, which `serde_json` leaves in above U+007E.
pub(crate) fn output_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let mut text = String::new();
    for c in serde_json::to_string(value)?.chars() {
        if is_unprintable(c) { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
    }
    output(|out| writeln!(out, "{text}"))
}

/// A line on standard error. If that is closed, there is nobody left to tell.
pub(crate) fn note(line: impl Display) {
    HELD.with_borrow_mut(|held| match held {
        Some(held) => held.push(line.to_string()),
        None => drop(PROGRESS.suspend(|| writeln!(io::stderr(), "{}", printable(line)))),
    });
}

/// Gives back the lines that `work` notes on this thread, and does not print them.
pub(crate) fn holding_notes<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    HELD.set(Some(Vec::new()));
    (work(), HELD.take().unwrap_or_default())
}

pub(crate) fn warning(message: impl Display) {
    note(format_args!("warning: {message}"));
}

pub(crate) fn error(error: &anyhow::Error) {
    note(format_args!("error: {}", describe(error)));
}

/// An error and its causes. A library's message already holds its own cause, which is not repeated.
pub(crate) fn describe(error: &anyhow::Error) -> String {
    let causes = error.chain().skip(1).map(ToString::to_string);
    causes.fold(
        error.to_string(),
        |text, cause| if text.contains(&cause) { text } else { format!("{text}: {cause}") },
    )
}

/// Shows a bar for `steps` steps, if there are several.
pub(crate) fn progress(steps: usize) -> &'static ProgressBar {
    if let (2.., Ok(style)) =
        (steps, ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left {msg}"))
    {
        PROGRESS.set_style(style);
        PROGRESS.set_length(steps as u64);
        PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
    }
    &PROGRESS
}

/// Does `work`. If that takes a while, a terminal shows its `status`, beside the bar if there is one.
pub(crate) fn with_status<T>(status: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        let (_working, ended) = mpsc::channel();
        // Without the thread there is only nothing to see.
        _ = thread::Builder::new().spawn_scoped(scope, move || show_status(status, &ended));
        work()
    })
}

fn show_status(status: impl Fn() -> String, ended: &Receiver<()>) {
    /// There is one line, however many models are loading.
    static SHOWING: Mutex<()> = Mutex::new(());
    let lasts = |millis| ended.recv_timeout(Duration::from_millis(millis)) == Err(RecvTimeoutError::Timeout);
    let Some(_showing) = lasts(400).then(|| SHOWING.try_lock().ok()).flatten() else { return };
    let is_alone = PROGRESS.is_hidden();
    if let (true, Ok(style)) = (is_alone, ProgressStyle::with_template("{wide_msg}")) {
        PROGRESS.set_style(style);
        PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
    }
    PROGRESS.set_message(printable(status()));
    while lasts(100) {
        PROGRESS.set_message(printable(status()));
    }
    PROGRESS.set_message("");
    if is_alone {
        PROGRESS.finish_and_clear();
        PROGRESS.set_draw_target(ProgressDrawTarget::hidden());
        PROGRESS.reset();
    }
}

/// Counts a step as done.
pub(crate) fn advance() {
    PROGRESS.inc(1);
}

/// `12,345 triangles`, `1 line`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if count == 1 { "" } else { "s" })
}
