//! `--report`: one HTML page that needs no other file.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use nearplane_render::Frame;

use super::{Outcome, Verdict};
use crate::status::Status;
use crate::terminal;

/// Pictures are read back from disk one at a time, so memory does not grow with the batch.
pub(super) fn write(out: &mut dyn Write, outcomes: &[Outcome], summary: &str) -> io::Result<()> {
    let mut sorted: Vec<&Outcome> = outcomes.iter().collect();
    sorted.sort_by_key(|outcome| outcome.status);

    let (head, tail) = include_str!("report.html").split_once("<!-- results -->").unwrap_or_default();
    writeln!(out, "{head}<h1>{}</h1>", escaped(summary))?;
    for outcome in sorted {
        let class = if outcome.status.exit() == Status::Success { "good" } else { "bad" };
        let (label, name) = (outcome.status.label(), escaped(&outcome.name));
        writeln!(out, "<section class=\"{class}\"><h2><span>{label}</span> {name}</h2>")?;
        for line in [outcome.describe()].iter().chain(&outcome.warnings).filter(|line| !line.is_empty()) {
            writeln!(out, "<p>{}</p>", escaped(line))?;
        }
        if !matches!(outcome.status, Verdict::Passed | Verdict::Rendered | Verdict::Error) {
            writeln!(out, "<div class=\"pictures\">")?;
            figure(out, "expected", &outcome.reference)?;
            if outcome.status != Verdict::Updated {
                figure(out, "actual", &outcome.actual)?;
                figure(out, "diff", &outcome.diff)?;
            }
            writeln!(out, "</div>")?;
        }
        writeln!(out, "</section>")?;
    }
    out.write_all(tail.as_bytes())
}

/// Leaves out a picture that does not exist; the text above it says why.
///
/// Only decoded pixels go in, since the file may be a link to anything, or hold more than a picture.
fn figure(out: &mut dyn Write, role: &str, path: &Option<PathBuf>) -> io::Result<()> {
    let Some(path) = path.as_ref().filter(|path| path.exists()) else { return Ok(()) };
    write!(out, "<figure>")?;
    match Frame::open(path) {
        Ok(frame) => {
            write!(out, "<img class=\"{role}\" alt=\"{role}\" src=\"data:image/png;base64,")?;
            let mut data = EncoderWriter::new(&mut *out, &STANDARD);
            frame.write_png(&mut data)?;
            write!(data.finish()?, "\">")?;
        }
        Err(error) => write!(out, "<p>{}</p>", escaped(error))?,
    }
    writeln!(out, "<figcaption>{role}</figcaption></figure>")
}

fn escaped(text: impl Display) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(terminal::printable(text), |text, (c, entity)| text.replace(c, entity))
}
