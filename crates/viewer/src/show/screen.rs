//! The terminal as a place for pictures: which kind it takes, how large, and where the cursor goes.

use std::io::{self, IsTerminal, Write};

use image::{ImageBuffer, Rgba, imageops};
use nearplane_render::Frame;

use super::answers::Answers;
use super::interrupts::Interrupts;
use super::{blocks, inline, sixel};
use crate::cli::values::Protocol;
use crate::terminal;

/// Where nothing tells: columns and rows, and a cell's pixels.
const USUAL_CELLS: [u32; 2] = [80, 24];
const USUAL_CELL: [u32; 2] = [10, 20];

/// No terminal is larger, whatever it says.
const MOST_PIXELS: u32 = 8192;

/// Bytes that are written between two looks for Ctrl+C.
const PIECE: usize = 4096;

pub(super) struct Screen {
    protocol: Protocol,
    /// The pixels that a picture may take.
    pub(super) room: [u32; 2],
    /// Those of a cell, unless they are not known.
    cell: Option<[u32; 2]>,
    sixel_colors: u32,
    true_color: bool,
    interrupts: Interrupts,
    /// kitty's number for the latest picture.
    id: u32,
}

/// What a picture is among those that go to one place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    Only,
    First,
    Later,
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

impl Screen {
    /// Asks the terminal, unless blocks are `wanted` or certain.
    pub(super) fn new(wanted: Option<Protocol>) -> io::Result<Self> {
        anstyle_query::windows::enable_ansi_colors();
        let (term, in_tmux) = (variable("TERM"), !variable("TMUX").is_empty());
        let (in_screen, in_apple) =
            (term.starts_with("screen"), variable("TERM_PROGRAM") == "Apple_Terminal");
        let only_text =
            in_tmux || in_screen || in_apple || term.starts_with("tmux") || term == "linux" || term == "dumb";
        let wanted = wanted.or((only_text || !io::stdout().is_terminal()).then_some(Protocol::Blocks));

        let interrupts = Interrupts::new()?;
        let (answers, area) = match wanted {
            #[cfg(unix)]
            None | Some(Protocol::Kitty | Protocol::Iterm | Protocol::Sixel) => {
                (super::query::ask(wanted.is_none(), &interrupts).unwrap_or_default(), super::query::area())
            }
            _ => (Answers::default(), None::<[u32; 2]>),
        };
        let (protocol, cells) = (wanted.unwrap_or_else(|| best(&answers, &term)), cells());
        let divided = area.or(answers.area).map(|area| [0, 1].map(|k| (area[k] / cells[k]).max(1)));
        let cell = if protocol == Protocol::Blocks { Some([1, 2]) } else { answers.cell.or(divided) };

        // A line each for the name and the prompt. Some terminals leave one more below a picture.
        let free = [cells[0], cells[1].saturating_sub(2 + u32::from(protocol != Protocol::Blocks)).max(1)];
        let most = answers.sixel_size.filter(|_| protocol == Protocol::Sixel).unwrap_or([MOST_PIXELS; 2]);
        Ok(Self {
            protocol,
            room: [0, 1]
                .map(|k| free[k].saturating_mul(cell.unwrap_or(USUAL_CELL)[k]).min(most[k]).min(MOST_PIXELS)),
            cell,
            sixel_colors: answers.sixel_colors.unwrap_or(256).min(256),
            // tmux brings colours down to what is outside it. GNU screen and Apple's terminal may have no more.
            true_color: in_tmux
                || !(in_screen || in_apple)
                || ["truecolor", "24bit"].contains(&&*variable("COLORTERM")),
            interrupts,
            id: (std::process::id() % 0xffff + 1) << 8,
        })
    }

    /// Leaves the cursor on the line below. A later picture goes over the first.
    pub(super) fn draw(&mut self, frame: Frame, turn: Turn) -> anyhow::Result<()> {
        let (frame, mut bytes) = (shrunk(frame, self.room), Vec::new());
        let cells = [0, 1].map(|k| frame.size()[k].div_ceil(self.cell.unwrap_or(USUAL_CELL)[k]));
        self.id += u32::from(turn != Turn::Later);
        match turn {
            Turn::Only => {}
            // Scrolling comes first, so that the saved position stays good.
            Turn::First => {
                write!(bytes, "{}\x1b[{}A\x1b7", "\n".repeat(cells[1] as usize + 1), cells[1] + 1)?
            }
            Turn::Later if frame.pixels().iter().all(|pixel| pixel[3] == 255) => write!(bytes, "\x1b8")?,
            Turn::Later => write!(bytes, "\x1b8\x1b[J")?,
        }
        match self.protocol {
            Protocol::Kitty => {
                inline::kitty(&mut bytes, &frame, self.id, self.cell.is_none().then_some(cells))
            }
            Protocol::Iterm => inline::iterm(&mut bytes, &frame, cells),
            Protocol::Sixel => sixel::write(&mut bytes, &frame, self.sixel_colors),
            Protocol::Blocks => blocks::write(&mut bytes, &frame, self.true_color),
        }?;
        writeln!(bytes)?;
        self.interrupts.hold(|| terminal::output(|out| self.send(out, &bytes)))
    }

    /// Ctrl+C may cut a sequence anywhere, as it throws away what is on its way. So then all are ended.
    fn send(&self, out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
        for piece in bytes.chunks(PIECE).take_while(|_| !self.interrupts.is_pending()) {
            out.write_all(piece).and_then(|()| out.flush())?;
        }
        if self.interrupts.is_pending() {
            let end = if self.protocol == Protocol::Kitty { inline::KITTY_END } else { "" };
            writeln!(out, "\x1b\\{end}\x1b[0m")?;
        }
        Ok(())
    }
}

/// By its answers, or by its variables where they are its own.
fn best(answers: &Answers, term: &str) -> Protocol {
    let names = match &answers.name[..] {
        "" => variable("TERM_PROGRAM") + &variable("LC_TERMINAL"),
        name => name.into(),
    };
    match () {
        () if names.starts_with("tmux") => Protocol::Blocks,
        () if ["iTerm", "WezTerm", "mintty"].iter().any(|name| names.contains(name)) => Protocol::Iterm,
        () if answers.kitty || ["xterm-kitty", "xterm-ghostty"].contains(&term) => Protocol::Kitty,
        () if answers.sixel => Protocol::Sixel,
        () => Protocol::Blocks,
    }
}

/// Columns and rows.
fn cells() -> [u32; 2] {
    let own = terminal_size::terminal_size().map(|(columns, rows)| [columns.0, rows.0].map(u32::from));
    let told = |k: usize| variable(["COLUMNS", "LINES"][k]).parse().ok().filter(|&count| count > 0);
    own.unwrap_or_else(|| [0, 1].map(|k| told(k).unwrap_or(USUAL_CELLS[k])))
}

/// At its own size if that fits, and else as large as does.
fn shrunk(frame: Frame, room: [u32; 2]) -> Frame {
    let [width, height] = frame.size();
    let scale = (f64::from(room[0]) / f64::from(width)).min(f64::from(room[1]) / f64::from(height));
    let whole = ImageBuffer::<Rgba<u8>, _>::from_raw(width, height, frame.pixels().as_flattened());
    let small = whole.filter(|_| scale < 1.0).and_then(|whole| {
        let [width, height] = frame.size().map(|side| ((f64::from(side) * scale).round() as u32).max(1));
        Frame::from_pixels(width, height, imageops::thumbnail(&whole, width, height).as_chunks().0.to_vec())
    });
    small.unwrap_or(frame)
}
